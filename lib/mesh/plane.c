#include "mesh/plane.h"

/* Relative to the size of the mesh; coordinates in single precision must pass. */
#define FLATNESS 1e-6

/* The offset of the point that lies farthest from the first, once the part along the unit vector
 * or zero vector `ignored` is taken away. */
static Point farthest_offset(const Point *points, const Index *list, Index count, Point ignored) {
    Point farthest = {0};
    for (Index i = 1; i < count; i++) {
        Point offset = point_minus(points[list[i]], points[list[0]]);
        offset = point_add(offset, -point_dot(offset, ignored), ignored);
        if (point_dot(offset, offset) > point_dot(farthest, farthest)) {
            farthest = offset;
        }
    }
    return farthest;
}

static Point plane_normal(const Point *points, const Index *list, Index count, Point size) {
    int thinnest = 2;
    for (int axis = 1; axis >= 0; axis--) {
        thinnest = size.x[axis] < size.x[thinnest] ? axis : thinnest;
    }
    Point across = {0};
    across.x[thinnest] = 1;
    if (size.x[thinnest] <=
        FLATNESS * MIN(size.x[(thinnest + 1) % 3], size.x[(thinnest + 2) % 3])) {
        return across;
    }
    const Point first = point_unit(farthest_offset(points, list, count, (Point){0}));
    const Point normal = point_cross(first, farthest_offset(points, list, count, first));
    /* Points on one line have no normal; their cells are refused as degenerate. */
    return point_length(normal) > 0 ? point_unit(normal) : across;
}

Status plane_flatten(Point *points, const Index *list, Index count, Error *error) {
    Bounds bounds = bounds_empty();
    for (Index i = 0; i < count; i++) {
        bounds_include(&bounds, points[list[i]]);
    }
    const Point size = point_minus(bounds.upper, bounds.lower);
    const Point normal = plane_normal(points, list, count, size);
    int dropped = 2;
    for (int axis = 1; axis >= 0; axis--) {
        dropped = fabs(normal.x[axis]) > fabs(normal.x[dropped]) ? axis : dropped;
    }
    Point axes[2] = {0};
    for (int k = 0; k < 2; k++) {
        Point axis = {0};
        axis.x[k < dropped ? k : k + 1] = 1;
        axis = point_add(axis, -point_dot(axis, normal), normal);
        axes[k] = point_unit(point_add(axis, -point_dot(axis, axes[0]), axes[0]));
    }
    const Point origin = points[list[0]];
    const double tolerance = FLATNESS * point_length(size);
    for (Index i = 0; i < count; i++) {
        const Point point = points[list[i]];
        REQUIRE(fabs(point_dot(point_minus(point, origin), normal)) <= tolerance, CAIRN_ERROR_INPUT,
                "the cells form a curved surface in 3D; a plane mesh or a volume mesh is needed");
        points[list[i]] = (Point){{point_dot(point, axes[0]), point_dot(point, axes[1]), 0}};
    }
    return CAIRN_OK;
}
