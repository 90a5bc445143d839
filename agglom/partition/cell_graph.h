/* The cells of a mesh as a graph, in which two cells are joined if they share a facet. */
#ifndef CAIRN_AGGLOM_PARTITION_CELL_GRAPH_H
#define CAIRN_AGGLOM_PARTITION_CELL_GRAPH_H

#include "agglom/partition/graph.h"
#include "mesh/topology.h"

typedef struct {
    const Mesh *mesh;
    Index *across; /* from mesh_find_neighbours */
    Graph graph;
    const double *kappa; /* borrowed; NULL unless the weights use it */
} CellGraph;

typedef enum { WEIGHTS_NONE, WEIGHTS_AREA, WEIGHTS_KAPPA, WEIGHTS_BOTH } Weights;

#define WEIGHTS_NAMES "none|area|kappa|both"

static inline bool weights_use_kappa(Weights weights) {
    return weights == WEIGHTS_KAPPA || weights == WEIGHTS_BOTH;
}

/* An edge weighs the area of its facet, or the smaller kappa of its two cells over the larger, or
 * their product. `kappa` has a value for each cell, if the weights use it. */
Status cell_graph_create(Pool *pool, const Mesh *mesh, Weights weights, const double *kappa,
                         CellGraph *cells, Error *error);

/* Weighs the edges anew, into another array or their own. The unit keeps the floats in range; if it
 * is 0, every facet has the area 1. */
void cell_graph_weigh(const CellGraph *cells, double unit_area, float *weights);

#endif
