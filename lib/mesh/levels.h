/* A mesh and its uniform refinements. */
#ifndef CAIRN_MESH_LEVELS_H
#define CAIRN_MESH_LEVELS_H

#include "linalg/csr.h"
#include "mesh/refine.h"

/* meshes[0] is the mesh as given. Regions and patches keep their numbers on every level. */
typedef struct {
    int count;
    Refinement rule;
    Mesh *meshes;
    Index **vertex_parents; /* for each level but 0 and the boxes; see mesh_refine */
    Index **cell_parents;   /* for each level with the children of pyramids */
} MeshLevels;

/* The levels borrow the arrays of `coarse`. A box stays a box under red refinement. */
Status mesh_levels_create(Pool *pool, const Mesh *coarse, int refinements, Refinement rule,
                          MeshLevels *levels, Error *error);

/* The cell of level - 1 that holds this cell of `level`. */
Index mesh_levels_parent(const MeshLevels *levels, int level, Index cell);

/* Likewise of level 0. */
Index mesh_levels_root(const MeshLevels *levels, int level, Index cell);

/* Linear or multilinear interpolation from all vertices of level - 1 to all those of `level`. */
Status mesh_levels_interpolation(Pool *pool, const MeshLevels *levels, int level,
                                 Csr *interpolation, Error *error);

#endif
