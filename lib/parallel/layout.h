/* Positions and global numbers of the vertex unknowns of a box in bricks. */
#ifndef CAIRN_PARALLEL_LAYOUT_H
#define CAIRN_PARALLEL_LAYOUT_H

#include "fem/space/space.h"
#include "geometric/lattice/lattice.h"
#include "linalg/row_block.h"
#include "parallel/bricks.h"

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

/* The other way round, for any unknown and for one of the rank's own rows. */
void layout_position(const Layout *layout, GlobalIndex number, Index position[3]);
void layout_own_position(const Layout *layout, Index row, Index position[3]);

static inline bool layout_owns(const Layout *layout, const Index position[3]) {
    return range_contains(layout->own[0], position[0]) &&
           range_contains(layout->own[1], position[1]) &&
           range_contains(layout->own[2], position[2]);
}

/* The rank's rows that lie near enough to a cut for a Galerkin product to notice it, ascending. */
typedef struct {
    Index count;
    Index *rows;
} Skin;

Status layout_skin(Pool *pool, const Layout *layout, Skin *skin, Error *error);

typedef struct {
    Index position[3];
    double weight;
    bool is_own;
} Parent;

typedef struct {
    int count;
    Parent items[MAX_CORNERS];
} Parents;

/* A row of the prolongation: the distinct coarse unknowns of which a fine one is the mean. */
void layout_parents(const Layout *fine, const Layout *coarse, const Index position[3],
                    Parents *parents);

#endif
