/* Levels whose finest agglomerates are grown, so that METIS sees only the graph of those. */
#ifndef CAIRN_AGGLOM_AMG_GROWN_LEVELS_H
#define CAIRN_AGGLOM_AMG_GROWN_LEVELS_H

#include "agglom/amg/smoothed_prolongation.h"
#include "agglom/partition/agglomeration.h"
#include "agglom/partition/joining.h"

typedef struct {
    JoiningPlan joining;
    bool mix_regions;
    double threshold;      /* of the strong couplings */
    ProlongationRule rule; /* without its strength */
} GrowthPlan;

/* Completes a hierarchy. `system` is its coarsest level, with the space of that. Unless `record`
 * is NULL it gets the agglomerates of each new level, which `pool` then owns. */
Status grown_levels_add(Pool *pool, Hierarchy *hierarchy, const System *system,
                        const GrowthPlan *plan, Agglomeration *record, Error *error);

#endif
