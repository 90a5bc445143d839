#include "system/preconditioner.h"

#include "system/distribution.h"

#include <string.h>

static const SettingGroup *keys_of(const Method *method) {
    static const SettingGroup no_keys[] = {{0}};
    return method->keys != NULL ? method->keys : no_keys;
}

static Status find_method(const Method *const *methods, const char *name, const Method **method,
                          Error *error) {
    SCRATCH_POOL(scratch);
    TextList known = {0};
    for (; *methods != NULL; methods++) {
        if (strcmp((*methods)->name, name) == 0) {
            *method = *methods;
            return CAIRN_OK;
        }
        TRY(text_list_add(&scratch, &known, (*methods)->name, error));
    }
    return text_fail_unknown("method", name, known, error);
}

static Status parse_key(Pool *pool, const Method *method, const char *assignment, void *settings,
                        Error *error) {
    SCRATCH_POOL(scratch);
    const size_t name_length = strcspn(assignment, "=");
    char *name = NULL;
    TRY(text_copy(&scratch, assignment, name_length, &name, error));
    const Setting *key = NULL;
    size_t offset = 0;
    TRY(settings_find(keys_of(method), "key", name, &key, &offset, error));
    REQUIRE(assignment[name_length] == '=', CAIRN_ERROR_INPUT, "the key '%s' needs =VALUE", name);
    if (setting_parse(pool, key, assignment + name_length + 1, (char *)settings + offset, error)) {
        return error_prefix(error, "%s", name);
    }
    return CAIRN_OK;
}

Status method_parse(Pool *pool, const Method *const *methods, const char *spec,
                    const Method **method, void **settings, Error *error) {
    SCRATCH_POOL(scratch);
    const size_t name_length = strcspn(spec, ":");
    char *name = NULL;
    TRY(text_copy(&scratch, spec, name_length, &name, error));
    TRY(find_method(methods, name, method, error));
    ASSIGN_MEMORY(*settings, pool_allocate(pool, (Offset)(*method)->settings_size, 1, true, error));
    TRY(settings_reset(pool, keys_of(*method), *settings, error));

    TextList assignments = {0};
    if (spec[name_length] == ':' && spec[name_length + 1] != '\0') {
        TRY(text_split(&scratch, spec + name_length + 1, ',', &assignments, error));
    }
    for (int i = 0; i < assignments.count; i++) {
        if (parse_key(pool, *method, assignments.items[i], *settings, error) != CAIRN_OK) {
            return error_prefix(error, "%s", name);
        }
    }
    return CAIRN_OK;
}

/* Keys that were left undecided played no part, and are left out. */
static Status format_spec(Pool *pool, const Method *method, const void *settings, const char **spec,
                          Error *error) {
    SCRATCH_POOL(scratch);
    Text text = {.pool = pool};
    TRY(text_append(&text, error, "%s", method->name));
    char separator = ':';
    for (const SettingGroup *group = keys_of(method); group->table != NULL; group++) {
        for (const Setting *key = group->table; key->name != NULL; key++) {
            const void *const field = (const char *)settings + group->offset + key->offset;
            Text value = {.pool = &scratch};
            TRY(setting_format(key, field, &value, error));
            if (value.length > 0 && strcmp(value.chars, "auto") != 0) {
                TRY(text_append(&text, error, "%c%s=%s", separator, key->name, value.chars));
                separator = ',';
            }
        }
    }
    *spec = text.chars;
    return CAIRN_OK;
}

static void add_advice(const System *system, Error *error) {
    const char *const advice = system_definiteness_advice(system);
    if (strstr(error->message, advice) == NULL) {
        const Error cause = *error;
        error_set(error, cause.status, "%s%s", cause.message, advice);
    }
}

Status preconditioner_share(const Setup *setup, Preconditioner *preconditioner, Error *error) {
    const System *const system = setup->system;
    Operator *const product = &preconditioner->product;
    if (product->apply == NULL && system->border != NULL) {
        TRY(operator_from_csr(setup->pool, &system->matrix, product, error));
        TRY(operator_add_border(setup->pool, system->border, product, error));
    }
    product->team = preconditioner->inverse.team = system_team(system);
    return team_check(system_team(system), error);
}

/* A coarse level is small, so any method may have it gathered. */
static Status build_on_ranks(const Setup *setup, const Method *method, void *settings,
                             Preconditioner *preconditioner, Error *error) {
    const System *const system = setup->system;
    REQUIRE(method->on_ranks != ON_RANKS_DECLINES || system->rhs == NULL, CAIRN_ERROR_INAPPLICABLE,
            "%s runs on one rank only, and here there are %d", method->name,
            system_team(system)->count);
    TRY(method->on_ranks == ON_RANKS_SHARES ? method->create(setup, settings, preconditioner, error)
                                            : system->distribution->create_gathered(
                                                  setup, method, settings, preconditioner, error));
    return preconditioner_share(setup, preconditioner, error);
}

static Status build(const Setup *setup, const Method *method, void *settings,
                    Preconditioner *preconditioner, Error *error) {
    if (setup->previous != NULL) {
        return setup->repeat(setup, preconditioner, error);
    }
    return setup->system->border != NULL
               ? build_on_ranks(setup, method, settings, preconditioner, error)
               : method->create(setup, settings, preconditioner, error);
}

Status preconditioner_create(const Setup *setup, const char *spec, Preconditioner *preconditioner,
                             Error *error) {
    const Method *method = NULL;
    void *settings = NULL;
    *preconditioner = (Preconditioner){0};
    TRY(method_parse(setup->pool, setup->methods, spec, &method, &settings, error));
    const Status status = build(setup, method, settings, preconditioner, error);
    /* A failed run is recorded under its name too. */
    if (status != CAIRN_OK || preconditioner->name == NULL) {
        preconditioner->name = method->name;
        TRY(format_spec(setup->pool, method, settings, &preconditioner->settings, error));
    }
    if (status == CAIRN_ERROR_NOT_SPD) {
        add_advice(setup->system, error);
    }
    if (preconditioner->level_count == 0) {
        preconditioner->levels[0] = system_size(setup->system);
        preconditioner->level_count = 1;
    }
    return status;
}
