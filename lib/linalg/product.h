/* Sparse matrix products. */
#ifndef CAIRN_LINALG_PRODUCT_H
#define CAIRN_LINALG_PRODUCT_H

#include "linalg/csr.h"

Status csr_product(Pool *pool, const Csr *left, const Csr *right, Csr *product, Error *error);

/* coarse = P' A P. A symmetric A gives an exactly symmetric result, at less cost. Entries that
 * cancel to rounding noise are dropped. */
Status csr_galerkin(Pool *pool, const Csr *matrix, const Csr *prolongation, bool symmetric,
                    Csr *coarse, Error *error);

#endif
