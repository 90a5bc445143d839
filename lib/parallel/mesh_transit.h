/* Meshes on their way from rank 0 to the others. Both functions are collective. */
#ifndef CAIRN_PARALLEL_MESH_TRANSIT_H
#define CAIRN_PARALLEL_MESH_TRANSIT_H

#include "mesh/levels.h"
#include "parallel/ranks.h"

/* Gives the others the shapes, counts and labels of rank 0's mesh, and if asked all arrays. */
Status mesh_broadcast(Pool *pool, const Ranks *ranks, bool with_arrays, Mesh *mesh, Error *error);

/* What mesh_take_part gives, and more for each of its cells. */
typedef struct {
    Mesh mesh;
    Index *origins;
    Index *owners;
    Index *file_cells; /* where the cell's first ancestor stands in its file */
} MeshPart;

/* `owners` has a rank for each cell of the last of `levels`; both of them count on
 * rank 0 only. Every rank has the labels in `coarse`. */
Status mesh_deal(Pool *pool, const Ranks *ranks, const Mesh *coarse, const MeshLevels *levels,
                 const Index *owners, MeshPart *part, Error *error);

#endif
