#include "agglom/shape/facet.h"

#include "mesh/check_geometry.h"
#include "mesh/polyhedra/surface.h"

Point cell_centre(const Mesh *mesh, Index cell) {
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
    Point sum = {0};
    for (int i = 0; i < count; i++) {
        sum = point_add(sum, 1, mesh_point(mesh, corners[i]));
    }
    return point_scale(1.0 / count, sum);
}

Point cell_inner_point(const Mesh *mesh, Index cell) {
    Point centre = cell_centre(mesh, cell);
    if (mesh->dim == 3) {
        return mesh_cell_shape(mesh, cell) == SHAPE_POLYHEDRON
                   ? surface_inner_point(mesh, cell, centre)
                   : centre;
    }
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
    /* The horizontal line through the centre is inside between its first two crossings. */
    double first = INFINITY;
    double second = INFINITY;
    bool is_inside = false;
    for (int i = 0; i < count; i++) {
        const Point from = point_minus(mesh_point(mesh, corners[i]), centre);
        const Point to = point_minus(mesh_point(mesh, corners[(i + 1) % count]), centre);
        if ((from.x[1] > 0) != (to.x[1] > 0)) {
            const double crossing = point_cross(from, to).x[2] / (to.x[1] - from.x[1]);
            is_inside ^= crossing < 0;
            second = MIN(second, MAX(first, crossing));
            first = MIN(first, crossing);
        }
    }
    centre.x[0] += is_inside ? 0 : (first + second) / 2;
    return centre;
}

void facet_load(const Mesh *mesh, Index cell, int side, Facet *facet) {
    facet->count = mesh_facet_corners(mesh, cell, side, facet->vertex);
    Point *const corner = facet->corner;
    Point sum = {0};
    for (int i = 0; i < facet->count; i++) {
        corner[i] = mesh_point(mesh, facet->vertex[i]);
        sum = point_add(sum, 1, corner[i]);
    }
    facet->centre = point_scale(1.0 / facet->count, sum);
    if (facet->count == 2) {
        facet->normal =
            (Point){{corner[1].x[1] - corner[0].x[1], corner[0].x[0] - corner[1].x[0], 0}};
    } else {
        const Point diagonal = point_minus(corner[2], corner[0]);
        const Point other = point_minus(corner[facet->count - 1], corner[1]);
        facet->normal = point_scale(0.5, point_cross(diagonal, other));
    }
}

/* Polygons and polyhedra need not be convex. */
static bool faces_outward(const Mesh *mesh, Index cell, const Facet *facet) {
    if (mesh->dim == 2) {
        return mesh_cell_signed_measure(mesh, cell) > 0;
    }
    return mesh_cell_shape(mesh, cell) == SHAPE_POLYHEDRON ||
           point_dot(facet->normal, point_minus(facet->centre, cell_centre(mesh, cell))) > 0;
}

void facet_load_outward(const Mesh *mesh, Index cell, int side, Facet *facet) {
    facet_load(mesh, cell, side, facet);
    if (faces_outward(mesh, cell, facet)) {
        return;
    }
    facet->normal = point_scale(-1, facet->normal);
    for (int i = 0, j = facet->count - 1; i < j; i++, j--) {
        const Index vertex = facet->vertex[i];
        const Point corner = facet->corner[i];
        facet->vertex[i] = facet->vertex[j];
        facet->corner[i] = facet->corner[j];
        facet->vertex[j] = vertex;
        facet->corner[j] = corner;
    }
}

const Index *face_load_outward(const Mesh *mesh, Index cell, int side, Facet *buffer, int *count) {
    if (mesh_cell_shape(mesh, cell) == SHAPE_POLYHEDRON) {
        return mesh_face_corners(mesh, cell, side, buffer->vertex, count);
    }
    facet_load_outward(mesh, cell, side, buffer);
    *count = buffer->count;
    return buffer->vertex;
}

static Point segment_offset(Point from, Point to, Point point) {
    const Point along = point_minus(to, from);
    const Point offset = point_minus(point, from);
    const double share = point_dot(offset, along) / point_dot(along, along);
    return point_add(offset, -MAX(0, MIN(1, share)), along);
}

/* A warped quadrilateral counts as flat between its edges. */
Point facet_offset(const Facet *facet, Point point) {
    if (facet->count == 2) {
        return segment_offset(facet->corner[0], facet->corner[1], point);
    }
    const double height = point_dot(point_minus(point, facet->centre), facet->normal);
    Point nearest = point_scale(height / point_dot(facet->normal, facet->normal), facet->normal);
    double least = INFINITY;
    for (int i = 0, previous = facet->count - 1; i < facet->count; previous = i++) {
        const Point from = facet->corner[previous];
        const Point outward = point_cross(point_minus(facet->corner[i], from), facet->normal);
        if (point_dot(outward, point_minus(point, from)) > 0) {
            const Point offset = segment_offset(from, facet->corner[i], point);
            if (point_dot(offset, offset) < least) {
                least = point_dot(offset, offset);
                nearest = offset;
            }
        }
    }
    return nearest;
}
