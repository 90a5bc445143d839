#include "report/traits.h"

#include "report/escape.h"
#include "report/groups.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static bool is_among(const char *name, const char *const *names) {
    while (*names != NULL && strcmp(*names, name) != 0) {
        names++;
    }
    return *names != NULL;
}

/* 0 for an option that changes nothing about the run. */
static Role option_role(const char *name) {
    static const char *const method[] = {"pc", "krylov", "restart", "threads", "bare", NULL};
    static const char *const size[] = {"refine", "box", NULL};
    static const char *const none[] = {"repeat",         "history",    "level-sizes",
                                       "max-iterations", "time-limit", "memory-limit",
                                       "command",        NULL};
    if (is_among(name, method)) {
        return ROLE_METHOD;
    }
    if (is_among(name, size)) {
        return ROLE_SIZE;
    }
    return is_among(name, none) ? 0 : ROLE_PROBLEM;
}

bool mentions_parameter(const char *value, const char *parameter) {
    const size_t length = strlen(parameter);
    for (const char *at = strchr(value, '$'); at != NULL; at = strchr(at + 1, '$')) {
        const char *const name = at + 1 + (at[1] == '{');
        if (strncasecmp(name, parameter, length) == 0 && !isalnum((unsigned char)name[length]) &&
            name[length] != '_') {
            return true;
        }
    }
    return false;
}

/* A parameter takes the role of the options that use it, if they agree. */
static Role parameter_role(const Entry *entry, const char *name) {
    int roles = 0;
    for (int i = 0; i < entry->trait_count; i++) {
        roles |= mentions_parameter(entry->traits[i].value, name) ? entry->traits[i].role : 0;
    }
    return roles == ROLE_METHOD || roles == ROLE_SIZE ? (Role)roles : ROLE_PROBLEM;
}

static Status add_trait(Pool *pool, Entry *entry, const char *name, const json_t *value, Role role,
                        Error *error) {
    const char *text = NULL;
    TRY(value_text(pool, value, &text, error));
    if (text != NULL && role != 0) {
        entry->traits[entry->trait_count++] = (Trait){name, text, role, false};
    }
    return CAIRN_OK;
}

/* A parameter replaces an option of the same name, as in `penalty = $penalty`. */
static Status add_parameter(Pool *pool, Entry *entry, const char *name, const json_t *value,
                            Error *error) {
    const Role role = parameter_role(entry, name);
    const Trait *const option = entry_trait(entry, name);
    if (option != NULL && mentions_parameter(option->value, name)) {
        const ptrdiff_t place = option - entry->traits;
        entry->traits[place] = entry->traits[--entry->trait_count];
    }
    return add_trait(pool, entry, name, value, role, error);
}

/* The record of a plain command has no options, but tells the most important ones. */
static Status gather_traits(Pool *pool, Entry *entry, Error *error) {
    static const char *const told[] = {"problem", "space", "refine", "threads"};
    json_t *const written = json_object_get(entry->record, "written");
    json_t *const parameters = json_object_get(entry->record, "parameters");
    ALLOCATE(pool, entry->traits,
             json_object_size(written) + json_object_size(parameters) + COUNT_OF(told) + 2);
    for (int i = 0; written == NULL && i < COUNT_OF(told); i++) {
        TRY(add_trait(pool, entry, told[i], json_object_get(entry->record, told[i]),
                      option_role(told[i]), error));
    }
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(written, name, value) {
        TRY(add_trait(pool, entry, name, value, option_role(name), error));
    }
    if (json_is_true(json_object_get(entry->record, "bare"))) {
        TRY(add_trait(pool, entry, "bare", json_true(), ROLE_METHOD, error));
    }
    json_object_foreach(parameters, name, value) {
        TRY(add_parameter(pool, entry, name, value, error));
    }
    return CAIRN_OK;
}

/* Plain records do not tell their coefficients. If one comes again with the same method on what
 * seems the same problem, it belongs to another set of runs. */
static Status number_sets(Pool *pool, Entries entries, Error *error) {
    SCRATCH_POOL(scratch);
    Groups alike = {.pool = &scratch};
    for (int i = 0; i < entries.count; i++) {
        Entry *const entry = &entries.items[i];
        if (entry_text(entry, "problem_id") != NULL) {
            continue;
        }
        Text key = {.pool = &scratch};
        WRITE(&key, "%s %g", entry->method, entry_number(entry, "unknowns"));
        for (int k = 0; k < entry->trait_count; k++) {
            WRITE(&key, " %s", entry->traits[k].value);
        }
        int group = 0;
        TRY(groups_add(&alike, key.chars, i, &group, error));
        Text number = {.pool = pool};
        WRITE(&number, "%d", alike.items[group].count);
        entry->traits[entry->trait_count++] = (Trait){"set", number.chars, ROLE_PROBLEM, false};
    }
    return CAIRN_OK;
}

static Status mark_varying(Entries entries, Error *error) {
    SCRATCH_POOL(scratch);
    Groups names = {.pool = &scratch};
    for (int i = 0; i < entries.count; i++) {
        for (int k = 0; k < entries.items[i].trait_count; k++) {
            TRY(groups_add(&names, entries.items[i].traits[k].name, i, NULL, error));
        }
    }
    for (const Group *name = names.items; name != names.items + names.count; name++) {
        const char *const first = entry_trait(&entries.items[name->members[0]], name->key)->value;
        bool varies = name->count < entries.count;
        for (int i = 0; i < name->count && !varies; i++) {
            const Entry *const entry = &entries.items[name->members[i]];
            varies = strcmp(entry_trait(entry, name->key)->value, first) != 0;
        }
        for (int i = 0; i < name->count; i++) {
            Entry *const entry = &entries.items[name->members[i]];
            entry->traits[entry_trait(entry, name->key) - entry->traits].varies = varies;
        }
    }
    return CAIRN_OK;
}

/* A parameter that is the same everywhere says more by its value than by its name. */
static Status fill_in_constants(Pool *pool, Entry *entry, Error *error) {
    for (Trait *trait = entry->traits; trait < entry->traits + entry->trait_count; trait++) {
        bool is_constant = strchr(trait->value, '$') != NULL;
        for (int i = 0; i < entry->trait_count && is_constant; i++) {
            const Trait *const other = &entry->traits[i];
            is_constant = !other->varies || !mentions_parameter(trait->value, other->name);
        }
        const json_t *const value =
            json_object_get(json_object_get(entry->record, "options"), trait->name);
        if (is_constant && (json_is_string(value) || json_array_size(value) > 0)) {
            TRY(value_text(pool, value, &trait->value, error));
        }
    }
    return CAIRN_OK;
}

Status traits_find(Pool *pool, Entries entries, Error *error) {
    for (int i = 0; i < entries.count; i++) {
        TRY(gather_traits(pool, &entries.items[i], error));
    }
    TRY(number_sets(pool, entries, error));
    TRY(mark_varying(entries, error));
    for (int i = 0; i < entries.count; i++) {
        TRY(fill_in_constants(pool, &entries.items[i], error));
    }
    return mark_varying(entries, error);
}
