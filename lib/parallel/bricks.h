/* A box dealt out in bricks. */
#ifndef CAIRN_PARALLEL_BRICKS_H
#define CAIRN_PARALLEL_BRICKS_H

#include "core/threads.h"
#include "mesh/mesh.h"

/* Ranks are numbered with x fastest. The one at position p along an axis owns the squares or cubes
 * of the finest level from cuts[axis][p] up to cuts[axis][p + 1], and their first vertices. */
typedef struct {
    int dim;
    Grid whole;       /* the finest level, which is never built */
    bool fixed[3][2]; /* the sides with a Dirichlet condition */
    int parts[3];
    Index *cuts[3];
    Index first[3]; /* the rank's box, with a layer of its neighbours' cubes, within the whole */
    Index end[3];
} Bricks;

/* Picks the bricks with the least surface. Leaves `fixed` false. */
Status bricks_create(Pool *pool, const Mesh *coarse, int refinements, int rank, int ranks,
                     Bricks *bricks, Error *error);

/* The rank that owns a cell of the rank's box. */
int bricks_owner(const Bricks *bricks, const Mesh *box, Index cell);

#endif
