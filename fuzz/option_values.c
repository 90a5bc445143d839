/* Options and method specs. Nothing here opens a file that the input names. */
#include "fuzz.h"

#include "run/methods.h"
#include "run/problem/problem_options.h"

#include <cairn/cairn.h>

#include <string.h>

static void release_options(void *options) {
    cairn_options_destroy(&(CairnOptions *){options});
}

/* Each line is NAME=VALUE. A refused line is passed over, so that the later ones count. */
static Status set_lines(Pool *pool, TextList lines, CairnOptions *options, Error *error) {
    TRY(pool_defer(pool, release_options, options, error));
    for (int i = 0; i < lines.count; i++) {
        const char *const sign = strchrnul(lines.items[i], '=');
        const char *const value = sign + (*sign == '=');
        char *name = NULL;
        TRY(text_copy(pool, lines.items[i], sign - lines.items[i], &name, error));
        if (cairn_options_set(options, name, value, error) == CAIRN_OK) {
            PROMISE(strcmp(cairn_options_get(options, name), value) == 0);
        } else {
            PROMISE(error->status == CAIRN_ERROR_INPUT);
        }
    }
    return CAIRN_OK;
}

/* The first character picks the task; the first three take a problem. */
Status fuzz_options(Pool *pool, InputFile input, Error *error) {
    static Status (*const tasks[])(CairnOptions **, Error *) = {
        cairn_solve_options,       cairn_spectrum_options, cairn_converge_options,
        cairn_agglomerate_options, cairn_report_options,   cairn_sweep_options};
    const int task = (unsigned char)input.bytes[0] % COUNT_OF(tasks);
    TextList lines;
    CairnOptions *options = NULL;
    TRY(text_split(pool, input.bytes + (input.size > 0), '\n', &lines, error));
    TRY(tasks[task](&options, error));
    TRY(set_lines(pool, lines, options, error));
    return task < 3 ? problem_options_check(options, error) : CAIRN_OK;
}

/* Every key that was read is written in a form that reads back to the same. */
Status fuzz_method(Pool *pool, InputFile input, Error *error) {
    const Method *method = NULL;
    void *settings = NULL;
    TRY(method_parse(pool, method_table, input.bytes, &method, &settings, error));
    for (const SettingGroup *group = method->keys; group != NULL && group->table != NULL; group++) {
        for (const Setting *key = group->table; key->name != NULL; key++) {
            void *const field = (char *)settings + group->offset + key->offset;
            Text first = {.pool = pool};
            Text second = {.pool = pool};
            TRY(setting_format(key, field, &first, error));
            PROMISE(setting_parse(pool, key, first.chars, field, error) == CAIRN_OK);
            TRY(setting_format(key, field, &second, error));
            PROMISE(strcmp(first.chars, second.chars) == 0);
        }
    }
    return CAIRN_OK;
}
