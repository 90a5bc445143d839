/* Records inside the library: a record is a Jansson object, and a list of them a Jansson array. */
#ifndef CAIRN_RUN_RECORDS_RECORD_FIELDS_H
#define CAIRN_RUN_RECORDS_RECORD_FIELDS_H

#include "core/text.h"

#include <cairn/record.h>

#include <jansson.h>

enum { RECORD_FORMAT_VERSION = 1 };

/* Owns its value, which is NULL if memory ran out. */
typedef struct {
    const char *name;
    json_t *value;
} Field;

static inline json_t *records_json(CairnRecords *records) {
    return (json_t *)records;
}

static inline const json_t *record_json(const CairnRecord *record) {
    return (const json_t *)record;
}

static inline const CairnRecord *record_from_json(const json_t *object) {
    return (const CairnRecord *)object;
}

/* A record with only its `format_version`. The pool holds a reference to it. */
Status record_create(Pool *pool, json_t **record, Error *error);

/* The list takes a reference of its own. */
Status records_append(CairnRecords *records, json_t *record, Error *error);

/* NULL text and numbers that are not finite become null; bytes that are not UTF-8 become U+FFFD. */
Field text_field(const char *name, const char *text);
Field real_field(const char *name, double value);
Field integer_field(const char *name, int64_t value);
Field count_field(const char *name, bool is_known, int64_t value); /* null unless known */
Field flag_field(const char *name, bool value);
Field null_field(const char *name);
Field list_field(const char *name, const double *values, int count);
Field integer_list_field(const char *name, const int64_t *values, int count);

/* An object with a number for each key: the sum of its values, if it repeats. */
Field totals_field(const char *name, TextList keys, const double *values);

/* Adds or replaces fields, and takes over their values whether it succeeds or not. */
Status record_set(json_t *record, const Field *fields, size_t count, Error *error);

/* TRY(RECORD_SET(record, text_field("pc", name), real_field("solve_s", seconds))); */
#define RECORD_SET(record, ...)                                                                    \
    record_set(record, (const Field[]){__VA_ARGS__},                                               \
               sizeof((const Field[]){__VA_ARGS__}) / sizeof(Field), error)

#endif
