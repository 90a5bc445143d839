/* The entries of a distributed matrix that lie in other ranks' columns. The rank's own block is an
 * ordinary matrix for the serial kernels, and this is what is added to their result. */
#ifndef CAIRN_LINALG_BORDER_H
#define CAIRN_LINALG_BORDER_H

#include "linalg/row_block.h"
#include "linalg/team.h"

typedef struct Border {
    Team *team;
    RowBlock block;       /* without its own part */
    Offset total_entries; /* of the whole matrix */
    Index count;
    Index *rows;    /* those that have foreign entries */
    Index *places;  /* of these in the block: the same, unless a prolongation leaves rows out */
    double *values; /* one for each ghost */
    void *exchange;
    /* Sets the values to the owners' entries of x. Collective, as is all that follows. */
    void (*fetch)(const struct Border *border, const double *x);
    /* Adds the values to the owners' entries of y. */
    void (*send_back)(const struct Border *border, double *y);
} Border;

/* y += F x, for the foreign entries F. */
void border_add(const Border *border, const double *x, double *y);

/* y += F' x */
void border_add_transposed(const Border *border, const double *x, double *y);

/* Appends the ghosts' entries to a vector of `size` own ones. A NULL border does nothing. */
void border_extend(const Border *border, Index size, double *x);

/* The square matrix that a rank sees: its own unknowns, then its ghosts, whose rows hold their
 * diagonal entry alone. A NULL border borrows the own block. */
Status border_seen_matrix(Pool *pool, const Csr *own, const Border *border, Csr *seen,
                          Error *error);

#endif
