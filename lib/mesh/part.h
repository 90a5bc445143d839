/* Parts of a mesh and of a box, with the cells round them. */
#ifndef CAIRN_MESH_PART_H
#define CAIRN_MESH_PART_H

#include "mesh/mesh.h"

/* The length of `cell_vertices`. */
static inline Offset mesh_corner_total(const Mesh *mesh) {
    return mesh->cell_start != NULL
               ? mesh->cell_start[mesh->cell_count]
               : (Offset)mesh->cell_count * shape_info(mesh->shape)->corner_count;
}

/* Copies the cells with this label, so many layers of those that share a vertex with them, and
 * whichever further cells tell that a vertex of those lies on a patch. A part with no cell
 * gets the first one. Cells and vertices keep their order, and `origins` gets the number of each
 * cell in `whole`. The cuts are not listed as boundary, and an inner facet may have one of its
 * two sides only. The labels are borrowed. The mesh must have no polyhedra. */
Status mesh_take_part(Pool *pool, const Mesh *whole, const Index *label, Index wanted, int layers,
                      Mesh *part, Index **origins, Error *error);

/* The squares or cubes `first` to `end` of a box that is refined so often, as a box with the
 * same regions and patches. */
Status box_take_part(Pool *pool, const Mesh *coarse, int refinements, const Index first[3],
                     const Index end[3], Mesh *part, Error *error);

#endif
