#ifndef CAIRN_PARALLEL_OWNERS_H
#define CAIRN_PARALLEL_OWNERS_H

#include "agglom/partition/graph.h"

/* Gives each node a rank, by METIS. With fewer nodes than ranks, some ranks get none. */
Status owners_of_graph(Pool *pool, const Graph *graph, int ranks, Index **owners, Error *error);

#endif
