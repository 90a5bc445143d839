/* The Galerkin product on several ranks.
 *
 * Our serial kernels give Q' D Q for the own blocks D of A and Q of P. What that lacks comes from
 * the entries of A that are foreign, or touch a row of P with foreign entries. They form a thin
 * matrix T along the cuts between ranks, so hypre's triple product P' T P is cheap; the own part of
 * T, which it counts again, is taken off. */
#ifndef CAIRN_PARALLEL_CROSSING_H
#define CAIRN_PARALLEL_CROSSING_H

#include "solve/system.h"

/* coarse = P' A P, given Q' D Q. Collective. */
Status crossing_complete(Pool *pool, const System *system, const RowBlock *prolongation,
                         const Csr *own_product, RowBlock *coarse, Error *error);

#endif
