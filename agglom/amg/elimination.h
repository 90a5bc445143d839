/* Symmetric Gaussian elimination for matrices of some tens to hundreds of rows, where a call to
 * LAPACK would cost more than the work, and many entries are zero. */
#ifndef CAIRN_AGGLOM_AMG_ELIMINATION_H
#define CAIRN_AGGLOM_AMG_ELIMINATION_H

#include "linalg/dense_block.h"

/* A symmetric matrix with a diagonal of at most about 1, padded with zeros to whole groups of four
 * rows and columns. Only the entries from the diagonal on count. */
typedef struct {
    Index fours;
    Four *entries;
} Padded;

static inline Index fours_in(Index count) {
    return (count + 3) / 4;
}

static inline Offset padded_length(Index fours) {
    return 4 * (Offset)fours * fours;
}

static inline double *padded_row(const Padded *matrix, Index row) {
    return (double *)(matrix->entries + (Offset)row * matrix->fours);
}

/* Eliminates so many groups of rows from matrix + shift I, which leaves U of U' D^-1 U in those and
 * the Schur complement after them. With a positive shift it fails unless those rows are safely
 * definite. */
bool padded_eliminate(const Padded *matrix, Index groups, double shift, double *inverse_pivots);

#endif
