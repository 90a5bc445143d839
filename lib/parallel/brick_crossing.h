/* What the Galerkin product of a brick's own blocks lacks, on a compact lattice.
 *
 * Those are the terms P(i,I) A(i,j) P(j,J) in which I, j or J is another rank's. Positions tell the
 * parents of any vertex, so each rank sums the terms of its own rows i into 27-point stencils, and
 * only the stencils of ghosts I have to travel. */
#ifndef CAIRN_PARALLEL_BRICK_CROSSING_H
#define CAIRN_PARALLEL_BRICK_CROSSING_H

#include "parallel/layout.h"
#include "parallel/thin.h"

/* As crossing_terms, at a third of the cost. Every brick must have coarse unknowns. The
 * prolongation has the rows of the fine skin, and `transfer` is its border. Collective. */
Status brick_crossing(Pool *pool, const System *system, const Layout *fine, const Layout *coarse,
                      const SomeRows *prolongation, const Border *transfer, RowBlock *lacking,
                      Error *error);

#endif
