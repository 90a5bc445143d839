/* Failure inside the library. A function that can fail returns a Status and takes an `Error *error`
 * as its last argument; the macros rely on that name. Returning early leaks nothing, because every
 * resource belongs to a pool (core/pool.h). */
#ifndef CAIRN_CORE_FAILURE_H
#define CAIRN_CORE_FAILURE_H

#include <cairn/status.h>

typedef CairnStatus Status;
typedef CairnError Error;

/* Stores a status and its message: lower case, with no final full stop. */
void error_set(Error *error, Status status, const char *format, ...)
    __attribute__((format(printf, 3, 4), cold));

/* Puts "context: " in front of the stored message, and returns the stored status. */
Status error_prefix(Error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3), cold));

/* A failure as an expression: `return FAIL(CAIRN_ERROR_INPUT, "...")`. */
#define FAIL(status, ...) (error_set(error, (status), __VA_ARGS__), (Status)(status))

/* Returns a failure unless the condition holds. */
#define REQUIRE(condition, status, ...)                                                            \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            return FAIL(status, __VA_ARGS__);                                                      \
        }                                                                                          \
    } while (0)

/* Passes a failure up to the caller. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const Status tried_status = (call);                                                        \
        if (tried_status != CAIRN_OK) {                                                            \
            return tried_status;                                                                   \
        }                                                                                          \
    } while (0)

#endif
