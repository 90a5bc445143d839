/* Seeded matrices and vectors for the tests of the kernels. */
#ifndef CAIRN_TESTS_LINALG_RANDOM_MATRICES_H
#define CAIRN_TESTS_LINALG_RANDOM_MATRICES_H

#include "core/random.h"
#include "linalg/csr.h"

double *seeded_vector(Pool *pool, Random *random, Index size);

/* About `per_row` entries in each row, anywhere. */
Csr seeded_rectangle(Pool *pool, Random *random, Index rows, Index columns, int per_row);

/* Symmetric and diagonally dominant, with random entries at the given offsets from the diagonal,
 * each moved by up to `jitter`. */
Csr seeded_banded(Pool *pool, Random *random, Index rows, const Index *offsets, int offset_count,
                  Index jitter);

/* The largest difference, over the largest entry of `expected`. */
double relative_gap(Index size, const double *found, const double *expected);

/* The relative gap between `coarse` and P' A P, applied to a random vector. */
double galerkin_gap(Pool *pool, const Csr *matrix, const Csr *prolongation, const Csr *coarse);

#endif
