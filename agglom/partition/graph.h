/* Undirected graphs with weighted edges: what the partitioner sees of a mesh or a matrix. */
#ifndef CAIRN_AGGLOM_PARTITION_GRAPH_H
#define CAIRN_AGGLOM_PARTITION_GRAPH_H

#include "agglom/partition/aggregation.h"

/* Each edge is listed once from either end, with one weight. There are no loops. */
typedef struct {
    Index nodes;
    Offset *start; /* nodes + 1 */
    Index *neighbour;
    float *weight; /* not negative; NULL if all are equal */
} Graph;

static inline float graph_weight(const Graph *graph, Offset edge) {
    return graph->weight != NULL ? graph->weight[edge] : 1;
}

/* Room for `ends` entries, two for each edge; only `start` is cleared. */
Status graph_allocate(Pool *pool, Index nodes, Offset ends, bool weighted, Graph *graph,
                      Error *error);

/* Joins i and j if |a_ij| and |a_ji| both exceed `threshold` times sqrt(m_i m_j), where m_i is the
 * largest magnitude off the diagonal in row i. The smaller of the two ratios is the weight. */
Status graph_from_matrix(Pool *pool, const Csr *matrix, double threshold, Graph *graph,
                         Error *error);

/* Removes the edges that weigh less than `least`. */
void graph_drop_light_edges(Graph *graph, double least);

/* The graph of the parts: an edge weighs as much as those that it stands for. */
Status graph_quotient(Pool *pool, const Graph *graph, const Aggregates *parts, Graph *quotient,
                      Error *error);

/* Labels the connected pieces within each colour, or of the whole graph if `colour` is NULL, in
 * the order of their first nodes. Returns their number. `queue` is workspace for all nodes. */
Index graph_label_components(const Graph *graph, const Index *colour, Index *label, Index *queue);

/* The same with its own memory. */
Status graph_components(Pool *pool, const Graph *graph, const Index *colour, Aggregates *components,
                        Error *error);

/* The nodes of each part, ascending. */
typedef struct {
    Index *start; /* parts + 1 */
    Index *node;
} Members;

Status members_create(Pool *pool, Index nodes, const Aggregates *parts, Members *members,
                      Error *error);

static inline Index members_count(const Members *members, Index part) {
    return members->start[part + 1] - members->start[part];
}

#endif
