/* Splitting with an eye to shape: cuts by planes, polishing, and the choice between two starts. */
#ifndef CAIRN_AGGLOM_PARTITION_SHAPING_H
#define CAIRN_AGGLOM_PARTITION_SHAPING_H

#include "agglom/partition/partition.h"

/* The graph to be split, and what else is known about its nodes. */
typedef struct {
    const Graph *graph;
    const Geometry *geometry; /* NULL if the options need none */
    bool has_jumps;           /* of kappa, which the cuts are to follow and planes cannot */
    PartitionOptions options;
    bool polish;
} Shaping;

/* As partition_split. Polishing keeps each child near the mean size within its parent. */
Status shaping_split(Pool *pool, const Shaping *shaping, const Aggregates *parents,
                     const Index *wanted, Aggregates *children, Error *error);

/* As partition_refine. Polishing also leaves no child with over 1.5 times the mean size of all,
 * where the parents allow it. */
Status shaping_refine(Pool *pool, const Shaping *shaping, const Aggregates *parents, Index count,
                      Aggregates *children, Error *error);

#endif
