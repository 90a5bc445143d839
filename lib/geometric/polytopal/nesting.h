/* Which polytopes join into one of the next level: first as the user's levels or the refinements of
 * the mesh say, and then what hangs together within nested boxes. */
#ifndef CAIRN_GEOMETRIC_POLYTOPAL_NESTING_H
#define CAIRN_GEOMETRIC_POLYTOPAL_NESTING_H

#include "fem/polytopal/polytopes.h"

/* All zero is the start. */
typedef struct {
    int given;     /* how many of the given levels are used up */
    Index *box;    /* of each polytope of the coarsest level, once there are boxes */
    int depth;     /* the bits in those numbers */
    double *kappa; /* of each cell, once there are boxes */
} Nesting;

/* Parents are numbered in the order of their first children. Their count is that of the children if
 * too few can be joined. */
Status nesting_next(Pool *pool, Nesting *nesting, const Space *space, Grouping *parents,
                    Error *error);

#endif
