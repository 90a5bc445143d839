/* Agglomerates as VTU files. */
#ifndef CAIRN_AGGLOM_SHAPE_VTU_OUTPUT_H
#define CAIRN_AGGLOM_SHAPE_VTU_OUTPUT_H

#include "agglom/partition/agglomeration.h"

/* The mesh, with the cell arrays "level_1", "level_2"... */
Status vtu_write_labels(const char *path, const Mesh *mesh, const Agglomeration *agglomeration,
                        Error *error);

/* A polygon or polyhedron for each agglomerate, with the cell arrays "agglomerate" and "region". */
Status vtu_write_polytopes(const char *path, const CellGraph *cells, const Aggregates *parts,
                           Error *error);

#endif
