#include "report/entry.h"

#include "report/escape.h"
#include "report/groups.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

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

bool is_record_of_run(const json_t *record) {
    return json_is_string(json_object_get(record, "status")) &&
           json_is_string(json_object_get(record, "pc"));
}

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

static bool mentions(const char *value, const char *parameter) {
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
        roles |= mentions(entry->traits[i].value, name) ? entry->traits[i].role : 0;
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
    if (option != NULL && mentions(option->value, name)) {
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

static Status read_entry(Pool *pool, json_t *record, Entry *entry, Error *error) {
    *entry = (Entry){.record = record};
    entry->status = entry_text(entry, "status");
    entry->solved = is_among(entry->status, (const char *[]){"converged", "limited", NULL});
    TRY(gather_traits(pool, entry, error));
    /* The label of `compare` is a name for the method; that of `sweep` is for the whole run. */
    const char *const names[] = {
        entry_text(entry, "run") == NULL ? entry_text(entry, "label") : NULL,
        json_string_value(json_object_get(json_object_get(record, "options"), "pc")),
        entry_text(entry, "requested"), entry_text(entry, "pc")};
    for (int i = 0; entry->method == NULL; i++) {
        entry->method = names[i];
    }
    const Trait *const pc = entry_trait(entry, "pc");
    entry->spec = pc != NULL ? pc->value : entry->method;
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

static bool names_the_problem(const Trait *trait) {
    return is_among(trait->name, (const char *[]){"problem", "mesh", "matrix", NULL});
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
        WRITE(text, "%s%s%s%s", text->length > 0 ? ", " : "", is_name ? "" : trait->name,
              is_name ? "" : "=", trait->value);
    }
    return CAIRN_OK;
}

static Status name_method(Pool *pool, Entry *entry, Error *error) {
    Text method = {.pool = pool};
    WRITE(&method, "%s", entry->method);
    for (int i = 0; i < entry->trait_count; i++) {
        const Trait *const trait = &entry->traits[i];
        if (trait->role == ROLE_METHOD && trait->varies && strcmp(trait->name, "pc") != 0 &&
            !mentions(entry->spec, trait->name)) {
            WRITE(&method, ", %s=%s", trait->name, trait->value);
        }
    }
    entry->method = method.chars;
    return CAIRN_OK;
}

/* Runs compete if they solve one system under one stopping rule. */
static Status name_problem(Pool *pool, Entry *entry, Error *error) {
    Text problem = {.pool = pool};
    TRY(entry_describe(entry, ROLE_PROBLEM | ROLE_SIZE, NULL, &problem, error));
    const char *const name = entry_text(entry, "problem");
    entry->problem = problem.length > 0 ? problem.chars : (name != NULL ? name : "problem");
    Text race = {.pool = pool};
    if (entry_text(entry, "problem_id") != NULL) {
        WRITE(&race, "%s", entry_text(entry, "problem_id"));
    } else {
        WRITE(&race, "%s %g", entry->problem, entry_number(entry, "unknowns"));
    }
    static const char *const rules[] = {"rtol", "norm"};
    for (int i = 0; i < COUNT_OF(rules); i++) {
        const char *const rule =
            json_string_value(json_object_get(json_object_get(entry->record, "options"), rules[i]));
        WRITE(&race, " %s", rule != NULL ? rule : "");
    }
    entry->race = race.chars;
    return CAIRN_OK;
}

Status entries_create(Pool *pool, const json_t *records, Entries *entries, Error *error) {
    entries->count = (int)json_array_size(records);
    REQUIRE(entries->count > 0, CAIRN_ERROR_INPUT, "there are no records to report on");
    ALLOCATE(pool, entries->items, entries->count);
    for (int i = 0; i < entries->count; i++) {
        TRY(read_entry(pool, json_array_get(records, i), &entries->items[i], error));
    }
    TRY(number_sets(pool, *entries, error));
    TRY(mark_varying(*entries, error));
    for (int i = 0; i < entries->count; i++) {
        TRY(name_method(pool, &entries->items[i], error));
        TRY(name_problem(pool, &entries->items[i], error));
    }
    return CAIRN_OK;
}
