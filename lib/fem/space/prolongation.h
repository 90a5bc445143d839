#ifndef CAIRN_FEM_SPACE_PROLONGATION_H
#define CAIRN_FEM_SPACE_PROLONGATION_H

#include "fem/space/space.h"

/* The matrix that expresses the functions of `coarse` in the unknowns of `fine`. The two spaces
 * lie on the same mesh level, or `coarse` on the one below. */
Status space_prolongation(Pool *pool, const Space *coarse, const Space *fine, Csr *prolongation,
                          Error *error);

#endif
