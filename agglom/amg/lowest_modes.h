/* The few lowest eigenvectors of a small dense matrix, without a full decomposition. */
#ifndef CAIRN_AGGLOM_AMG_LOWEST_MODES_H
#define CAIRN_AGGLOM_AMG_LOWEST_MODES_H

#include "agglom/amg/elimination.h"
#include "core/pool.h"

typedef struct {
    Index size;
    Padded matrix;   /* semidefinite */
    double *values;  /* ascending */
    double *vectors; /* orthonormal, one after another */

    Padded factor; /* the rest is workspace */
    Four *block;
    double *inverse_pivots;
    double *small;
    double *real;
} Eigenproblem;

/* With room for any size up to this. */
Status eigenproblem_allocate(Pool *pool, Index size, Eigenproblem *problem, Error *error);

/* Sets the size, and clears the matrix. */
void eigenproblem_start(Eigenproblem *problem, Index size);

/* How many eigenvalues lie below the bound, by Sylvester's law of inertia. */
Index eigenproblem_count(const Eigenproblem *problem, double bound);

/* Approximates so many eigenpairs by inverse iteration on a subspace: closely, if they lie well
 * below those that are left out. */
Status eigenproblem_solve(const Eigenproblem *problem, Index count, Error *error);

#endif
