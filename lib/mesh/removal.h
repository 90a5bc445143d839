/* Takes regions out of a mesh or a box. */
#ifndef CAIRN_MESH_REMOVAL_H
#define CAIRN_MESH_REMOVAL_H

#include "mesh/mesh.h"

/* Replaces the mesh by one that stores the cells of the other regions, in their order. Facets keep
 * their tags, and those that are laid bare also get the name "removed", with a new tag. The old
 * arrays stay in the pool. */
Status mesh_remove_regions(Pool *pool, const bool *is_removed, Mesh *mesh, Error *error);

/* Whether the patch was laid bare in that way. */
bool mesh_patch_is_cut(const Mesh *mesh, Index patch);

#endif
