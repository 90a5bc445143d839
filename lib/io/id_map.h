/* Numbers the identifiers of a file from 0, in the order in which they first appear. */
#ifndef CAIRN_IO_ID_MAP_H
#define CAIRN_IO_ID_MAP_H

#include "core/pool.h"

/* Start from `IdMap map = {.pool = pool}`. Consecutive identifiers need no table. */
typedef struct {
    Pool *pool;
    Index count;
    int64_t first;
    struct IdSlot *slots;
    int bits; /* there are 2^bits slots */
} IdMap;

/* `added` says whether the identifier was new; it then has the number count - 1. */
Status id_map_add(IdMap *map, int64_t id, bool *added, Error *error);

/* id_map_find for a map that has a table. */
Index id_map_search(const IdMap *map, int64_t id);

/* NO_INDEX for an unknown identifier. */
static inline Index id_map_find(const IdMap *map, int64_t id) {
    if (map->slots != NULL) {
        return id_map_search(map, id);
    }
    const uint64_t distance = (uint64_t)id - (uint64_t)map->first;
    return distance < (uint64_t)map->count ? (Index)distance : NO_INDEX;
}

#endif
