/* Prolongations from aggregates: P = S P0, where P0 is 1 on each aggregate. */
#ifndef CAIRN_AGGLOM_AMG_SMOOTHED_PROLONGATION_H
#define CAIRN_AGGLOM_AMG_SMOOTHED_PROLONGATION_H

#include "agglom/partition/aggregation.h"
#include "multilevel/hierarchy.h"

typedef enum {
    SMOOTHING_NONE,     /* S = I */
    SMOOTHING_UNSCALED, /* S = I - 2 A / |A|, in the maximum norm, as Dobrev has it */
    SMOOTHING_SCALED,   /* S = I - 2 D^-1 A / |D^-1 A|, which suits jumps better */
    SMOOTHING_FILTERED  /* a damped Jacobi step along the strong links alone: the sparsest */
} Smoothing;

#define SMOOTHING_NAMES "none|unscaled|scaled|filtered"

typedef struct {
    Smoothing smoothing;
    const Strength *strength; /* for the filtered form */
    double damping;           /* likewise; 2/3 is the classical choice */
    double truncation; /* drops weights below this share of their row's largest; row sums stay */
} ProlongationRule;

Status smoothed_prolongation(Pool *pool, const Csr *matrix, const Aggregates *aggregates,
                             const ProlongationRule *rule, Csr *prolongation, Error *error);

/* The same for the coarsest level of a hierarchy on any number of ranks. `seen` is its
 * border_seen_matrix, and the aggregates label the rank's own unknowns. `pool` gets the
 * prolongation alone, and `scratch` what goes with it. If `may_move`, a small level goes to fewer
 * ranks. */
Status smoothed_coarsening(Pool *pool, Pool *scratch, const System *system, const Csr *seen,
                           const Aggregates *aggregates, const ProlongationRule *rule,
                           bool may_move, Coarsening *coarsening, Error *error);

#endif
