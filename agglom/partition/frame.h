/* The directions along which a mesh is cut. */
#ifndef CAIRN_AGGLOM_PARTITION_FRAME_H
#define CAIRN_AGGLOM_PARTITION_FRAME_H

#include "mesh/point.h"

/* Unit vectors at right angles. */
typedef struct {
    Point axis[3];
} Frame;

/* The directions of a rectangular grid, however it is turned, and otherwise the coordinate axes. */
Frame frame_of_mesh(const Mesh *mesh);

static inline Point frame_coordinates(const Frame *frame, Point point) {
    return (Point){{point_dot(point, frame->axis[0]), point_dot(point, frame->axis[1]),
                    point_dot(point, frame->axis[2])}};
}

#endif
