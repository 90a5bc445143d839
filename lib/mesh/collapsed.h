/* Formats that have only quadrilaterals and hexahedra write the other shapes by repeating corners.
 */
#ifndef CAIRN_MESH_COLLAPSED_H
#define CAIRN_MESH_COLLAPSED_H

#include "mesh/elements.h"

/* Gives each element with repeated corners the shape that is left of it: a triangle, a prism, a
 * pyramid or a tetrahedron. One that is none of these stays as it is, and so does a list with
 * polyhedra. `first` gets the first that changed, or NO_INDEX. The list must belong to the pool. */
Status elements_reduce_collapsed(Pool *pool, Elements *list, Index *first, Error *error);

#endif
