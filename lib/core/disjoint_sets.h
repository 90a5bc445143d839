/* Disjoint sets of the numbers 0 .. count - 1. Each set's root is its least member. */
#ifndef CAIRN_CORE_DISJOINT_SETS_H
#define CAIRN_CORE_DISJOINT_SETS_H

#include "core/types.h"

static inline void sets_reset(Index *parent, Index count) {
    for (Index i = 0; i < count; i++) {
        parent[i] = i;
    }
}

static inline Index sets_root(Index *parent, Index item) {
    while (parent[item] != item) {
        parent[item] = parent[parent[item]];
        item = parent[item];
    }
    return item;
}

/* Returns whether the two were apart. */
static inline bool sets_join(Index *parent, Index a, Index b) {
    a = sets_root(parent, a);
    b = sets_root(parent, b);
    parent[MAX(a, b)] = MIN(a, b);
    return a != b;
}

/* Replaces each parent by its root. */
static inline void sets_flatten(Index *parent, Index count) {
    for (Index i = 0; i < count; i++) {
        parent[i] = parent[parent[i]];
    }
}

/* Replaces each parent by the number of its set, in order of first appearance; returns how many. */
static inline Index sets_number(Index *parent, Index count) {
    Index sets = 0;
    for (Index i = 0; i < count; i++) {
        parent[i] = parent[i] == i ? sets++ : parent[parent[i]];
    }
    return sets;
}

#endif
