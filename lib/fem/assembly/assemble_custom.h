#ifndef CAIRN_FEM_ASSEMBLY_ASSEMBLE_CUSTOM_H
#define CAIRN_FEM_ASSEMBLY_ASSEMBLE_CUSTOM_H

#include "fem/space/space.h"

/* Adds the custom cells and their further terms to the matrix of all other cells, which the pool
 * owns, and to `rhs` unless that is NULL. */
Status assemble_custom(Pool *pool, const Space *space, Csr *matrix, double *rhs, Error *error);

#endif
