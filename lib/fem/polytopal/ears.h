/* Cuts a polygon into triangles by clipping its ears. */
#ifndef CAIRN_FEM_POLYTOPAL_EARS_H
#define CAIRN_FEM_POLYTOPAL_EARS_H

#include "mesh/point.h"

/* A triangle or a tetrahedron, by the numbers of its points. */
typedef struct {
    Index corner[4];
} Simplex;

/* `loop` runs anticlockwise, and is used up. It may touch itself, as along a slit to a hole. Gives
 * count - 2 anticlockwise triangles, of which some may have no area. Returns false if the loop
 * crosses itself so that no ear is left. */
bool ears_clip(const Point *points, Index *loop, int count, Simplex *triangles);

#endif
