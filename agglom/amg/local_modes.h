/* The low-energy modes of each aggregate, as a tentative prolongation. */
#ifndef CAIRN_AGGLOM_AMG_LOCAL_MODES_H
#define CAIRN_AGGLOM_AMG_LOCAL_MODES_H

#include "agglom/amg/neumann.h"

/* Where an aggregate's matrix S comes from. */
typedef enum {
    LOCAL_ELEMENTS, /* its Neumann matrix, with the rim eliminated */
    LOCAL_EDGES,    /* the negative couplings within it, as a graph Laplacian */
    LOCAL_NOTHING   /* it is left to the smoother */
} LocalSource;

typedef struct {
    const LocalSource *sources; /* of each aggregate */
    double tolerance;
    /* If positive, the tolerance is lowered, to a quarter at most, until the modes of adjacent
     * aggregates form no more pairs than this. */
    double most_pairs;
    /* A nodal basis is 1 at one unknown each and 0 at those of the others, so a constant stays a
     * constant on the next level. Otherwise the basis is orthogonal in the energy. */
    bool nodal;
} ModeRule;

/* Solves S v = lambda D v on each aggregate, for the diagonal D of `matrix`. The columns span the v
 * with lambda up to the tolerance, and the lowest unless the smoother can deal with it. `owners`
 * gives the aggregate of each column. */
Status local_modes(Pool *pool, const Csr *matrix, const NeumannLevel *level, ModeRule rule,
                   Csr *tentative, Aggregates *owners, Error *error);

#endif
