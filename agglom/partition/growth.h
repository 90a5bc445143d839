/* Agglomerates grown from the bottom up, at the cost of a few passes over the cells. Seeds are
 * groups of strongly coupled unknowns. Each cell goes to the seed that has most of its nodes, and
 * what lies apart from the bulk of its seed joins a neighbour. */
#ifndef CAIRN_AGGLOM_PARTITION_GROWTH_H
#define CAIRN_AGGLOM_PARTITION_GROWTH_H

#include "agglom/partition/graph.h"
#include "system/system.h"

/* How a method makes its finest agglomerates. */
typedef enum { FINEST_GROWN, FINEST_PARTITIONED } Finest;

#define FINEST_NAMES "grown|partitioned"

/* Each agglomerate is connected by facets, and lies within one region unless they may mix. */
typedef struct {
    Aggregates cells;
    /* Each row goes with an agglomerate that touches it, or with none if it is in no seed. The
     * agglomerates that have rows come first. */
    Aggregates rows;
    Graph contacts; /* between those that share a facet within a region; an edge may repeat */
} Grown;

/* The system has the space of its matrix, and `seeds` label its rows. */
Status agglomerates_grow(Pool *pool, const System *system, const Aggregates *seeds,
                         bool mix_regions, Grown *grown, Error *error);

#endif
