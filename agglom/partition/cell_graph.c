#include "agglom/partition/cell_graph.h"

static Offset find_edge(const Graph *graph, Offset begin, Offset end, Index neighbour) {
    while (begin < end && graph->neighbour[begin] != neighbour) {
        begin++;
    }
    return begin;
}

/* Each weight is computed once, at the lower cell, so that both ends agree to the last bit. */
void cell_graph_weigh(const CellGraph *cells, double unit_area, float *weights) {
    const Mesh *const mesh = cells->mesh;
    const Graph *const graph = &cells->graph;
    const double *const kappa = cells->kappa;
    for (Offset k = 0; k < graph->start[graph->nodes]; k++) {
        weights[k] = 0;
    }
    for (Index cell = 0; cell < graph->nodes; cell++) {
        const Offset first = mesh_side_start(mesh, cell);
        const int sides = mesh_side_count(mesh, cell);
        for (int side = 0; side < sides; side++) {
            const Index other = cells->across[first + side];
            if (other <= cell) {
                continue;
            }
            double weight = unit_area > 0 ? mesh_facet_measure(mesh, cell, side) / unit_area : 1;
            if (kappa != NULL) {
                weight *= MIN(kappa[cell], kappa[other]) / MAX(kappa[cell], kappa[other]);
            }
            const Offset out = find_edge(graph, graph->start[cell], graph->start[cell + 1], other);
            const Offset back =
                find_edge(graph, graph->start[other], graph->start[other + 1], cell);
            if (out < graph->start[cell + 1]) { /* unless the edge was dropped */
                weights[out] += (float)weight;
                weights[back] = weights[out];
            }
        }
    }
}

Status cell_graph_create(Pool *pool, const Mesh *mesh, Weights weights, const double *kappa,
                         CellGraph *cells, Error *error) {
    cells->mesh = mesh;
    cells->kappa = weights_use_kappa(weights) ? kappa : NULL;
    TRY(mesh_find_neighbours(pool, mesh, &cells->across, error));
    Graph *const graph = &cells->graph;
    TRY(graph_allocate(pool, mesh->cell_count, mesh_side_start(mesh, mesh->cell_count),
                       weights != WEIGHTS_NONE, graph, error));
    Offset filled = 0;
    Offset side = 0;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        for (const Offset end = mesh_side_start(mesh, cell + 1); side < end; side++) {
            const Index other = cells->across[side];
            /* Two polygons may share several sides. */
            if (other != NO_INDEX && other != cell &&
                find_edge(graph, graph->start[cell], filled, other) == filled) {
                graph->neighbour[filled++] = other;
            }
        }
        graph->start[cell + 1] = filled;
    }
    if (weights != WEIGHTS_NONE) {
        const bool by_area = weights == WEIGHTS_AREA || weights == WEIGHTS_BOTH;
        cell_graph_weigh(cells, by_area ? mesh_facet_measure(mesh, 0, 0) : 0, graph->weight);
    }
    return CAIRN_OK;
}
