/* Splitting a graph into parts that are connected and not empty, from the top down. The same
 * graph and options always give the same labels. */
#ifndef CAIRN_AGGLOM_PARTITION_PARTITION_H
#define CAIRN_AGGLOM_PARTITION_PARTITION_H

#include "agglom/partition/geometry.h"

typedef enum {
    PARTITIONER_FAST,      /* few METIS calls for large pieces, a light splitter for small ones */
    PARTITIONER_BISECTION, /* one METIS bisection of every piece, as Dobrev has it */
    PARTITIONER_KWAY,      /* METIS k-way, into as many parts at a time as it can take */
    PARTITIONER_ROUGH,     /* METIS only for large pieces and uneven weights: enough for a solver */
    /* These two need a mesh: see shaping.h. A bare graph is split as by the first. */
    PARTITIONER_GEOMETRIC, /* planes across the axes */
    PARTITIONER_COMPACT    /* the rounder of geometric and fast, both polished */
} Partitioner;

#define PARTITIONER_NAMES "fast|bisection|kway|rough"
#define MESH_PARTITIONER_NAMES PARTITIONER_NAMES "|geometric|compact"

/* All zero is the default. */
typedef struct {
    Partitioner partitioner;
    int seed;
} PartitionOptions;

/* Splits each of the connected `parents` into exactly as many children as `wanted` says: from one
 * to its size. The children of a parent are numbered consecutively. */
Status partition_split(Pool *pool, const Graph *graph, const Aggregates *parents,
                       const Index *wanted, const PartitionOptions *options, Aggregates *children,
                       Error *error);

/* The same by planes. */
Status partition_split_by_planes(Pool *pool, const Geometry *geometry, const Aggregates *parents,
                                 const Index *wanted, int seed, Aggregates *children, Error *error);

/* Shares parts among groups in proportion to their sizes, at least one each: Webster's method. */
void partition_apportion(Index groups, const Index *start, Index total, Index *parts);

/* As partition_split, for `count` children in all, shared out by size. There are more only if there
 * are more parents, and fewer only if there are fewer nodes. */
Status partition_refine(Pool *pool, const Graph *graph, const Aggregates *parents, Index count,
                        const PartitionOptions *options, Aggregates *children, Error *error);

/* Splits any graph into connected parts with `size` nodes on average. */
Status partition_by_size(Pool *pool, const Graph *graph, double size,
                         const PartitionOptions *options, Aggregates *parts, Error *error);

#endif
