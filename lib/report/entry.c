#include "report/entry.h"

#include "report/escape.h"

#include <math.h>
#include <string.h>

enum { LONGEST_SOLE_VALUE = 16 };

double entry_number(const Entry *entry, const char *field) {
    const json_t *const value = json_object_get(entry->record, field);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char *entry_text(const Entry *entry, const char *field) {
    return json_string_value(json_object_get(entry->record, field));
}

const Trait *entry_trait(const Entry *entry, const char *name) {
    for (int i = 0; i < entry->trait_count; i++) {
        if (strcmp(entry->traits[i].name, name) == 0) {
            return &entry->traits[i];
        }
    }
    return NULL;
}

/* Large powers of ten, such as contrasts, read better as 1e6. */
static Status append_real(Text *text, double value, Error *error) {
    const double exponent = round(log10(value));
    if (isfinite(exponent) && fabs(exponent) >= 4 && value == pow(10, exponent)) {
        return text_append(text, error, "1e%d", (int)exponent);
    }
    return text_append_real(text, value, error);
}

Status value_text(Pool *pool, const json_t *value, const char **text, Error *error) {
    Text built = {.pool = pool};
    if (json_is_number(value)) {
        TRY(append_real(&built, json_number_value(value), error));
    } else if (json_is_boolean(value)) {
        WRITE(&built, "%s", json_is_true(value) ? "yes" : "no");
    }
    for (size_t i = 0; i < json_array_size(value); i++) {
        const char *item = NULL;
        TRY(value_text(pool, json_array_get(value, i), &item, error));
        WRITE(&built, "%s%s", i > 0 ? " " : "", item != NULL ? item : "null");
    }
    *text = json_is_string(value) ? json_string_value(value) : built.chars;
    return CAIRN_OK;
}

int entries_unsolved(Entries entries) {
    int count = 0;
    for (int i = 0; i < entries.count; i++) {
        count += !entries.items[i].solved;
    }
    return count;
}

bool is_field_of_spectra(const char *field) {
    return strstr(field, "condition") != NULL || strstr(field, "lambda") != NULL ||
           strstr(field, "eigenvalues") != NULL;
}

bool is_record_of_run(const json_t *record) {
    return json_is_string(json_object_get(record, "status")) &&
           json_is_string(json_object_get(record, "pc"));
}

static bool names_the_problem(const Trait *trait) {
    return strcmp(trait->name, "problem") == 0 || strcmp(trait->name, "mesh") == 0 ||
           strcmp(trait->name, "matrix") == 0;
}

Status entry_describe(const Entry *entry, int roles, const char *except, Text *text, Error *error) {
    WRITE(text, "%s", "");
    for (int i = 0; i < entry->trait_count; i++) {
        const Trait *const trait = &entry->traits[i];
        const bool is_name = names_the_problem(trait);
        if ((trait->role & roles) == 0 || !(trait->varies || is_name) ||
            strcmp(trait->name, "pc") == 0 ||
            (except != NULL && strcmp(trait->name, except) == 0)) {
            continue;
        }
        /* That an entry has a long formula may be all that sets it apart. */
        const bool is_elided =
            trait->has_one_value && !is_name && strlen(trait->value) > LONGEST_SOLE_VALUE;
        const char *value = is_elided ? "…" : trait->value;
        while (is_name && strncmp(value, "../", 3) == 0) {
            value += 3;
        }
        WRITE(text, "%s%s%s%s", text->length > 0 ? ", " : "", is_name ? "" : trait->name,
              is_name ? "" : "=", value);
    }
    return CAIRN_OK;
}
