/* The low-energy modes of each aggregate, as a tentative prolongation. */
#ifndef CAIRN_AGGLOM_AMG_LOCAL_MODES_H
#define CAIRN_AGGLOM_AMG_LOCAL_MODES_H

#include "agglom/amg/neumann.h"

typedef struct {
    double tolerance;
    /* If positive, the tolerance is lowered, to a quarter at most, until the modes of adjacent
     * aggregates form no more pairs than this. */
    double most_pairs;
} ModeLimits;

/* Solves S v = lambda D v on each aggregate, where S is its Neumann matrix with the rim eliminated
 * and D the diagonal of `matrix`. The columns span the v with lambda up to the tolerance, and the
 * lowest unless the smoother can deal with it. `owners` gives the aggregate of each column. */
Status local_modes(Pool *pool, const Csr *matrix, const NeumannLevel *level, ModeLimits limits,
                   Csr *tentative, Aggregates *owners, Error *error);

#endif
