/* The method table, as callers see it. */
#include "run/methods.h"
#include "run/options/option_set.h"

#include <string.h>

bool cairn_method_describe(int index, const char **name, const char **summary) {
    for (const Method *const *method = method_table; *method != NULL; method++) {
        if (index-- == 0) {
            *name = (*method)->name;
            *summary = (*method)->summary;
            return true;
        }
    }
    return false;
}

bool cairn_method_describe_key(const char *method, int index, CairnOptionInfo *info) {
    const Method *const *found = method_table;
    while (*found != NULL && strcmp((*found)->name, method) != 0) {
        found++;
    }
    if (*found == NULL || (*found)->keys == NULL) {
        return false;
    }
    for (const SettingGroup *group = (*found)->keys; group->table != NULL; group++) {
        for (const Setting *key = group->table; key->name != NULL; key++) {
            if (index-- == 0) {
                *info = option_info((*found)->name, key);
                return true;
            }
        }
    }
    return false;
}
