#include "report/races.h"

#include "report/groups.h"
#include "run/records/standings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

double finishing_time(const Entry *entry) {
    const double seconds = entry_number(entry, "total_s");
    return entry->solved && !entry->is_spectrum && seconds > 0 ? seconds : INFINITY;
}

static int compare_times(const void *left, const void *right) {
    const Entry *const a = *(const Entry *const *)left;
    const Entry *const b = *(const Entry *const *)right;
    if (finishing_time(a) != finishing_time(b)) {
        return finishing_time(a) < finishing_time(b) ? -1 : 1;
    }
    return (a > b) - (a < b);
}

static Status rank(Pool *pool, Entries entries, const Group *group, Race *race, Error *error) {
    *race = (Race){.count = group->count};
    ALLOCATE(pool, race->ranked, group->count);
    for (int i = 0; i < group->count; i++) {
        const Entry *const entry = &entries.items[group->members[i]];
        race->ranked[i] = entry;
        race->starters += !entry->is_spectrum;
        race->finishers += isfinite(finishing_time(entry)) != 0;
    }
    qsort(race->ranked, race->count, sizeof *race->ranked, compare_times);
    return CAIRN_OK;
}

Status races_create(Pool *pool, Entries entries, Races *races, Error *error) {
    SCRATCH_POOL(scratch);
    Groups groups = {.pool = &scratch};
    for (int i = 0; i < entries.count; i++) {
        TRY(groups_add(&groups, entries.items[i].race, i, NULL, error));
    }
    races->count = groups.count;
    ALLOCATE(pool, races->items, groups.count);
    for (int i = 0; i < groups.count; i++) {
        TRY(rank(pool, entries, &groups.items[i], &races->items[i], error));
    }
    return CAIRN_OK;
}

const Entry *race_runner_up(const Race *race) {
    for (int i = 1; i < race->finishers; i++) {
        if (strcmp(race->ranked[i]->method, race->ranked[0]->method) != 0) {
            return race->ranked[i];
        }
    }
    return NULL;
}

bool race_is_tied(const Race *race) {
    const Entry *const second = race_runner_up(race);
    return second != NULL && times_are_tied(race->ranked[0]->record, second->record);
}
