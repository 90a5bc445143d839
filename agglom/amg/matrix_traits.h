/* What a small sample of its rows tells about a matrix. */
#ifndef CAIRN_AGGLOM_AMG_MATRIX_TRAITS_H
#define CAIRN_AGGLOM_AMG_MATRIX_TRAITS_H

#include "linalg/csr.h"

/* Whether the matrix looks like one of linear elements in 3D, where plain aggregates would leave
 * the second level nearly as full as the first. Two steps from a row then reach over 3.2 times as
 * many rows as one step does; in 2D they reach under 2.8 times as many. */
bool matrix_fills_quickly(const Csr *matrix);

/* Whether the skew part is a sizeable share of the couplings, as with convection. */
bool matrix_is_skewed(const Csr *matrix);

#endif
