/* Whether a bare matrix is symmetric, or would be with its rows rescaled. All is collective. */
#ifndef CAIRN_SYSTEM_BARE_SYMMETRY_H
#define CAIRN_SYSTEM_BARE_SYMMETRY_H

#include "system/system.h"

/* As csr_is_symmetric, on any number of ranks. */
Status symmetry_test(const System *system, double tolerance, bool *symmetric, Error *error);

/* Factors s with s_i a_ij = s_j a_ji along a spanning forest. They make the matrix symmetric if
 * any factors do. The pattern may rule that out. */
Status symmetry_find_factors(const System *system, double *factor, bool *is_possible, Error *error);

/* Gives the two triangles of a block their mean, and keeps its row sums. */
void symmetry_impose(const Csr *own);

#endif
