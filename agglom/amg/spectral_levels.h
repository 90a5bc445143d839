/* The coarsening of `spectral`: agglomerates, their modes, and a smoothed prolongation. */
#ifndef CAIRN_AGGLOM_AMG_SPECTRAL_LEVELS_H
#define CAIRN_AGGLOM_AMG_SPECTRAL_LEVELS_H

#include "agglom/partition/partition.h"
#include "multilevel/hierarchy.h"

/* The keys of the method. */
typedef struct {
    bool grown;
    bool edges; /* stand for the elements where they suffice; only if grown */
    double tolerance;
    double fill;
    int size;
    int factor;
    double damping;
    double threshold;
    PartitionOptions partition;
} SpectralPlan;

/* Completes a hierarchy. `system` is its coarsest level, with the space of that. */
Status spectral_levels_add(Hierarchy *hierarchy, const System *system, const SpectralPlan *plan,
                           Error *error);

#endif
