/* The part of a Galerkin product that lies along the cuts between ranks. */
#ifndef CAIRN_PARALLEL_THIN_H
#define CAIRN_PARALLEL_THIN_H

#include "system/system.h"

/* A rank's rows of a prolongation, or some of them. */
typedef struct {
    RowBlock block;
    const Index *rows; /* which they are, ascending; NULL for all */
} SomeRows;

/* The entries of A that are foreign, or touch a row of P with foreign entries; and P. Both keep
 * only the rows that those entries involve, in a numbering of their own. */
typedef struct {
    Index count;
    Index *rows;
    RowBlock matrix;
    RowBlock prolongation;
} Thin;

/* `thin` starts all zero, and borrows the prolongation's ghosts. Collective. */
Status thin_create(Pool *pool, const System *system, const SomeRows *prolongation, Thin *thin,
                   Error *error);

#endif
