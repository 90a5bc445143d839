/* Reading records. */
#include "run/records/record_fields.h"

#include <math.h>
#include <string.h>

int cairn_records_count(const CairnRecords *records) {
    return (int)json_array_size((const json_t *)records);
}

const CairnRecord *cairn_records_at(const CairnRecords *records, int index) {
    return record_from_json(json_array_get((const json_t *)records, (size_t)index));
}

const char *cairn_record_field(const CairnRecord *record, int index) {
    /* Jansson's iterators change nothing, but do not take a const object. */
    const union {
        const CairnRecord *record;
        json_t *object;
    } view = {record};
    void *iterator = json_object_iter(view.object);
    for (; iterator != NULL && index != 0; index--) {
        iterator = json_object_iter_next(view.object, iterator);
    }
    return json_object_iter_key(iterator);
}

static const json_t *value_of(const CairnRecord *record, const char *field) {
    const json_t *const value = json_object_get(record_json(record), field);
    return value != NULL ? value : json_null();
}

CairnFieldType cairn_record_type(const CairnRecord *record, const char *field) {
    static const CairnFieldType types[] = {
        [JSON_OBJECT] = CAIRN_FIELD_OBJECT, [JSON_ARRAY] = CAIRN_FIELD_LIST,
        [JSON_STRING] = CAIRN_FIELD_TEXT,   [JSON_INTEGER] = CAIRN_FIELD_INTEGER,
        [JSON_REAL] = CAIRN_FIELD_REAL,     [JSON_TRUE] = CAIRN_FIELD_FLAG,
        [JSON_FALSE] = CAIRN_FIELD_FLAG,    [JSON_NULL] = CAIRN_FIELD_NULL};
    return types[json_typeof(value_of(record, field))];
}

bool cairn_record_flag(const CairnRecord *record, const char *field) {
    return json_typeof(value_of(record, field)) == JSON_TRUE;
}

int64_t cairn_record_integer(const CairnRecord *record, const char *field) {
    return json_integer_value(value_of(record, field));
}

static double number_of(const json_t *value) {
    return json_is_number(value) ? json_number_value(value) : NAN;
}

double cairn_record_real(const CairnRecord *record, const char *field) {
    return number_of(value_of(record, field));
}

const char *cairn_record_text(const CairnRecord *record, const char *field) {
    return json_string_value(value_of(record, field));
}

int cairn_record_length(const CairnRecord *record, const char *field) {
    return (int)json_array_size(value_of(record, field));
}

double cairn_record_item(const CairnRecord *record, const char *field, int index) {
    return number_of(json_array_get(value_of(record, field), (size_t)index));
}

const char *cairn_record_item_text(const CairnRecord *record, const char *field, int index) {
    return json_string_value(json_array_get(value_of(record, field), (size_t)index));
}

const CairnRecords *cairn_record_rows(const CairnRecord *record, const char *field) {
    const json_t *const list = value_of(record, field);
    return json_is_object(json_array_get(list, 0)) ? (const CairnRecords *)list : NULL;
}

const CairnRecord *cairn_record_object(const CairnRecord *record, const char *field) {
    const json_t *const value = value_of(record, field);
    return json_is_object(value) ? record_from_json(value) : NULL;
}

int cairn_field_added(const char *field) {
    static const char *const added[] = {
        "field_energy", "total_low_s",   "total_high_s", "tied",
        "tied_with",    "fluxes",        "flux_error",   "effective_conductivity",
        "agglomerates", "agglomerate_s", "out_mass"};
    int place = COUNT_OF(added);
    while (place > 0 && strcmp(field, added[place - 1]) != 0) {
        place--;
    }
    return place;
}

bool cairn_record_solved(const CairnRecord *record) {
    const char *const status = cairn_record_text(record, "status");
    return status != NULL && (strcmp(status, "converged") == 0 || strcmp(status, "limited") == 0);
}

size_t cairn_record_json(const CairnRecord *record, const char *field, char *buffer, size_t size) {
    const json_t *const value = field != NULL ? value_of(record, field) : record_json(record);
    const size_t length = json_dumpb(value, buffer, size, JSON_COMPACT | JSON_ENCODE_ANY);
    if (size > 0) {
        buffer[length < size ? length : 0] = '\0';
    }
    return length;
}
