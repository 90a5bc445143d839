/* What every test program includes: cmocka, and assertions for statuses and numbers. */
#ifndef CAIRN_TESTS_TESTING_H
#define CAIRN_TESTS_TESTING_H

#include "core/pool.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* A test with a fresh `pool` and an `error` in scope. List it with cmocka_unit_test. */
#define TEST(name)                                                                                 \
    static void name##_body(Pool *pool, Error *error);                                             \
    static void name(void **state) {                                                               \
        (void)state;                                                                               \
        run_test_body(name##_body);                                                                \
    }                                                                                              \
    static void name##_body(__attribute__((unused)) Pool *pool,                                    \
                            __attribute__((unused)) Error *error)

#define assert_ok(call) check_status(call, CAIRN_OK, "", error, __FILE__, __LINE__)

/* The call must fail with this status, and with `text` somewhere in its message. */
#define assert_fails(call, status, text) check_status(call, status, text, error, __FILE__, __LINE__)

#define assert_between(value, low, high) check_between(value, low, high, #value, __FILE__, __LINE__)

/* Within a tolerance relative to the expected value. */
#define assert_close(value, expected, tolerance)                                                   \
    check_close(value, expected, tolerance, #value, __FILE__, __LINE__)

/* Zeroed memory that lasts for the test. */
#define NEW_ARRAY(type, count) ((type *)pool_allocate(pool, count, sizeof(type), true, error))

/* The path of a file of the project. */
const char *source_path(Pool *pool, const char *relative);

/* The path of a file under ../shared. The test is skipped if that file is absent. */
const char *shared_path(Pool *pool, const char *relative);

/* A path in a new temporary folder, which goes when the pool is released. */
const char *temporary_path(Pool *pool, const char *name);

/* Writes such a file and returns its path. */
const char *temporary_file(Pool *pool, const char *name, const void *bytes, size_t size);

void run_test_body(void (*body)(Pool *pool, Error *error));
void check_status(Status status, Status expected, const char *text, const Error *error,
                  const char *file, int line);
void check_between(double value, double low, double high, const char *what, const char *file,
                   int line);
void check_close(double value, double expected, double tolerance, const char *what,
                 const char *file, int line);

#endif
