#ifndef CAIRN_FEM_IMMERSED_CUT_PROLONGATION_H
#define CAIRN_FEM_IMMERSED_CUT_PROLONGATION_H

#include "fem/space/space.h"

/* Turns the matrix of space_prolongation, which the pool owns, into Jo and Kwak's: it takes the
 * values or edge means of the immersed functions of `coarse`, a nodal space, and averages them
 * where they jump. */
Status prolongation_add_kinks(Pool *pool, const Space *coarse, const Space *fine, Csr *prolongation,
                              Error *error);

#endif
