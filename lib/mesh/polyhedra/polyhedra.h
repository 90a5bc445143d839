/* From the faces that a file lists to the sides and corners of its polyhedra. */
#ifndef CAIRN_MESH_POLYHEDRA_POLYHEDRA_H
#define CAIRN_MESH_POLYHEDRA_POLYHEDRA_H

#include "mesh/elements.h"

/* Follows elements_to_cells, which leaves a polyhedron no sides, and the corners of all its faces.
 * A face that has collapsed to a line is dropped. */
Status mesh_complete_polyhedra(Pool *pool, const Elements *cells, Mesh *mesh, Error *error);

#endif
