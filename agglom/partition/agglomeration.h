/* Nested levels of agglomerates on a mesh. The coarsest is made first and each finer one by
 * splitting it, so they nest, and each cell lies in one face-connected agglomerate of each. */
#ifndef CAIRN_AGGLOM_PARTITION_AGGLOMERATION_H
#define CAIRN_AGGLOM_PARTITION_AGGLOMERATION_H

#include "agglom/partition/cell_graph.h"
#include "agglom/partition/partition.h"

enum { MAX_AGGLOMERATION_LEVELS = 32 };

/* The finest level follows `diameter` if that is positive, or else `parts`, or else `size`. */
typedef struct {
    double diameter;
    Index parts;
    double size;
    double factor; /* how many times larger the agglomerates of the next level are; above 1 */
    int levels;    /* the most; there are fewer once nothing more can be joined */
    Index enough;  /* a level with no more agglomerates than this is the last */
    bool binary;   /* rounds the finest count up to a power of two, as Dobrev does */
    bool mix_regions;
    bool polish; /* each level, as the compact partitioner always does */
    PartitionOptions partition;
} AgglomerationPlan;

typedef struct {
    int count;
    Aggregates levels[MAX_AGGLOMERATION_LEVELS]; /* finest first; each labels the cells */
    double seconds[MAX_AGGLOMERATION_LEVELS];
    Index pieces; /* the connected pieces, within regions unless they mix: no level has fewer */
} Agglomeration;

Status agglomeration_create(Pool *pool, const CellGraph *cells, const AgglomerationPlan *plan,
                            Agglomeration *agglomeration, Error *error);

/* Adds coarser levels above those that are there, each `factor` times smaller. */
Status agglomeration_extend(Pool *pool, const CellGraph *cells, const AgglomerationPlan *plan,
                            Agglomeration *agglomeration, Error *error);

/* Polishes the finest of the levels that are there. Each agglomerate stays near its size. */
Status agglomeration_polish(const CellGraph *cells, const AgglomerationPlan *plan,
                            Agglomeration *agglomeration, Error *error);

#endif
