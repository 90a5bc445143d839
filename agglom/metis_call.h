/* The one place that calls METIS (Karypis and Kumar). */
#ifndef CAIRN_AGGLOM_METIS_CALL_H
#define CAIRN_AGGLOM_METIS_CALL_H

#include "agglom/graph.h"

/* METIS prints complaints when a group could come out empty, so it is given at least this many
 * nodes for each. */
enum { METIS_SMALLEST_GROUP = 4 };

/* Cuts a graph into two or more groups, sized to hold `parts` equal parts between them: by
 * bisection if there are two, otherwise k-way. A group may be disconnected or empty. Safe to call
 * from several threads, and leaves the C library's random state as it was. */
Status metis_divide(const Graph *graph, Index groups, Index parts, int seed, Index *group,
                    Error *error);

#endif
