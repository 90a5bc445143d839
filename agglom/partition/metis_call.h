/* The one place that calls METIS (Karypis and Kumar). */
#ifndef CAIRN_AGGLOM_PARTITION_METIS_CALL_H
#define CAIRN_AGGLOM_PARTITION_METIS_CALL_H

#include "agglom/partition/graph.h"

/* The k-way routine prints complaints if a group runs empty on its way, as happens when groups are
 * tiny or so many that their shares drift in single precision. These limits keep well clear. */
enum { METIS_SMALLEST_GROUP = 16, METIS_MOST_GROUPS = 256 };

/* Cuts a graph into two or more groups, sized to hold `parts` equal parts between them: by
 * bisection if there are two, otherwise k-way. A group may be disconnected or empty. Safe to call
 * from several threads, and leaves the C library's random state as it was. */
Status metis_divide(const Graph *graph, Index groups, Index parts, int seed, Index *group,
                    Error *error);

#endif
