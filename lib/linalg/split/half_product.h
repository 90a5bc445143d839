/* Q = L P is half of the Galerkin product: P' A P = S + S' with S = (Q' + P' D / 2) P. */
#ifndef CAIRN_LINALG_SPLIT_HALF_PRODUCT_H
#define CAIRN_LINALG_SPLIT_HALF_PRODUCT_H

#include "linalg/split/split_storage.h"

typedef struct {
    const SweepOrder *order; /* that tells L, D and U apart */
    const Csr *matrix;
    const Csr *prolongation;
    const Csr *restriction;
    const Index *label; /* stands for a prolongation that only copies; or NULL */
} HalfFactors;

/* Gives -Q', with unsorted rows, unless there are labels. */
Status half_product(Pool *pool, const HalfFactors *factors, Csr *coupling, Pool *coarse_pool,
                    Csr *coarse, Error *error);

#endif
