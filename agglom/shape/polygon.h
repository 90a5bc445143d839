/* The agglomerates of a 2D mesh as polygons. */
#ifndef CAIRN_AGGLOM_SHAPE_POLYGON_H
#define CAIRN_AGGLOM_SHAPE_POLYGON_H

#include "agglom/partition/cell_graph.h"

/* One anticlockwise loop for each connected piece of each agglomerate. A hole is joined to the rim
 * by a slit along mesh edges, which the loop runs through once in each direction. */
typedef struct {
    Index count;
    Index *part;   /* the agglomerate of each loop */
    Offset *start; /* count + 1 */
    Index *vertex;
} Polygons;

Status polygons_trace(Pool *pool, const CellGraph *cells, const Aggregates *parts,
                      Polygons *polygons, Error *error);

#endif
