/* All cells of a 3D mesh as polyhedra, for output. */
#ifndef CAIRN_MESH_POLYHEDRA_FACE_LISTS_H
#define CAIRN_MESH_POLYHEDRA_FACE_LISTS_H

#include "mesh/mesh.h"

/* Whole faces, anticlockwise when seen from outside. */
typedef struct {
    Offset *cell_start; /* cell_count + 1, among the faces */
    Offset *face_start; /* among the vertices */
    Index *vertices;
} FaceLists;

Status mesh_list_faces(Pool *pool, const Mesh *mesh, FaceLists *lists, Error *error);

#endif
