/* The lattice levels of a box that is dealt out in bricks. */
#ifndef CAIRN_PARALLEL_BRICK_LEVELS_H
#define CAIRN_PARALLEL_BRICK_LEVELS_H

#include "multilevel/hierarchy.h"
#include "parallel/bricks.h"

/* The space is that of the hierarchy's coarsest level. Collective. */
Status brick_levels_add(Hierarchy *hierarchy, const Bricks *bricks, const Space *space,
                        bool compact, Error *error);

#endif
