/* A rank's rows of a distributed matrix, split as hypre's ParCSR splits them. */
#ifndef CAIRN_PARALLEL_ROW_BLOCK_H
#define CAIRN_PARALLEL_ROW_BLOCK_H

#include "linalg/csr.h"

typedef int64_t GlobalIndex;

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

/* The place of a seen unknown among the rank's own, or NO_INDEX for a ghost. */
static inline Index numbering_own(const Numbering *numbering, Index seen) {
    const GlobalIndex own = numbering->global[seen] - numbering->share.first;
    return own >= 0 && own < numbering->share.count ? (Index)own : NO_INDEX;
}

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

#endif
