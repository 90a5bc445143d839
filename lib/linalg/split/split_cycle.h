/* A cycle whose finest level is split, opened up so that CG can take its steps within the passes.
 */
#ifndef CAIRN_LINALG_SPLIT_SPLIT_CYCLE_H
#define CAIRN_LINALG_SPLIT_SPLIT_CYCLE_H

#include "linalg/split/split.h"

/* split_down and split_up for the whole matrix, on any number of ranks. */
typedef struct {
    void *state;
    void (*down)(void *state, const SplitVectors *vectors, const double *alpha, SplitSums *sums);
    void (*up)(void *state, const SplitVectors *vectors, const double *beta, SplitSums *sums);
    Offset window_size;
    bool takes_lanes; /* never on several ranks, whose messages carry one */
    /* The image is A p itself. It may then be `swept`, and the next way up needs p in its place. */
    bool multiplies;
} SplitLegs;

typedef struct SplitCycle {
    void *state;
    const SplitLegs *legs;
    SplitVectors vectors; /* the caller adds r, swept, p, image and x */
    /* Finds coarse_x, and adds coarse_r . coarse_x to the energy. */
    void (*correct)(void *state, SplitSums *sums);
    /* The same cycle with a width of LANE_COUNT; or NULL.
     */
    Status (*widen)(Pool *pool, void *state, struct SplitCycle *wide, Error *error);
} SplitCycle;

#endif
