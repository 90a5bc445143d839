/* Ways to cut one connected graph into connected groups without METIS, and to mend its results. */
#ifndef CAIRN_AGGLOM_PARTITION_DIVIDE_H
#define CAIRN_AGGLOM_PARTITION_DIVIDE_H

#include "agglom/partition/graph.h"
#include "core/random.h"

#include <math.h>

enum { LARGEST_LIGHT_GRAPH = 64 };

/* Three arrays with an entry for each node, and one to spare. */
typedef struct {
    Index *queue;
    Index *piece;
    Index *tally;
} DivideWork;

/* The whole parts that go to a half with room for `share` of them. */
static inline double divide_held(double share, Index parts) {
    return MAX(1, MIN(parts - 1, (Index)(share + 0.5)));
}

/* By how much the parts of the smaller half are then too large or too small, relatively. */
static inline double divide_excess(double share, Index parts) {
    const double held = divide_held(share, parts);
    return fabs(share - held) / MIN(held, parts - held);
}

/* Bisects a graph of 2 to LARGEST_LIGHT_GRAPH nodes, for `parts` equal parts to be shared between
 * the halves. At this size the overhead of a METIS call would be most of its cost. */
void divide_lightly(const Graph *graph, Index parts, Random *random, Index *group);

/* Bisects by which of two far-apart nodes is nearer, in a few passes over the graph. The cut is
 * rougher than one by METIS, and may leave stray pieces. */
void divide_by_distance(const Graph *graph, Index parts, const DivideWork *work, Index *group);

/* Cuts exactly `parts` subtrees off a spanning tree, in linear time. The last resort for graphs,
 * such as stars, that have no even cut into connected halves. */
void divide_along_tree(const Graph *graph, Index parts, const DivideWork *work, Index *group);

/* Keeps the largest piece of each group and hands the other pieces to their neighbours. Renumbers
 * the groups that are not empty, and returns how many there are. */
Index divide_reconnect(const Graph *graph, Index groups, const DivideWork *work, Index *group);

#endif
