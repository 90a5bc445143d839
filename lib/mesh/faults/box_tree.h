/* Finds which of many boxes meet another. Items stay in their order, which must keep near ones
 * together, as that of a mesh's vertices and facets does. */
#ifndef CAIRN_MESH_FAULTS_BOX_TREE_H
#define CAIRN_MESH_FAULTS_BOX_TREE_H

#include "mesh/point.h"

enum { MAX_TIERS = 12 };

/* Tier 0 has a box for each item, and a box of a higher tier holds several of the tier below. */
typedef struct {
    int tier_count;
    struct BoxGroup *tiers[MAX_TIERS];
} BoxTree;

typedef Bounds ItemBounds(const void *context, Index item);

Status box_tree_create(Pool *pool, Index count, ItemBounds *bounds_of, const void *context,
                       BoxTree *tree, Error *error);

typedef bool ItemTest(void *context, Index item);

/* Tests the items that meet the bounds in ascending order, and returns the first that passes, or
 * NO_INDEX. */
Index box_tree_find(const BoxTree *tree, const Bounds *bounds, ItemTest *passes, void *context);

static inline Bounds bounds_widened(Bounds bounds, double margin) {
    const Point ones = {{1, 1, 1}};
    return (Bounds){point_add(bounds.lower, -margin, ones), point_add(bounds.upper, margin, ones)};
}

#endif
