/* A box dealt out in bricks, and the global numbers of its vertex unknowns. */
#ifndef CAIRN_PARALLEL_BRICKS_H
#define CAIRN_PARALLEL_BRICKS_H

#include "core/threads.h"
#include "fem/space.h"
#include "linalg/row_block.h"
#include "solve/lattice.h"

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

/* The unknowns of a lattice on the whole box, by brick. Within a brick x runs fastest. */
typedef struct {
    Lattice whole;
    int parts[3];
    Index *cuts[3]; /* positions among the unknowns along each axis */
    Range own[3];
} Layout;

/* For p1 or q1, plain or weak. */
Status layout_create(Pool *pool, const Bricks *bricks, const Space *space, int rank, Layout *layout,
                     Error *error);

/* Sets `own` from the cuts. */
void layout_find_own(Layout *layout, int rank);

Share layout_share(const Layout *layout);

/* The global number of the unknown at these positions, or NO_INDEX for a fixed vertex. */
GlobalIndex layout_number(const Layout *layout, const Index position[3]);

#endif
