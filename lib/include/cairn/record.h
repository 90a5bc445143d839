/* Results. A record is a set of named fields, as one line of `--format json`. Tasks append their
 * records to a list that the caller owns. */
#ifndef CAIRN_RECORD_H
#define CAIRN_RECORD_H

#include <cairn/status.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct CairnRecords CairnRecords;
typedef struct CairnRecord CairnRecord;

CAIRN_EXPORT CairnStatus cairn_records_create(CairnRecords **records, CairnError *error);
CAIRN_EXPORT void cairn_records_destroy(CairnRecords **records);
CAIRN_EXPORT int cairn_records_count(const CairnRecords *records);

/* NULL past the end. The record and its strings last as long as the list. */
CAIRN_EXPORT const CairnRecord *cairn_records_at(const CairnRecords *records, int index);

typedef enum {
    CAIRN_FIELD_NULL, /* absent, or does not apply */
    CAIRN_FIELD_FLAG,
    CAIRN_FIELD_INTEGER,
    CAIRN_FIELD_REAL,
    CAIRN_FIELD_TEXT,
    CAIRN_FIELD_LIST,
    CAIRN_FIELD_OBJECT
} CairnFieldType;

/* Enumerates the names of the fields from index 0; NULL past the end. */
CAIRN_EXPORT const char *cairn_record_field(const CairnRecord *record, int index);

CAIRN_EXPORT CairnFieldType cairn_record_type(const CairnRecord *record, const char *field);

/* A field of another type gives false, 0, NaN or NULL; an integer may be read as a real. Text is
 * valid UTF-8. */
CAIRN_EXPORT bool cairn_record_flag(const CairnRecord *record, const char *field);
CAIRN_EXPORT int64_t cairn_record_integer(const CairnRecord *record, const char *field);
CAIRN_EXPORT double cairn_record_real(const CairnRecord *record, const char *field);
CAIRN_EXPORT const char *cairn_record_text(const CairnRecord *record, const char *field);

/* The length of a list, and one of its numbers or texts. */
CAIRN_EXPORT int cairn_record_length(const CairnRecord *record, const char *field);
CAIRN_EXPORT double cairn_record_item(const CairnRecord *record, const char *field, int index);
CAIRN_EXPORT const char *cairn_record_item_text(const CairnRecord *record, const char *field,
                                                int index);

/* A field that is a list of records, such as "profile"; otherwise NULL. */
CAIRN_EXPORT const CairnRecords *cairn_record_rows(const CairnRecord *record, const char *field);

/* A field that is an object, such as "fluxes", as a record of its own; otherwise NULL. */
CAIRN_EXPORT const CairnRecord *cairn_record_object(const CairnRecord *record, const char *field);

/* Scripts count columns, so in CSV the fields that were added to a record later stand behind all
 * others. This gives 0 for the others, and for those their place from 1. */
CAIRN_EXPORT int cairn_field_added(const char *field);

/* Whether the status is "converged" or "limited". */
CAIRN_EXPORT bool cairn_record_solved(const CairnRecord *record);

/* Writes one field, or with NULL the whole record, as a line of JSON without the newline. Like
 * snprintf it returns the full length; the buffer holds the text if it is larger than that. */
CAIRN_EXPORT size_t cairn_record_json(const CairnRecord *record, const char *field, char *buffer,
                                      size_t size);

#ifdef __cplusplus
}
#endif

#endif
