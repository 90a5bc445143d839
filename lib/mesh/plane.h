/* Surface meshes that are really two-dimensional. */
#ifndef CAIRN_MESH_PLANE_H
#define CAIRN_MESH_PLANE_H

#include "mesh/point.h"

/* Gives the listed points coordinates in their common plane, with z = 0, or fails if they have
 * none. Lengths are kept. A plane across an axis keeps the other two coordinates as they are. */
Status plane_flatten(Point *points, const Index *list, Index count, Error *error);

#endif
