/* Building records. */
#include "run/records/record_fields.h"

#include "run/records/results.h"

#include <math.h>
#include <string.h>

Status record_create(Pool *pool, json_t **record, Error *error) {
    *record = json_object();
    TRY(json_keep(pool, *record, error));
    return RECORD_SET(*record, integer_field("format_version", RECORD_FORMAT_VERSION));
}

Status cairn_records_create(CairnRecords **records, Error *error) {
    *records = (CairnRecords *)json_array();
    REQUIRE(*records != NULL, CAIRN_ERROR_MEMORY, "out of memory for a list of records");
    return CAIRN_OK;
}

void cairn_records_destroy(CairnRecords **records) {
    json_decref(records_json(*records));
    *records = NULL;
}

Status records_append(CairnRecords *records, json_t *record, Error *error) {
    REQUIRE(json_array_append(records_json(records), record) == 0, CAIRN_ERROR_MEMORY,
            "out of memory for a list of records");
    return CAIRN_OK;
}

/* The length of the well-formed UTF-8 sequence that starts here, or 0. */
static int sequence_length(const unsigned char *bytes) {
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    if (bytes[0] < 0x80) {
        return 1;
    }
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8) {
        return 0;
    }
    const int length = 2 + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (int i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < smallest[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

Field text_field(const char *name, const char *text) {
    if (text == NULL) {
        return null_field(name);
    }
    static const char replacement[3] = {'\xEF', '\xBF', '\xBD'};
    SCRATCH_POOL(scratch);
    Error ignored;
    char *const valid =
        pool_allocate(&scratch, (Offset)strlen(text) + 1, sizeof replacement, false, &ignored);
    size_t used = 0;
    while (valid != NULL && *text != '\0') {
        const size_t length = sequence_length((const unsigned char *)text);
        const size_t written = length > 0 ? length : sizeof replacement;
        memcpy(valid + used, length > 0 ? text : replacement, written);
        used += written;
        text += MAX(1, length);
    }
    return (Field){name, json_stringn(valid, used)};
}

Field real_field(const char *name, double value) {
    return (Field){name, isfinite(value) ? json_real(value) : json_null()};
}

Field integer_field(const char *name, int64_t value) {
    return (Field){name, json_integer(value)};
}

Field count_field(const char *name, bool is_known, int64_t value) {
    return is_known ? integer_field(name, value) : null_field(name);
}

Field flag_field(const char *name, bool value) {
    return (Field){name, json_boolean(value)};
}

Field null_field(const char *name) {
    return (Field){name, json_null()};
}

/* Takes over both values, and gives NULL if either is or memory runs out. */
static json_t *with_item(json_t *list, json_t *item) {
    if (json_array_append_new(list, item) != 0) {
        json_decref(list);
        return NULL;
    }
    return list;
}

Field list_field(const char *name, const double *values, int count) {
    json_t *list = json_array();
    for (int i = 0; i < count; i++) {
        list = with_item(list, real_field(name, values[i]).value);
    }
    return (Field){name, list};
}

Field integer_list_field(const char *name, const int64_t *values, int count) {
    json_t *list = json_array();
    for (int i = 0; i < count; i++) {
        list = with_item(list, json_integer(values[i]));
    }
    return (Field){name, list};
}

Field totals_field(const char *name, TextList keys, const double *values) {
    json_t *totals = json_object();
    for (int i = 0; i < keys.count && totals != NULL; i++) {
        json_t *const valid = text_field(name, keys.items[i]).value;
        const char *const key = json_string_value(valid);
        const json_t *const before = json_object_get(totals, key);
        const double sum = (json_is_null(before) ? NAN : json_number_value(before)) + values[i];
        if (json_object_set_new(totals, key, real_field(name, sum).value) != 0) {
            json_decref(totals);
            totals = NULL;
        }
        json_decref(valid);
    }
    return (Field){name, totals};
}

Status record_set(json_t *record, const Field *fields, size_t count, Error *error) {
    bool stored = true;
    for (size_t i = 0; i < count; i++) {
        stored &= json_object_set_new(record, fields[i].name, fields[i].value) == 0;
    }
    REQUIRE(stored, CAIRN_ERROR_MEMORY, "out of memory for a record");
    return CAIRN_OK;
}
