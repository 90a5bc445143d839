#include "io/id_map.h"

typedef struct IdSlot {
    int64_t id;
    Index position; /* from 1; 0 marks a free slot */
} IdSlot;

/* The slot that holds the identifier, or the free one where it belongs. */
static IdSlot *slot_for(const IdMap *map, int64_t id) {
    const uint64_t mask = ((uint64_t)1 << map->bits) - 1;
    uint64_t slot = ((uint64_t)id * 0x9E3779B97F4A7C15U) >> (64 - map->bits);
    while (map->slots[slot].position != 0 && map->slots[slot].id != id) {
        slot = (slot + 1) & mask;
    }
    return &map->slots[slot];
}

static Status grow(IdMap *map, Error *error) {
    const IdMap old = *map;
    while ((Offset)1 << map->bits <= 2 * (Offset)map->count + 2) {
        map->bits++;
    }
    ALLOCATE_ZEROED(map->pool, map->slots, (Offset)1 << map->bits);
    const Offset old_size = old.slots != NULL ? (Offset)1 << old.bits : old.count;
    for (Offset i = 0; i < old_size; i++) {
        const IdSlot entry = old.slots != NULL
                                 ? old.slots[i]
                                 : (IdSlot){(int64_t)((uint64_t)old.first + i), (Index)i + 1};
        if (entry.position != 0) {
            *slot_for(map, entry.id) = entry;
        }
    }
    pool_free(map->pool, old.slots);
    return CAIRN_OK;
}

Status id_map_add(IdMap *map, int64_t id, bool *added, Error *error) {
    REQUIRE(map->count < INDEX_MAX - 1, CAIRN_ERROR_INPUT, "there are too many items to number");
    map->first = map->count == 0 ? id : map->first;
    *added = true;
    if (map->slots == NULL && (uint64_t)id - (uint64_t)map->first == (uint64_t)map->count) {
        map->count++;
        return CAIRN_OK;
    }
    if (2 * (Offset)map->count >= (Offset)1 << map->bits) {
        TRY(grow(map, error));
    }
    IdSlot *const slot = slot_for(map, id);
    *added = slot->position == 0;
    if (*added) {
        *slot = (IdSlot){id, ++map->count};
    }
    return CAIRN_OK;
}

Index id_map_search(const IdMap *map, int64_t id) {
    return slot_for(map, id)->position - 1;
}
