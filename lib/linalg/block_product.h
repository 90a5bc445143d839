/* The Galerkin product for a prolongation whose columns come in blocks. */
#ifndef CAIRN_LINALG_BLOCK_PRODUCT_H
#define CAIRN_LINALG_BLOCK_PRODUCT_H

#include "linalg/csr.h"

enum { WIDEST_PRODUCT_BLOCK = 8 };

/* As csr_galerkin for a symmetric matrix. Each row of P must store its blocks of `width` columns
 * whole. */
Status csr_galerkin_by_blocks(Pool *pool, const Csr *matrix, const Csr *prolongation, int width,
                              Csr *coarse, Error *error);

#endif
