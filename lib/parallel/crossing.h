/* The Galerkin product on several ranks.
 *
 * Our serial kernels give Q' D Q for the own blocks D of A and Q of P. What that lacks comes from a
 * thin matrix T along the cuts, so hypre's triple product P' T P is cheap. The part of it that
 * Q' D Q has already is taken off. */
#ifndef CAIRN_PARALLEL_CROSSING_H
#define CAIRN_PARALLEL_CROSSING_H

#include "parallel/thin.h"

/* P' A P less Q' D Q. The prolongation needs only the rows that have a foreign entry, in it or in
 * the matrix, and their neighbours. Collective. */
Status crossing_terms(Pool *pool, const System *system, const SomeRows *prolongation,
                      RowBlock *lacking, Error *error);

/* The own block of P' A P, from Q' D Q and what that lacks. */
Status crossing_add(Pool *pool, const Csr *own_product, const Csr *lacking, Csr *sum, Error *error);

#endif
