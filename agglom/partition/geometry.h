/* A graph whose nodes have a place and a shape: the cells of a mesh, or agglomerates of them. */
#ifndef CAIRN_AGGLOM_PARTITION_GEOMETRY_H
#define CAIRN_AGGLOM_PARTITION_GEOMETRY_H

#include "agglom/partition/cell_graph.h"
#include "agglom/partition/vertex_set.h"

/* Areas and volumes are in units of the mesh's span. Where the weights of the cell graph use kappa,
 * a facet counts with that share of its area. */
typedef struct {
    int dim;
    Graph graph; /* an edge weighs the area that its two nodes share */
    double *volume;
    double *exposed; /* the area that a node shares with no other */
    Bounds *bounds;  /* in the frame of the mesh */
} Geometry;

/* Borrows the edges of the cell graph. */
Status geometry_of_cells(Pool *pool, const CellGraph *cells, Geometry *geometry, Error *error);

/* The nodes are the parts. */
Status geometry_of_parts(Pool *pool, const Geometry *fine, const Aggregates *parts,
                         Geometry *geometry, Error *error);

#endif
