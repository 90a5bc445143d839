/* Plain p1 and q1 on a box, with neither connectivity nor a pattern. */
#ifndef CAIRN_FEM_ASSEMBLY_ASSEMBLE_BOX_H
#define CAIRN_FEM_ASSEMBLY_ASSEMBLE_BOX_H

#include "fem/space/space.h"

/* Adds the source to `rhs`, unless that is NULL. Boundary data are left to the caller. */
Status assemble_box(Pool *pool, const Space *space, Csr *matrix, double *rhs, Error *error);

#endif
