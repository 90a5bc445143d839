#include "mesh/faults/box_tree.h"

#include "core/threads.h"

enum { FAN_OUT = 8 };

/* Boxes side by side, to be compared with another all at once. */
typedef struct BoxGroup {
    double lower[3][FAN_OUT];
    double upper[3][FAN_OUT];
} BoxGroup;

static Bounds group_bounds(const void *groups, Index number) {
    const BoxGroup *const group = (const BoxGroup *)groups + number;
    Bounds bounds = bounds_empty();
    for (int axis = 0; axis < 3; axis++) {
        for (int box = 0; box < FAN_OUT; box++) {
            bounds.lower.x[axis] = MIN(bounds.lower.x[axis], group->lower[axis][box]);
            bounds.upper.x[axis] = MAX(bounds.upper.x[axis], group->upper[axis][box]);
        }
    }
    return bounds;
}

Status box_tree_create(Pool *pool, Index count, ItemBounds *bounds_of, const void *context,
                       BoxTree *tree, Error *error) {
    *tree = (BoxTree){0};
    do {
        const Index group_count = (count - 1) / FAN_OUT + 1;
        BoxGroup *groups = NULL;
        ALLOCATE(pool, groups, group_count);
        PARALLEL_FOR (group, group_count) {
            for (int box = 0; box < FAN_OUT; box++) {
                const Index item = group * FAN_OUT + box;
                const Bounds bounds = item < count ? bounds_of(context, item) : bounds_empty();
                for (int axis = 0; axis < 3; axis++) {
                    groups[group].lower[axis][box] = bounds.lower.x[axis];
                    groups[group].upper[axis][box] = bounds.upper.x[axis];
                }
            }
        }
        tree->tiers[tree->tier_count++] = groups;
        count = group_count;
        bounds_of = group_bounds;
        context = groups;
    } while (count > 1);
    return CAIRN_OK;
}

/* A bit for each box of the group that meets the bounds. */
VECTORISED static unsigned boxes_meeting(const BoxGroup *group, const Bounds *bounds) {
    uint64_t bits = 0;
#pragma omp simd reduction(| : bits)
    for (uint64_t box = 0; box < FAN_OUT; box++) {
        uint64_t meets = 1;
        PRAGMA(GCC unroll 3)
        for (int axis = 0; axis < 3; axis++) {
            meets &= (uint64_t)(group->lower[axis][box] <= bounds->upper.x[axis]) &
                     (uint64_t)(group->upper[axis][box] >= bounds->lower.x[axis]);
        }
        bits |= meets << box;
    }
    return (unsigned)bits;
}

typedef struct {
    const BoxTree *tree;
    const Bounds *bounds;
    ItemTest *passes;
    void *context;
} Query;

static Index find_under(const Query *query, int tier, Index group) {
    for (unsigned met = boxes_meeting(&query->tree->tiers[tier][group], query->bounds); met != 0;
         met &= met - 1) {
        const Index box = group * FAN_OUT + __builtin_ctz(met);
        if (tier > 0) {
            const Index found = find_under(query, tier - 1, box);
            if (found != NO_INDEX) {
                return found;
            }
        } else if (query->passes(query->context, box)) {
            return box;
        }
    }
    return NO_INDEX;
}

Index box_tree_find(const BoxTree *tree, const Bounds *bounds, ItemTest *passes, void *context) {
    return find_under(&(Query){tree, bounds, passes, context}, tree->tier_count - 1, 0);
}
