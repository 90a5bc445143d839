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

static Status append_trait(Pool *pool, Entry *entry, Trait trait, Error *error) {
    RESERVE(pool, entry->traits, entry->trait_capacity, entry->trait_count + 1);
    entry->traits[entry->trait_count++] = trait;
    return CAIRN_OK;
}

static Status add_trait(Pool *pool, Entry *entry, const char *name, const json_t *value, Role role,
                        Error *error) {
    const char *text = NULL;
    TRY(value_text(pool, value, &text, error));
    if (text != NULL && role != 0) {
        TRY(append_trait(pool, entry, (Trait){.name = name, .value = text, .role = role}, error));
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

/* The fields of a plain command's record go before its options, since they tell defaults too. */
static Status add_fields(Pool *pool, Entry *entry, Error *error) {
    static const char *const names[] = {"problem", "space", "refine", "threads"};
    const json_t *const options = json_object_get(entry->record, "options");
    const bool options_name_problem = json_object_get(options, "box") ||
                                      json_object_get(options, "mesh") ||
                                      json_object_get(options, "matrix");
    for (int i = options_name_problem; i < COUNT_OF(names); i++) {
        TRY(add_trait(pool, entry, names[i], json_object_get(entry->record, names[i]),
                      option_role(names[i]), error));
    }
    return CAIRN_OK;
}

static Status gather_traits(Pool *pool, Entry *entry, Error *error) {
    json_t *written = json_object_get(entry->record, "written");
    if (written == NULL) {
        TRY(add_fields(pool, entry, error));
        written = json_object_get(entry->record, "options");
    }
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(written, name, value) {
        if (entry_trait(entry, name) == NULL) {
            TRY(add_trait(pool, entry, name, value, option_role(name), error));
        }
    }
    if (json_is_true(json_object_get(entry->record, "bare"))) {
        TRY(add_trait(pool, entry, "bare", json_true(), ROLE_METHOD, error));
    }
    json_object_foreach(json_object_get(entry->record, "parameters"), name, value) {
        TRY(add_parameter(pool, entry, name, value, error));
    }
    return CAIRN_OK;
}

/* A plain record that comes again, with the same method on what seems the same problem, belongs to
 * another set of runs: its input files may have changed. */
static Status number_sets(Pool *pool, Entries entries, Error *error) {
    SCRATCH_POOL(scratch);
    Groups alike = {.pool = &scratch};
    for (int i = 0; i < entries.count; i++) {
        Entry *const entry = &entries.items[i];
        if (entry_text(entry, "problem_id") != NULL) {
            continue;
        }
        Text key = {.pool = &scratch};
        WRITE(&key, "%s %d %g", entry->method, entry->is_spectrum, entry_number(entry, "unknowns"));
        for (int k = 0; k < entry->trait_count; k++) {
            WRITE(&key, " %s", entry->traits[k].value);
        }
        int group = 0;
        TRY(groups_add(&alike, key.chars, i, &group, error));
        Text number = {.pool = pool};
        WRITE(&number, "%d", alike.items[group].count);
        TRY(append_trait(pool, entry,
                         (Trait){.name = "set", .value = number.chars, .role = ROLE_PROBLEM},
                         error));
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
        bool differs = false;
        for (int i = 0; i < name->count && !differs; i++) {
            const Entry *const entry = &entries.items[name->members[i]];
            differs = strcmp(entry_trait(entry, name->key)->value, first) != 0;
        }
        for (int i = 0; i < name->count; i++) {
            Entry *const entry = &entries.items[name->members[i]];
            Trait *const trait = &entry->traits[entry_trait(entry, name->key) - entry->traits];
            trait->varies = differs || name->count < entries.count;
            trait->has_one_value = !differs;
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

/* The number in an item such as "2=1e6", or NULL. */
static const char *number_of_region(const json_t *item) {
    const char *const equals = json_is_string(item) ? strchr(json_string_value(item), '=') : NULL;
    double number = 0;
    return equals != NULL && text_to_real(equals + 1, &number) ? equals + 1 : NULL;
}

/* Turns kappa = "1=1 2=1e6" into kappa[1] and kappa[2], whose values can be the axis of a curve. */
static Status split_by_region(Pool *pool, Entry *entry, int place, Error *error) {
    const Trait whole = entry->traits[place];
    const json_t *const items =
        json_object_get(json_object_get(entry->record, "options"), whole.name);
    bool splits = strchr(whole.value, '$') == NULL;
    for (size_t i = 0; i < json_array_size(items); i++) {
        splits &= number_of_region(json_array_get(items, i)) != NULL;
    }
    for (size_t left = json_array_size(items); splits && left > 0; left--) {
        const json_t *const item = json_array_get(items, left - 1);
        const char *const region = json_string_value(item);
        Text name = {.pool = pool};
        WRITE(&name, "%s[%.*s]", whole.name, (int)strcspn(region, "="), region);
        const Trait part = {
            .name = name.chars, .value = number_of_region(item), .role = whole.role};
        if (left == json_array_size(items)) {
            entry->traits[place] = part;
        } else if (entry_trait(entry, part.name) == NULL) {
            TRY(append_trait(pool, entry, part, error));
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
        Entry *const entry = &entries.items[i];
        TRY(fill_in_constants(pool, entry, error));
        for (int k = 0; k < entry->trait_count; k++) {
            TRY(split_by_region(pool, entry, k, error));
        }
    }
    return mark_varying(entries, error);
}
