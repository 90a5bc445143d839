/* A body is a set of cells joined by vertices. */
#ifndef CAIRN_MESH_FAULTS_BODIES_H
#define CAIRN_MESH_FAULTS_BODIES_H

#include "mesh/mesh.h"

typedef struct {
    Index count;
    Index *of_vertex;
} Bodies;

Status mesh_find_bodies(Pool *pool, const Mesh *mesh, Bodies *bodies, Error *error);

/* The vertices of the boundary facets, in ascending order. */
Status mesh_list_boundary_vertices(Pool *pool, const Mesh *mesh, Index **vertices, Index *count,
                                   Error *error);

#endif
