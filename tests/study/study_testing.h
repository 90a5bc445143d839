/* Files for the tests that run whole studies. */
#ifndef CAIRN_TESTS_STUDY_TESTING_H
#define CAIRN_TESTS_STUDY_TESTING_H

#include "support/command.h"

typedef struct {
    const char *study;
    const char *results; /* beside it; not there at first */
} SweepFiles;

SweepFiles sweep_files(Pool *pool, const char *study_text);

const char *path_beside(Pool *pool, const char *path, const char *name);
void write_text(const char *path, const char *text);
const char *file_contents(Pool *pool, const char *path);

/* The lines that have their newline; 0 for a file that is absent. */
int count_lines(const char *path);

/* Sweeps with --format json and more options, and requires this exit status. */
json_t *sweep(Pool *pool, SweepFiles files, const char *options, int exit_status);

#endif
