/* Sparse matrix products. */
#ifndef CAIRN_LINALG_PRODUCT_H
#define CAIRN_LINALG_PRODUCT_H

#include "linalg/csr.h"

#include <math.h>

/* Whether an entry of a Galerkin product is what rounding left of terms that cancel. Dropping
 * these keeps a 7-point stencil from growing to 15 points. */
static inline bool is_rounding_noise(double entry, double row_diagonal, double column_diagonal) {
    return fabs(entry) <= 4e-15 * MIN(fabs(row_diagonal), fabs(column_diagonal));
}

/* coarse = P' A P. A symmetric A gives an exactly symmetric result, at less cost and without
 * rounding noise. */
Status csr_galerkin(Pool *pool, const Csr *matrix, const Csr *prolongation, bool symmetric,
                    Csr *coarse, Error *error);

/* The same, for a caller who has P' already. */
Status csr_triple_product(Pool *pool, const Csr *restriction, const Csr *matrix,
                          const Csr *prolongation, bool symmetric, Csr *coarse, Error *error);

/* The whole matrix from its lower triangle, whose rows may be unsorted and are used up. Rounding
 * noise is dropped. */
Status csr_mirror(Pool *pool, const Csr *lower, Csr *whole, Error *error);

/* sum = half + half', likewise. Releases the pool that owns `half`, as early as it can. */
Status csr_add_transpose(Pool *pool, Pool *half_pool, const Csr *half, Csr *sum, Error *error);

/* If each row is a single 1 or empty, as in a prolongation to DG or from plain aggregates, lists
 * their columns, with `none` for an empty row. Otherwise the list is NULL. */
Status csr_find_labels(Pool *pool, const Csr *matrix, Index none, const Index **labels,
                       Error *error);

#endif
