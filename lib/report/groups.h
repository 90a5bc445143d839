/* Gathers numbered things under text keys, in the order in which the keys first appear. */
#ifndef CAIRN_REPORT_GROUPS_H
#define CAIRN_REPORT_GROUPS_H

#include "core/pool.h"

#include <jansson.h>

typedef struct {
    const char *key; /* borrowed */
    int *members;
    int count;
    Offset capacity;
} Group;

/* Start from `Groups groups = {.pool = pool}`. */
typedef struct {
    Pool *pool;
    Group *items;
    int count;
    Offset capacity;
    json_t *places; /* serves as a hash table from keys to items */
} Groups;

/* `place` receives the number of the group, unless it is NULL. */
Status groups_add(Groups *groups, const char *key, int member, int *place, Error *error);

#endif
