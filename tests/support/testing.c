#include "support/testing.h"

#include "core/text.h"

#include <ftw.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Static, because a skip or a failure jumps out of the test: the next one then cleans up. */
static Pool test_pool;

__attribute__((destructor)) static void release_test_pool(void) {
    pool_release(&test_pool);
}

void run_test_body(void (*body)(Pool *pool, Error *error)) {
    Error error = {0};
    release_test_pool();
    body(&test_pool, &error);
    release_test_pool();
}

void check_status(Status status, Status expected, const char *text, const Error *error,
                  const char *file, int line) {
    if (status != expected || (status != CAIRN_OK && strstr(error->message, text) == NULL)) {
        print_error("status %d \"%s\", expected %d \"%s\"\n", status,
                    status == CAIRN_OK ? "" : error->message, expected, text);
        _fail(file, line);
    }
}

void check_between(double value, double low, double high, const char *what, const char *file,
                   int line) {
    if (!(value >= low && value <= high)) {
        print_error("%s is %.15g, outside [%.15g, %.15g]\n", what, value, low, high);
        _fail(file, line);
    }
}

void check_close(double value, double expected, double tolerance, const char *what,
                 const char *file, int line) {
    const double slack = tolerance * fabs(expected);
    check_between(value, expected - slack, expected + slack, what, file, line);
}

static char *join(Pool *pool, const char *folder, const char *name) {
    Error error;
    Text path = {.pool = pool};
    assert_int_equal(text_append(&path, &error, "%s/%s", folder, name), CAIRN_OK);
    return path.chars;
}

const char *source_path(Pool *pool, const char *relative) {
    const char *const root = getenv("CAIRN_TEST_SOURCE");
    return join(pool, root != NULL ? root : ".", relative);
}

const char *shared_path(Pool *pool, const char *relative) {
    const char *const path = join(pool, source_path(pool, "../shared"), relative);
    if (access(path, R_OK) != 0) {
        skip();
    }
    return path;
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *walk) {
    (void)facts;
    (void)kind;
    (void)walk;
    return remove(path);
}

static void remove_folder(void *path) {
    nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

const char *temporary_path(Pool *pool, const char *name) {
    Error error;
    const char *const root = getenv("TMPDIR");
    char *const folder = join(pool, root != NULL ? root : "/tmp", "cairn-test-XXXXXX");
    assert_non_null(mkdtemp(folder));
    assert_int_equal(pool_defer(pool, remove_folder, folder, &error), CAIRN_OK);
    return join(pool, folder, name);
}

const char *temporary_file(Pool *pool, const char *name, const void *bytes, size_t size) {
    const char *const path = temporary_path(pool, name);
    FILE *const file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
    return path;
}
