/* Numbers names from 0, in the order in which they first appear. */
#ifndef CAIRN_IO_NAME_MAP_H
#define CAIRN_IO_NAME_MAP_H

#include "core/random.h"
#include "io/id_map.h"
#include "io/scanner.h"

/* Start from `NameMap map = {.ids.pool = pool}`. A name is known by a hash of 64 bits, and is
 * another name in another scope. */
typedef struct {
    IdMap ids;
    bool heeds_case;
} NameMap;

static inline int64_t name_map_key(const NameMap *map, int64_t scope, Word name) {
    uint64_t hash = random_bits(&(Random){(uint64_t)scope});
    for (int i = 0; i < name.length; i++) {
        const char c = name.chars[i];
        const bool folds = !map->heeds_case && c >= 'A' && c <= 'Z';
        hash = random_bits(&(Random){hash + (uint8_t)(folds ? c - 'A' + 'a' : c)});
    }
    return (int64_t)hash;
}

/* NO_INDEX for an unknown name. */
static inline Index name_map_find(const NameMap *map, int64_t scope, Word name) {
    return id_map_find(&map->ids, name_map_key(map, scope, name));
}

static inline Status name_map_add(NameMap *map, int64_t scope, Word name, Index *number,
                                  bool *is_new, Error *error) {
    const int64_t key = name_map_key(map, scope, name);
    TRY(id_map_add(&map->ids, key, is_new, error));
    *number = id_map_find(&map->ids, key);
    return CAIRN_OK;
}

#endif
