/* An order of points that keeps near ones together. */
#ifndef CAIRN_MESH_CURVE_H
#define CAIRN_MESH_CURVE_H

#include "mesh/point.h"

/* Sorts a list of point numbers along a Hilbert curve through their first `dim` coordinates.
 * Points that coincide keep their order. */
Status curve_sort(const Point *points, int dim, Index *list, Index count, Error *error);

#endif
