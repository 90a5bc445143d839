/* Structured meshes. */
#ifndef CAIRN_MESH_BOX_H
#define CAIRN_MESH_BOX_H

#include "mesh/mesh.h"

/* A box of triangles, quadrilaterals, tetrahedra or hexahedra with the boundaries xmin, xmax,
 * ymin... (tags 1, 2, 3...) and one region, tag 1. The grid is copied. */
Status mesh_create_box(Pool *pool, const Grid *grid, Shape shape, Mesh *mesh, Error *error);

#endif
