#include "study/file/study_file.h"
#include "study/file/values.h"

#include <string.h>

static Status append_line(Pool *pool, StudySection *section, StudyLine line, Error *error) {
    RESERVE(pool, section->lines, section->capacity, section->count + 1);
    section->lines[section->count++] = line;
    return CAIRN_OK;
}

Status section_add(Pool *pool, StudySection *section, StudyLine line, Error *error) {
    line.key += strncmp(line.key, "--", 2) == 0 ? 2 : 0;
    TRY(name_to_lower(pool, line.key, &line.key, error));
    REQUIRE(line.key[0] != '\0', CAIRN_ERROR_INPUT, "%s: a key is missing before '='", line.origin);
    const size_t length = strlen(line.key + 1);
    REQUIRE(line.key[0] != '$' || (length > 0 && parameter_name_length(line.key + 1) == length),
            CAIRN_ERROR_INPUT, "%s: the name of '%s' may have only letters, digits and '_'",
            line.origin, line.key);
    return append_line(pool, section, line, error);
}

Status section_merge(Pool *pool, const StudySection *base, const StudySection *changes,
                     StudySection *merged, Error *error) {
    StudySection result = {.name = base->name, .origin = base->origin};
    for (int i = 0; i < base->count; i++) {
        if (base->lines[i].value[0] != '\0' && section_find(changes, base->lines[i].key) == NULL) {
            TRY(append_line(pool, &result, base->lines[i], error));
        }
    }
    for (int i = 0; i < changes->count; i++) {
        const StudyLine line = changes->lines[i];
        if (line.value[0] != '\0') {
            TRY(append_line(pool, &result, line, error));
        }
    }
    *merged = result;
    return CAIRN_OK;
}

const StudyLine *section_find(const StudySection *section, const char *key) {
    for (int i = section->count - 1; i >= 0; i--) {
        if (strcmp(section->lines[i].key, key) == 0) {
            return &section->lines[i];
        }
    }
    return NULL;
}

Status section_text(Pool *pool, const StudySection *section, const char *key, const char **text,
                    Error *error) {
    Text joined = {.pool = pool};
    for (int i = 0; i < section->count; i++) {
        if (strcmp(section->lines[i].key, key) == 0) {
            const char *plain = NULL;
            TRY(value_unquote(pool, section->lines[i].value, &plain, error));
            TRY(text_append(&joined, error, "%s%s", joined.length > 0 ? "\n" : "", plain));
        }
    }
    *text = joined.chars;
    return CAIRN_OK;
}

bool key_is_descriptive(const char *key) {
    static const char *const keys[] = {"version", "title",     "note",     "required", "goal",
                                       "rows",    "columns",   "row",      "cell",     "quick",
                                       "trend",   "tolerance", "stand-in", "citation"};
    for (int i = 0; i < COUNT_OF(keys); i++) {
        if (strcmp(key, keys[i]) == 0) {
            return true;
        }
    }
    return false;
}
