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

/* NO_INDEX for an unknown identifier. */
Index id_map_find(const IdMap *map, int64_t id);

#endif
