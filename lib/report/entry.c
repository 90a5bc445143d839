#include "report/entry.h"

#include "report/escape.h"
#include "report/groups.h"
#include "report/traits.h"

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

static void read_entry(json_t *record, Entry *entry) {
    *entry = (Entry){.record = record};
    entry->status = entry_text(entry, "status");
    entry->solved =
        strcmp(entry->status, "converged") == 0 || strcmp(entry->status, "limited") == 0;
    const char *const command = entry_text(entry, "command");
    entry->is_spectrum = !isnan(entry_number(entry, "lambda_max")) ||
                         entry_text(entry, "estimate") != NULL ||
                         (command != NULL && strcmp(command, "spectrum") == 0);
    /* The label of `compare` is a name for the method; that of `sweep` is for the whole run. */
    const char *const names[] = {
        entry_text(entry, "run") == NULL ? entry_text(entry, "label") : NULL,
        json_string_value(json_object_get(json_object_get(record, "options"), "pc")),
        entry_text(entry, "requested"), entry_text(entry, "pc")};
    for (int i = 0; entry->method == NULL; i++) {
        entry->method = names[i];
    }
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

static Status name_method(Pool *pool, Entry *entry, Error *error) {
    const Trait *const pc = entry_trait(entry, "pc");
    entry->spec = pc != NULL ? pc->value : entry->method;
    Text method = {.pool = pool};
    WRITE(&method, "%s", entry->method);
    for (int i = 0; i < entry->trait_count; i++) {
        const Trait *const trait = &entry->traits[i];
        if (trait->role == ROLE_METHOD && trait->varies && strcmp(trait->name, "pc") != 0 &&
            !mentions_parameter(entry->spec, trait->name)) {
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

/* A run that was killed does not know the size of its problem. */
static Status share_sizes(Entries entries, Error *error) {
    SCRATCH_POOL(scratch);
    Groups races = {.pool = &scratch};
    for (int i = 0; i < entries.count; i++) {
        TRY(groups_add(&races, entries.items[i].race, i, NULL, error));
    }
    for (int r = 0; r < races.count; r++) {
        const Group race = races.items[r];
        double unknowns = NAN;
        for (int i = 0; i < race.count; i++) {
            unknowns = fmax(unknowns, entry_number(&entries.items[race.members[i]], "unknowns"));
        }
        for (int i = 0; i < race.count; i++) {
            entries.items[race.members[i]].unknowns = unknowns;
        }
    }
    return CAIRN_OK;
}

Status entries_create(Pool *pool, const json_t *records, Entries *entries, Error *error) {
    entries->count = (int)json_array_size(records);
    REQUIRE(entries->count > 0, CAIRN_ERROR_INPUT, "there are no records to report on");
    ALLOCATE(pool, entries->items, entries->count);
    for (int i = 0; i < entries->count; i++) {
        read_entry(json_array_get(records, i), &entries->items[i]);
    }
    TRY(traits_find(pool, *entries, error));
    for (int i = 0; i < entries->count; i++) {
        TRY(name_method(pool, &entries->items[i], error));
        TRY(name_problem(pool, &entries->items[i], error));
    }
    return share_sizes(*entries, error);
}
