/* DG on cells of any shape and on agglomerates of cells: a polytopal space. It keeps the fine mesh,
 * whose cells are all custom, and gives each the unknowns and the basis of its polytope. */
#ifndef CAIRN_FEM_POLYTOPAL_POLYTOPES_H
#define CAIRN_FEM_POLYTOPAL_POLYTOPES_H

#include "fem/polytopal/pieces.h"
#include "fem/space/cell.h"

/* Labels from 0, all of which are used. */
typedef struct {
    Index count;
    const Index *label;
} Grouping;

/* Nested groupings of the cells of the finest mesh, finest first. The space lives on the first, and
 * multigrid passes through the others. */
typedef struct Agglomerates {
    int count;
    const Grouping *levels;
    Index *across; /* from mesh_find_neighbours */
} Agglomerates;

/* Makes a DG space polytopal; suits Problem.customise. */
Status polytopes_create(Pool *pool, Space *space, Error *error);

/* The same space on groups of its polytopes, with penalties of their own, and the prolongation from
 * it. The coarse space borrows what the finest one has made of the mesh. */
Status polytopes_coarsen(Pool *pool, const Space *fine, Grouping parents, Space *coarse,
                         Csr *prolongation, Error *error);

/* Gives each polytope 1 or -1, and its neighbours the other where that can be done. */
Status polytopes_colour(Pool *pool, const Space *space, int8_t **colour, Error *error);

/* The matrix, in whole blocks, and the load of the source unless `rhs` is NULL. */
Status polytopes_assemble(Pool *pool, const Space *space, Csr *matrix, double *rhs, Error *error);

/* The matrix of one side on the Dirichlet boundary. */
Status polytopes_side_matrix(const Space *space, Index cell, int side, double *matrix,
                             Error *error);

/* The basis of a cell's polytope at a point. */
void polytopes_evaluate(const Space *space, Index cell, const double position[3], Basis *basis);

double polytopes_value(const Space *space, const double *x, Index cell, const double position[3]);

typedef struct {
    double energy; /* kappa grad u . grad u + rho u^2 */
    double uptake; /* rho u - f */
} VolumeSums;

/* Integrates over the polytopes of the marked cells, or of all if `is_own` is NULL. */
Status polytopes_sum_up(const Space *space, const double *x, const bool *is_own, VolumeSums *sums,
                        Error *error);

/* Samples one piece of a cell by any rule. */
void polytopes_sample(const Space *space, Index cell, const Piece *piece, const Rule *rule,
                      Samples *samples);

/* Samples a side in the basis of the polytope of `cell`, which is one of its two. */
void polytopes_sample_side(const Space *space, const Side *side, Index cell, Samples *samples);

#endif
