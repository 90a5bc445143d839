#include "run/records/record_options.h"

#include "run/run.h"

#include <string.h>

static bool section_has(const OptionSection *section, const char *name) {
    const Setting *setting = section->table;
    while (setting->name != NULL && strcmp(setting->name, name) != 0) {
        setting++;
    }
    return setting->name != NULL;
}

bool is_problem_option(const char *name) {
    static const OptionSection *const sections[] = {PROBLEM_SECTIONS};
    for (int i = 0; i < COUNT_OF(sections); i++) {
        if (section_has(sections[i], name)) {
            return true;
        }
    }
    return false;
}

Status record_add_option(json_t *object, const CairnOptionInfo *info, const char *value,
                         Error *error) {
    const char *const name = info->name;
    if (!info->repeats || strcmp(name, "pc") == 0) {
        return RECORD_SET(object, text_field(name, value));
    }
    if (json_object_get(object, name) == NULL) {
        TRY(RECORD_SET(object, (Field){name, json_array()}));
    }
    json_t *const list = json_object_get(object, name);
    REQUIRE(json_array_append_new(list, text_field(name, value).value) == 0, CAIRN_ERROR_MEMORY,
            "out of memory for a record");
    return CAIRN_OK;
}

Status record_options(json_t *record, const CairnOptions *options, Error *error) {
    json_t *const given = json_object();
    TRY(RECORD_SET(record, (Field){"options", given}));
    CairnOptionInfo info;
    for (int i = 0; cairn_options_describe(options, i, &info); i++) {
        const bool is_wanted = is_problem_option(info.name) ||
                               section_has(&krylov_section, info.name) ||
                               strcmp(info.name, "x0") == 0;
        const char *name = NULL;
        const char *value = NULL;
        for (int k = 0; is_wanted && cairn_options_item(options, k, &name, &value); k++) {
            if (strcmp(name, info.name) == 0) {
                TRY(record_add_option(given, &info, value, error));
            }
        }
    }
    return CAIRN_OK;
}
