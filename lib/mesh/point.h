/* Points and vectors in space, by value. */
#ifndef CAIRN_MESH_POINT_H
#define CAIRN_MESH_POINT_H

#include "mesh/mesh.h"

#include <math.h>

typedef struct {
    double x[3];
} Point;

typedef struct {
    Point lower;
    Point upper;
} Bounds;

static inline Point mesh_point(const Mesh *mesh, Index vertex) {
    if (mesh->grid == NULL) {
        const double *const stored = mesh->coordinates + (Offset)vertex * mesh->dim;
        return (Point){{stored[0], stored[1], mesh->dim == 3 ? stored[2] : 0}};
    }
    Point point;
    mesh_vertex_position(mesh, vertex, point.x);
    return point;
}

/* a + factor b */
static inline Point point_add(Point a, double factor, Point b) {
    return (Point){{a.x[0] + factor * b.x[0], a.x[1] + factor * b.x[1], a.x[2] + factor * b.x[2]}};
}

static inline Point point_minus(Point a, Point b) {
    return point_add(a, -1, b);
}

static inline double point_dot(Point a, Point b) {
    return a.x[0] * b.x[0] + a.x[1] * b.x[1] + a.x[2] * b.x[2];
}

static inline Point point_cross(Point a, Point b) {
    return (Point){{a.x[1] * b.x[2] - a.x[2] * b.x[1], a.x[2] * b.x[0] - a.x[0] * b.x[2],
                    a.x[0] * b.x[1] - a.x[1] * b.x[0]}};
}

static inline double point_length(Point a) {
    return sqrt(point_dot(a, a));
}

static inline Point point_unit(Point a) {
    return point_add((Point){0}, 1 / point_length(a), a);
}

/* For a mesh that stores tetrahedra: six times the signed volume. */
static inline double tetrahedron_determinant(const Mesh *mesh, Index cell) {
    const Index *const corners = mesh->cell_vertices + 4 * (Offset)cell;
    const double *const origin = mesh->coordinates + 3 * (Offset)corners[0];
    Point edges[3];
    for (int i = 0; i < 3; i++) {
        const double *const end = mesh->coordinates + 3 * (Offset)corners[i + 1];
        edges[i] = (Point){{end[0] - origin[0], end[1] - origin[1], end[2] - origin[2]}};
    }
    return point_dot(edges[0], point_cross(edges[1], edges[2]));
}

static inline double tetrahedron_volume(const Mesh *mesh, Index cell) {
    return fabs(tetrahedron_determinant(mesh, cell)) / 6;
}

static inline Bounds bounds_empty(void) {
    return (Bounds){{{HUGE_VAL, HUGE_VAL, HUGE_VAL}}, {{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}}};
}

static inline void bounds_include(Bounds *bounds, Point point) {
    for (int axis = 0; axis < 3; axis++) {
        bounds->lower.x[axis] = MIN(bounds->lower.x[axis], point.x[axis]);
        bounds->upper.x[axis] = MAX(bounds->upper.x[axis], point.x[axis]);
    }
}

#endif
