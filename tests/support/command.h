/* Runs the real command, as a user would. */
#ifndef CAIRN_TESTS_COMMAND_H
#define CAIRN_TESTS_COMMAND_H

#include "support/testing.h"

#include <jansson.h>

typedef struct {
    int exit_status;  /* 128 + the signal, if one ended it */
    const char *line; /* as the shell got it */
    const char *out;
    const char *err;
    json_t *records; /* an array with the lines of stdout, if they are JSON objects */
} CommandResult;

/* Runs `cairn ARGUMENTS` through the shell, so quotes and redirections work. */
CommandResult run_cairn(Pool *pool, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The same under `ulimit -v`. */
CommandResult run_cairn_within(Pool *pool, int megabytes, const char *arguments);

/* The same under mpirun, unless there is one rank. */
CommandResult run_on_ranks(Pool *pool, int ranks, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Runs a program of apps/examples. */
CommandResult run_example(Pool *pool, const char *name);

/* Adds --format json, requires exit status 0, and returns the array of records. */
json_t *cairn_records(Pool *pool, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Requires exit status 2, nothing on stdout and `text` somewhere on stderr. */
void assert_refused(Pool *pool, const char *text, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* A field of one of the records, which must be of this type. */
double number_in(const json_t *records, size_t index, const char *field);
const char *text_in(const json_t *records, size_t index, const char *field);

#endif
