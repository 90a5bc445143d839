/* Levels whose finest agglomerates are grown, so that METIS sees only the graph of those. */
#ifndef CAIRN_AGGLOM_AMG_GROWN_LEVELS_H
#define CAIRN_AGGLOM_AMG_GROWN_LEVELS_H

#include "agglom/amg/smoothed_prolongation.h"
#include "agglom/partition/agglomeration.h"

typedef struct {
    Index largest_graph; /* for METIS; the agglomerates of larger levels go on growing */
    double factor;       /* how many agglomerates METIS puts in one of the next level */
    bool mix_regions;
    PartitionOptions partition;
    double threshold;      /* of the strong couplings */
    ProlongationRule rule; /* without its strength */
} GrowthPlan;

/* Completes a hierarchy. `system` is its coarsest level, with the space of that. Unless `record`
 * is NULL it gets the agglomerates of each new level, which `pool` then owns. */
Status grown_levels_add(Pool *pool, Hierarchy *hierarchy, const System *system,
                        const GrowthPlan *plan, Agglomeration *record, Error *error);

#endif
