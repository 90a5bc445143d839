/* Cuts a face of many corners into triangles. */
#ifndef CAIRN_MESH_POLYHEDRA_FACE_SPLIT_H
#define CAIRN_MESH_POLYHEDRA_FACE_SPLIT_H

#include "mesh/mesh.h"

enum { MAX_FACE_CORNERS = 1024 };

/* A triangle or a quadrilateral stays whole. */
static inline int face_side_count(int corner_count) {
    return corner_count <= MAX_FACET_CORNERS ? 1 : corner_count - 2;
}

/* Writes the sides of a face of distinct vertices, which need be neither convex nor flat. They
 * turn as the face does, and are the same wherever its list starts and whichever way it runs. */
void face_split(const Mesh *mesh, const Index *corners, int count, PolyhedronSide *sides);

#endif
