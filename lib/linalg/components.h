/* The connected components of a matrix, on any number of ranks. */
#ifndef CAIRN_LINALG_COMPONENTS_H
#define CAIRN_LINALG_COMPONENTS_H

#include "linalg/border.h"

/* All ranks share the numbers, which follow the order of first appearance. */
typedef struct {
    Index count;
    Index *of_row; /* NO_INDEX for a row that is left out */
} Components;

/* Entries larger than `threshold` in size join two rows. `left_out` and `border` may be NULL.
 * Collective. */
Status components_find(Pool *pool, const Csr *own, const Border *border, double threshold,
                       const bool *left_out, Components *components, Error *error);

#endif
