/* A linear system, and whatever else is known that a method may use. */
#ifndef CAIRN_SOLVE_SYSTEM_H
#define CAIRN_SOLVE_SYSTEM_H

#include "fem/assemble.h"
#include "linalg/null_space.h"

/* Borrows everything. */
typedef struct {
    Csr matrix;
    const double *rhs; /* NULL on a coarse level */
    bool symmetric;
    int block_size; /* the unknowns of each cell of a DG space, otherwise 1 */
    NullSpace null_space;
    const Space *space; /* NULL for a bare matrix; leads to the mesh levels and the form */
} System;

Status system_from_space(Pool *pool, const Space *space, System *system, Error *error);

/* Finds out whether the matrix is symmetric, and whether constants are in its null space. */
Status system_from_matrix(Pool *pool, const Csr *matrix, const double *rhs, System *system,
                          Error *error);

/* What to try if the matrix is not positive definite, to follow a message; may be empty. */
const char *system_definiteness_advice(const System *system);

#endif
