/* The local Neumann matrices of a level: one semidefinite matrix for each aggregate of unknowns,
 * on the agglomerate of elements round it. They add up to the matrix of the level. */
#ifndef CAIRN_AGGLOM_AMG_NEUMANN_H
#define CAIRN_AGGLOM_AMG_NEUMANN_H

#include "agglom/amg/element_matrices.h"
#include "agglom/partition/graph.h"

typedef struct {
    Index inner; /* the aggregate's own unknowns come first, ascending; the rest are its rim */
    Index *row;  /* of each local unknown on the level */
    Csr matrix;
} NeumannMatrix;

typedef struct {
    Aggregates aggregates;
    NeumannMatrix *local;
    bool too_large; /* one of them for dense algebra, so they are incomplete */
} NeumannLevel;

/* Both functions fill in a level that has its aggregates, which label so many rows. */

/* An element is shared between the aggregates of its nodes, in proportion. */
Status neumann_from_elements(Pool *pool, const Elements *elements, Index rows, NeumannLevel *level,
                             Error *error);

/* Each is the sum of P' N P over the finer matrices N that `groups` gives its label. */
Status neumann_from_finer(Pool *pool, const NeumannLevel *finer, const Csr *prolongation,
                          const Aggregates *groups, NeumannLevel *level, Error *error);

/* How many threads the dense work on a level is worth. */
int neumann_parts(const NeumannLevel *level);

#endif
