/* The geometry that only the checks of a mesh need; the rest is in mesh/mesh.h. */
#ifndef CAIRN_MESH_CHECK_GEOMETRY_H
#define CAIRN_MESH_CHECK_GEOMETRY_H

#include "mesh/mesh.h"

/* Positive if the cell's sides turn anticlockwise when seen from outside, or its corners in 2D. */
double mesh_cell_signed_measure(const Mesh *mesh, Index cell);

#endif
