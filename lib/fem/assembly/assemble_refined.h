/* Linear elements on tetrahedra that come from red refinement, assembled from their parents. */
#ifndef CAIRN_FEM_ASSEMBLY_ASSEMBLE_REFINED_H
#define CAIRN_FEM_ASSEMBLY_ASSEMBLE_REFINED_H

#include "fem/space/space.h"
#include "linalg/csr.h"

/* Whether the space is of that kind, with data that are constant on each parent. */
bool refined_suits(const Space *space);

/* Adds the source to `rhs`, unless that is NULL. */
Status assemble_refined(Pool *pool, const Space *space, Csr *matrix, double *rhs, Error *error);

#endif
