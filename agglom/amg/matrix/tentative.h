/* The tentative prolongation of Vanek, Mandel and Brezina for several vectors. */
#ifndef CAIRN_AGGLOM_AMG_MATRIX_TENTATIVE_H
#define CAIRN_AGGLOM_AMG_MATRIX_TENTATIVE_H

#include "agglom/partition/aggregation.h"
#include "system/system.h"

/* An orthonormal basis of the vectors on each aggregate of nodes. Each has a column for every
 * vector; one that adds nothing there is zero. `coarse` gets the vectors in that basis, with an
 * aggregate as its node. */
Status tentative_fit(Pool *pool, Index rows, const Nodes *nodes, const Aggregates *aggregates,
                     Csr *tentative, Nodes *coarse, Error *error);

/* One damped block Jacobi step on the first `rows` rows of a tentative prolongation with blocks
 * `width` wide. The rows beyond are left empty. */
Status tentative_smooth(Pool *pool, const Csr *seen, Index rows, int node_size, int width,
                        double damping, const Csr *tentative, Csr *smoothed, Error *error);

#endif
