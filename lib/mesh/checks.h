/* What makes a list of cells unfit to be a mesh. Messages count the file's cells from 1. */
#ifndef CAIRN_MESH_CHECKS_H
#define CAIRN_MESH_CHECKS_H

#include "mesh/mesh.h"

/* Fails if a cell lists a vertex twice, or has a measure that rounding cannot tell from zero. */
Status mesh_check_cells(const Mesh *mesh, Error *error);

/* Fails if a vertex lies on a boundary facet of its own body, away from that facet's corners. A
 * body is a set of cells joined by vertices; separate bodies may touch anywhere. */
Status mesh_check_hanging_nodes(const Mesh *mesh, Error *error);

/* The first cell that is a polygon or a polyhedron, or NO_INDEX. */
Index mesh_first_polytope(const Mesh *mesh);

#endif
