#include "report/groups.h"

#include "run/records/results.h"

Status groups_add(Groups *groups, const char *key, int member, int *place, Error *error) {
    if (groups->places == NULL) {
        groups->places = json_object();
        TRY(json_keep(groups->pool, groups->places, error));
    }
    const json_t *const known = json_object_get(groups->places, key);
    const int found = known != NULL ? (int)json_integer_value(known) : groups->count;
    if (known == NULL) {
        REQUIRE(json_object_set_new_nocheck(groups->places, key, json_integer(found)) == 0,
                CAIRN_ERROR_MEMORY, "out of memory while grouping records");
        RESERVE(groups->pool, groups->items, groups->capacity, groups->count + 1);
        groups->items[groups->count++] = (Group){.key = key};
    }
    Group *const group = &groups->items[found];
    RESERVE(groups->pool, group->members, group->capacity, group->count + 1);
    group->members[group->count++] = member;
    if (place != NULL) {
        *place = found;
    }
    return CAIRN_OK;
}
