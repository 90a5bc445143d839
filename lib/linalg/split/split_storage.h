/* What a split level holds. */
#ifndef CAIRN_LINALG_SPLIT_SPLIT_STORAGE_H
#define CAIRN_LINALG_SPLIT_SPLIT_STORAGE_H

#include "linalg/restriction.h"
#include "linalg/split/split.h"

/* Blocks are swept as they are numbered, but those of the seam after all others. */
typedef struct {
    int block_size;
    bool *on_seam;   /* for each block; both are NULL on one thread */
    bool *near_seam; /* on it, or coupled to an earlier block that is */
} SweepOrder;

static inline bool sweep_precedes(const SweepOrder *order, Index block, Index other) {
    const bool *const on_seam = order->on_seam;
    return on_seam == NULL || on_seam[block] == on_seam[other] ? block < other : on_seam[other];
}

/* The block rows of L that belong to one thread, as square tiles, each stored by columns. */
typedef struct {
    Range rows;
    Offset *start;
    Index *column; /* the first of each tile */
    double *value;
    /* If P only copies, Q is L with other columns. These count from the window, and NO_INDEX adds
     * nothing. Otherwise NULL. */
    Index *coarse_column;
    Range window; /* the coarse unknowns that they reach */
    Offset place; /* of the window in the workspace */
} Strip;

/* Consecutive block rows that are swept together. */
typedef struct {
    Range rows;
    const Strip *strip;
} Stretch;

struct Split {
    SweepOrder order;
    Index size;
    Index coarse_size;
    int parts;
    Strip strips[MAX_THREADS];
    Stretch *stretches;
    Index first_stretch[MAX_THREADS + 2]; /* of each part, and then of the seam */
    double *diagonal;                     /* the lower triangle of each block; then its factors */
    Restriction coupling;                 /* -Q', unless the strips have Q */
    Offset window_size;                   /* of all strips; 0 unless they have */
    size_t bytes;                         /* that one pass reads */
};

static inline int triangle_size(int side) {
    return side * (side + 1) / 2;
}

/* The diagonal entry of a row, which may be changed before split_factor. */
static inline double *split_diagonal(const Split *split, Index row) {
    const int size = split->order.block_size;
    return split->diagonal + (Offset)(row / size) * triangle_size(size) +
           triangle_size(row % size + 1) - 1;
}

#endif
