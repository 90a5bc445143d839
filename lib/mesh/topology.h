/* Facets and edges, numbered on demand. */
#ifndef CAIRN_MESH_TOPOLOGY_H
#define CAIRN_MESH_TOPOLOGY_H

#include "mesh/mesh.h"

/* For each side of each cell, the cell across it, or NO_INDEX on the boundary. */
Status mesh_find_neighbours(Pool *pool, const Mesh *mesh, Index **neighbours, Error *error);

/* Fills in the boundary of a mesh that has cells, all of it as patch 0. */
Status mesh_find_boundary(Pool *pool, Mesh *mesh, Error *error);

/* The facets or the edges of a mesh. */
typedef struct {
    Index count;
    Index *of_cell; /* those of one cell after another */
} MeshEntities;

/* A cell's facets are in the order of its sides. */
Status mesh_number_facets(Pool *pool, const Mesh *mesh, MeshEntities *facets, Error *error);

/* Simplices: a cell's edges are 01 02 12, or 01 02 03 12 13 23. Edges are sorted by vertex pair.
 * Other cells list theirs in the order of their ShapeInfo, and polygons in that of their sides. */
Status mesh_number_edges(Pool *pool, const Mesh *mesh, MeshEntities *edges, Error *error);

#endif
