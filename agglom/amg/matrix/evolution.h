/* The evolution measure of strength (Olson, Schroder and Tuminaro): how far two Jacobi steps carry
 * a point source to each neighbour. A positive entry then weakens the paths that it opposes, where
 * the size of the entries alone would ignore it. */
#ifndef CAIRN_AGGLOM_AMG_MATRIX_EVOLUTION_H
#define CAIRN_AGGLOM_AMG_MATRIX_EVOLUTION_H

#include "linalg/csr.h"

/* A matrix with the same row sums, which borrows the pattern, and has those couplings. */
Status evolved_couplings(Pool *pool, const Csr *matrix, Csr *evolved, Error *error);

#endif
