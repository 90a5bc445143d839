/* From the tagged elements of a file to the patches of its mesh. */
#ifndef CAIRN_MESH_PATCHES_H
#define CAIRN_MESH_PATCHES_H

#include "mesh/elements.h"
#include "mesh/tags.h"

/* Gives each facet the tags of all the elements that match it, and lists the tagged inner facets
 * after the boundary, which the pool owns. `vertex_of` is NO_INDEX for a point of no cell. */
Status mesh_find_patches(Pool *pool, const Elements *elements, TagSets *sets,
                         const Index *vertex_of, Index point_count, Mesh *mesh, Error *error);

#endif
