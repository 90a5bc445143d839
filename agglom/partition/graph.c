#include "agglom/partition/graph.h"

#include <math.h>

Status graph_allocate(Pool *pool, Index nodes, Offset ends, bool weighted, Graph *graph,
                      Error *error) {
    *graph = (Graph){.nodes = nodes};
    ALLOCATE_ZEROED(pool, graph->start, (Offset)nodes + 1);
    ALLOCATE(pool, graph->neighbour, ends);
    if (weighted) {
        ALLOCATE(pool, graph->weight, ends);
    }
    return CAIRN_OK;
}

Status graph_from_matrix(Pool *pool, const Csr *matrix, double threshold, Graph *graph,
                         Error *error) {
    SCRATCH_POOL(scratch);
    double *scale = NULL;
    ALLOCATE(&scratch, scale, matrix->rows);
    for (Index i = 0; i < matrix->rows; i++) {
        double largest = 0;
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            largest = MAX(largest, matrix->column[k] == i ? 0 : fabs(matrix->value[k]));
        }
        scale[i] = sqrt(largest);
    }

    TRY(graph_allocate(pool, matrix->rows, csr_entries(matrix), true, graph, error));
    Offset filled = 0;
    for (Index i = 0; i < matrix->rows; i++) {
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            const Index j = matrix->column[k];
            const double reference = scale[i] * scale[j];
            if (j == i || fabs(matrix->value[k]) <= threshold * reference) {
                continue;
            }
            const double coupling = fmin(fabs(matrix->value[k]), fabs(csr_entry(matrix, j, i)));
            if (coupling > threshold * reference) {
                graph->neighbour[filled] = j;
                graph->weight[filled++] = (float)(coupling / reference);
            }
        }
        graph->start[i + 1] = filled;
    }
    return CAIRN_OK;
}

void graph_drop_light_edges(Graph *graph, double least) {
    Offset kept = 0;
    for (Offset node = 0, k = 0; graph->weight != NULL && node < graph->nodes; node++) {
        for (; k < graph->start[node + 1]; k++) {
            graph->neighbour[kept] = graph->neighbour[k];
            graph->weight[kept] = graph->weight[k];
            kept += graph->weight[k] >= least;
        }
        graph->start[node + 1] = kept;
    }
}

Status graph_quotient(Pool *pool, const Graph *graph, const Aggregates *parts, Graph *quotient,
                      Error *error) {
    SCRATCH_POOL(scratch);
    Members members;
    TRY(members_create(&scratch, graph->nodes, parts, &members, error));
    Offset *slot_end = NULL; /* one past the latest entry that leads to each part */
    ALLOCATE_ZEROED(&scratch, slot_end, parts->count);
    TRY(graph_allocate(pool, parts->count, graph->start[graph->nodes], true, quotient, error));

    Offset filled = 0;
    for (Index part = 0; part < parts->count; part++) {
        for (Index m = members.start[part]; m < members.start[part + 1]; m++) {
            const Index node = members.node[m];
            for (Offset k = graph->start[node]; k < graph->start[node + 1]; k++) {
                const Index other = parts->label[graph->neighbour[k]];
                if (other == part) {
                    continue;
                }
                if (slot_end[other] <= quotient->start[part]) {
                    quotient->neighbour[filled] = other;
                    quotient->weight[filled++] = 0;
                    slot_end[other] = filled;
                }
                quotient->weight[slot_end[other] - 1] += graph_weight(graph, k);
            }
        }
        quotient->start[part + 1] = filled;
    }
    return CAIRN_OK;
}

Index graph_label_components(const Graph *graph, const Index *colour, Index *label, Index *queue) {
    for (Index node = 0; node < graph->nodes; node++) {
        label[node] = NO_INDEX;
    }
    Index count = 0;
    for (Index root = 0; root < graph->nodes; root++) {
        if (label[root] != NO_INDEX) {
            continue;
        }
        label[root] = count;
        queue[0] = root;
        for (Index head = 0, tail = 1; head < tail; head++) {
            const Index node = queue[head];
            for (Offset k = graph->start[node]; k < graph->start[node + 1]; k++) {
                const Index next = graph->neighbour[k];
                if (label[next] == NO_INDEX && (colour == NULL || colour[next] == colour[root])) {
                    label[next] = count;
                    queue[tail++] = next;
                }
            }
        }
        count++;
    }
    return count;
}

Status graph_components(Pool *pool, const Graph *graph, const Index *colour, Aggregates *components,
                        Error *error) {
    SCRATCH_POOL(scratch);
    Index *queue = NULL;
    ALLOCATE(&scratch, queue, graph->nodes);
    ALLOCATE(pool, components->label, graph->nodes);
    components->count = graph_label_components(graph, colour, components->label, queue);
    return CAIRN_OK;
}

Status members_create(Pool *pool, Index nodes, const Aggregates *parts, Members *members,
                      Error *error) {
    ALLOCATE_ZEROED(pool, members->start, (Offset)parts->count + 1);
    ALLOCATE(pool, members->node, nodes);
    for (Index node = 0; node < nodes; node++) {
        if (parts->label[node] != NO_INDEX) {
            members->start[parts->label[node]]++;
        }
    }
    for (Index part = 0; part < parts->count; part++) {
        members->start[part + 1] += members->start[part];
    }
    for (Index node = nodes - 1; node >= 0; node--) {
        if (parts->label[node] != NO_INDEX) {
            members->node[--members->start[parts->label[node]]] = node;
        }
    }
    return CAIRN_OK;
}
