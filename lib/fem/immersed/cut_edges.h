#ifndef CAIRN_FEM_IMMERSED_CUT_EDGES_H
#define CAIRN_FEM_IMMERSED_CUT_EDGES_H

#include "fem/space/space.h"

/* Adds the crossed squares and their cut edges to the matrix of all other cells, which the pool
 * owns, and to `rhs` unless that is NULL. */
Status assemble_cuts(Pool *pool, const Space *space, Csr *matrix, double *rhs, Error *error);

#endif
