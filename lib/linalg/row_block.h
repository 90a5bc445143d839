/* A rank's rows of a distributed matrix, split as hypre's ParCSR splits them. */
#ifndef CAIRN_LINALG_ROW_BLOCK_H
#define CAIRN_LINALG_ROW_BLOCK_H

#include "linalg/csr.h"

/* The consecutive unknowns that a rank owns; those of lower ranks come first. */
typedef struct {
    GlobalIndex first;
    Index count;
    GlobalIndex total; /* of all ranks */
} Share;

/* The global numbers of the unknowns that a rank sees: its own and its ghosts. */
typedef struct {
    Share share;
    Index count;
    const GlobalIndex *global;
} Numbering;

/* The place of an unknown among the rank's own, or NO_INDEX if another rank owns it. */
static inline Index share_place(Share share, GlobalIndex global) {
    return global >= share.first && global < share.first + share.count
               ? (Index)(global - share.first)
               : NO_INDEX;
}

/* The same for a seen unknown. */
static inline Index numbering_own(const Numbering *numbering, Index seen) {
    return share_place(numbering->share, numbering->global[seen]);
}

/* For `count` seen unknowns that begin with the own ones; the ghosts get no numbers. */
Status numbering_in_order(Pool *pool, Share share, Index count, Numbering *numbering, Error *error);

/* For qsort and bsearch. */
int global_index_compare(const void *a, const void *b);

typedef struct {
    Share rows;
    Share columns;
    Csr own;             /* the entries in the rank's own columns */
    Csr foreign;         /* the others, with a column for each ghost */
    GlobalIndex *ghosts; /* the global columns of `foreign`, ascending */
} RowBlock;

/* The own rows of a matrix between seen unknowns. Those rows must be complete; the others are not
 * read. Sends no message. */
Status row_block_from_seen(Pool *pool, const Csr *seen, const Numbering *rows,
                           const Numbering *columns, RowBlock *block, Error *error);

/* The same for a square matrix of the pool, which is used up. The own unknowns must be seen in
 * their order. */
Status row_block_take_seen(Pool *pool, const Csr *seen, const Numbering *numbering, RowBlock *block,
                           Error *error);

/* Rows with global column numbers, in any order. Entries that repeat are added. */
typedef struct {
    Index count;
    Offset *row_start;
    GlobalIndex *column;
    double *value;
} GlobalRows;

/* Only row_start is cleared. */
Status global_rows_allocate(Pool *pool, Index count, Offset entries, GlobalRows *rows,
                            Error *error);

/* The same rows with the own columns first, and then the ghosts that they use. */
Status global_rows_to_seen(Pool *pool, const GlobalRows *rows, Share share, Csr *seen,
                           Numbering *columns, Error *error);

Status row_block_from_global(Pool *pool, const GlobalRows *rows, Share row_share,
                             Share column_share, RowBlock *block, Error *error);

#endif
