/* SVG pictures of agglomerates, with neighbours in different colours. */
#ifndef CAIRN_AGGLOM_SHAPE_PICTURE_H
#define CAIRN_AGGLOM_SHAPE_PICTURE_H

#include "agglom/partition/cell_graph.h"

/* A 2D mesh. `coarser` is NULL, or a level to outline on top. */
Status picture_write_flat(const char *path, const CellGraph *cells, const Aggregates *parts,
                          const Aggregates *coarser, Error *error);

/* A 3D mesh. A cutaway leaves out the agglomerates of the nearest corner. */
Status picture_write_solid(const char *path, const CellGraph *cells, const Aggregates *parts,
                           bool cutaway, Error *error);

#endif
