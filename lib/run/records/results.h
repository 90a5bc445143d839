/* The results file: one JSON record a line, only ever appended to. */
#ifndef CAIRN_RUN_RECORDS_RESULTS_H
#define CAIRN_RUN_RECORDS_RESULTS_H

#include "core/pool.h"

#include <jansson.h>

typedef struct {
    const char *path;
    int descriptor;
    json_t *latest; /* an object: the last record of each run, under its `run` */
} Results;

/* Hands a new JSON value to the pool. NULL, as from a failed allocation, is an error. */
Status json_keep(Pool *pool, json_t *value, Error *error);

/* The pool owns the value. A text that is no JSON gives NULL and the fault, and no error. */
Status json_parse(Pool *pool, const char *text, size_t size, json_t **value, json_error_t *fault,
                  Error *error);

/* Reads a file that a sweep may be writing, and ignores a torn last line. Records whose
 * `format_version` is above `newest_version` are refused. */
Status results_read(Pool *pool, const char *path, int newest_version, Results *results,
                    Error *error);

/* Likewise, but creates the file if need be, locks it against other processes until the pool is
 * released, and cuts a torn line off. */
Status results_open(Pool *pool, const char *path, int newest_version, Results *results,
                    Error *error);

/* When this returns, the record is on disk or the file is as it was. */
Status results_append(const Results *results, const json_t *record, Error *error);

#endif
