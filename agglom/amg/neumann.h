/* The local Neumann matrices of a level: one semidefinite matrix for each aggregate of unknowns,
 * on the agglomerate of elements round it. They add up to the matrix of the level, and each is
 * made when it is first required. */
#ifndef CAIRN_AGGLOM_AMG_NEUMANN_H
#define CAIRN_AGGLOM_AMG_NEUMANN_H

#include "agglom/amg/element_matrices.h"
#include "agglom/partition/graph.h"

enum { LARGEST_LOCAL_MATRIX = 5000 };

/* All zero until it is made. */
typedef struct {
    Index
        *row; /* of each local unknown on the level: the aggregate's own, ascending, then its rim */
    Csr matrix;
} NeumannMatrix;

typedef struct NeumannLevel {
    Pool pool; /* owns the level's arrays */
    Index rows;
    Aggregates aggregates;
    Members unknowns;
    NeumannMatrix *local;
    bool too_large; /* one of them for dense algebra, so they are incomplete */

    /* On the first level an element is shared between the aggregates of its nodes, in proportion.
     */
    const System *system;

    /* On the others each matrix is the sum of P' N P over finer ones. */
    struct NeumannLevel *finer; /* NULL on the first level */
    Members terms;              /* the finer aggregates of each */
    Csr prolongation;           /* which that owns */
} NeumannLevel;

/* Both functions complete a level that has its rows and their aggregates, and borrow the rest. */
Status neumann_from_elements(const System *system, NeumannLevel *level, Error *error);

/* `groups` gives each finer aggregate one of this level. */
Status neumann_from_finer(NeumannLevel *finer, const Csr *prolongation, const Aggregates *groups,
                          NeumannLevel *level, Error *error);

/* Makes the matrices of the wanted aggregates. */
Status neumann_require(NeumannLevel *level, const bool *is_wanted, Error *error);

/* How many threads the dense work on a level is worth. */
int neumann_parts(const NeumannLevel *level);

#endif
