/* What the keys of a run mean, and which files their values name. */
#include "study/checked_study.h"

#include <string.h>
#include <unistd.h>

bool is_one_of(const char *key, const char *const *keys) {
    while (*keys != NULL && strcmp(*keys, key) != 0) {
        keys++;
    }
    return *keys != NULL;
}

const char *option_of_key(const char *key) {
    return strcmp(key, "baseline") == 0 ? "pc" : key;
}

bool key_is_option(const char *key) {
    static const char *const others[] = {"command", "bare",  "time-limit", "memory-limit",
                                         "label",   "ranks", "launcher",   NULL};
    return key[0] != '$' && !is_one_of(key, others);
}

bool key_names_inputs(const char *key) {
    return is_one_of(key, (const char *const[]){"mesh", "matrix", "rhs", "coordinates", "near-null",
                                                "kappa-file", "x0", "labels", NULL});
}

bool key_shapes_mesh(const char *key) {
    return is_one_of(
        key, (const char *const[]){"problem", "box", "space", "region-array", "remove", NULL});
}

const char *method_input(const StudyLine *line) {
    static const char key[] = "labels=";
    const char *const found = strcasestr(line->value, key);
    return found != NULL && strcmp(option_of_key(line->key), "pc") == 0 ? found + strlen(key)
                                                                        : NULL;
}

Status study_resolve(Pool *pool, const Study *study, const StudyLine *line, TextList *paths,
                     Error *error) {
    *paths = (TextList){0};
    if (method_input(line) != NULL) {
        TRY(text_split(pool, method_input(line), ',', paths, error));
        paths->count = MIN(paths->count, 1);
    } else if (strcmp(line->key, "kappa-file") == 0) {
        TRY(text_split(pool, line->value, ',', paths, error));
    } else {
        TRY(text_list_add(pool, paths, line->value, error));
    }
    const char *const own = study->file.path;
    const char *const inputs = study->settings.inputs;
    for (int i = 0; i < paths->count; i++) {
        const char *const name = paths->items[i];
        Text path = {.pool = pool};
        TRY(text_append(&path, error, "%.*s%s", name[0] == '/' ? 0 : (int)(basename(own) - own),
                        own, name));
        if (inputs != NULL && strchr(name, '/') == NULL && access(path.chars, F_OK) != 0) {
            path.length = 0;
            TRY(text_append(&path, error, "%s/%s", inputs, name));
        }
        paths->items[i] = path.chars;
    }
    return CAIRN_OK;
}

const char *run_command_name(const CairnRun *run) {
    static const char *const names[] = {[COMMAND_SOLVE] = "solve",
                                        [COMMAND_SPECTRUM] = "spectrum",
                                        [COMMAND_CONVERGE] = "converge"};
    return names[run->command];
}
