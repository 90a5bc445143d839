#include "report/entries.h"

#include "report/escape.h"
#include "report/groups.h"
#include "report/traits.h"

#include <math.h>
#include <string.h>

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
