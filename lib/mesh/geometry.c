/* Measures and centroids. A cell is cut into signed simplices that meet at its first corner. */
#include "mesh/check_geometry.h"

#include "mesh/box.h"
#include "mesh/point.h"

typedef struct {
    double measure; /* signed */
    Point moment;   /* about the first corner */
} Mass;

static void add_tetrahedron(Mass *mass, Point a, Point b, Point c) {
    const double volume = point_dot(a, point_cross(b, c)) / 6;
    mass->measure += volume;
    mass->moment = point_add(mass->moment, volume / 4, point_add(point_add(a, 1, b), 1, c));
}

static Point middle_of_four(const Point points[4]) {
    Point middle = {0};
    for (int k = 0; k < 4; k++) {
        middle = point_add(middle, 0.25, points[k]);
    }
    return middle;
}

static Mass polygon_mass(const Mesh *mesh, const Index *corners, int count, Point origin) {
    Mass mass = {0};
    Point previous = point_minus(mesh_point(mesh, corners[1]), origin);
    for (int k = 2; k < count; k++) {
        const Point next = point_minus(mesh_point(mesh, corners[k]), origin);
        const double area = point_cross(previous, next).x[2] / 2;
        mass.measure += area;
        mass.moment = point_add(mass.moment, area / 3, point_add(previous, 1, next));
        previous = next;
    }
    return mass;
}

/* Four triangles round the middle of a bilinear face enclose the same volume as that face. */
static inline void add_cone(Mass *mass, const Point face[4], int count) {
    if (count == 3) {
        add_tetrahedron(mass, face[0], face[1], face[2]);
        return;
    }
    const Point middle = middle_of_four(face);
    for (int k = 0; k < 4; k++) {
        add_tetrahedron(mass, face[k], face[(k + 1) % 4], middle);
    }
}

static Mass standard_mass(const Mesh *mesh, Shape shape, const Index *corners, Point origin) {
    const ShapeInfo *const info = shape_info(shape);
    Point points[MAX_CORNERS] = {0};
    for (int k = 1; k < info->corner_count; k++) {
        points[k] = point_minus(mesh_point(mesh, corners[k]), origin);
    }
    Mass mass = {0};
    for (int side = 0; side < info->side_count; side++) {
        const uint8_t *const at = info->sides[side];
        const Point face[4] = {points[at[0]], points[at[1]], points[at[2]], points[at[3]]};
        add_cone(&mass, face, info->side_size[side]);
    }
    return mass;
}

static int load_side(const Mesh *mesh, Index cell, int side, Point origin,
                     Point points[MAX_FACET_CORNERS]) {
    Index corners[MAX_FACET_CORNERS];
    const int count = mesh_facet_corners(mesh, cell, side, corners);
    for (int k = 0; k < count; k++) {
        points[k] = point_minus(mesh_point(mesh, corners[k]), origin);
    }
    return count;
}

static Mass polyhedron_mass(const Mesh *mesh, Index cell, Point origin) {
    Mass mass = {0};
    for (int side = 0; side < mesh_side_count(mesh, cell); side++) {
        Point face[MAX_FACET_CORNERS] = {0};
        add_cone(&mass, face, load_side(mesh, cell, side, origin, face));
    }
    return mass;
}

static inline Mass cell_mass(const Mesh *mesh, Index cell, Point *origin) {
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
    *origin = mesh_point(mesh, corners[0]);
    if (mesh->dim == 2) {
        return polygon_mass(mesh, corners, count, *origin);
    }
    const Shape shape = mesh_cell_shape(mesh, cell);
    if (shape != SHAPE_TETRAHEDRON) {
        return shape == SHAPE_POLYHEDRON ? polyhedron_mass(mesh, cell, *origin)
                                         : standard_mass(mesh, shape, corners, *origin);
    }
    Mass mass = {0};
    add_tetrahedron(&mass, point_minus(mesh_point(mesh, corners[1]), *origin),
                    point_minus(mesh_point(mesh, corners[2]), *origin),
                    point_minus(mesh_point(mesh, corners[3]), *origin));
    return mass;
}

double mesh_cell_signed_measure(const Mesh *mesh, Index cell) {
    if (mesh_cell_shape(mesh, cell) == SHAPE_POLYHEDRON) {
        return mesh->polyhedra->volumes[cell];
    }
    Point origin;
    return mesh_stores_tetrahedra(mesh) ? tetrahedron_determinant(mesh, cell) / 6
                                        : cell_mass(mesh, cell, &origin).measure;
}

double mesh_cell_measure(const Mesh *mesh, Index cell) {
    if (mesh_stores_tetrahedra(mesh)) {
        return tetrahedron_volume(mesh, cell);
    }
    const Grid *const grid = mesh->grid;
    if (grid == NULL) {
        return fabs(mesh_cell_signed_measure(mesh, cell));
    }
    double total = 1;
    for (int axis = 0; axis < mesh->dim; axis++) {
        total *= grid->upper[axis] - grid->lower[axis];
    }
    return total / mesh->cell_count;
}

/* Kahan's summation keeps all digits over millions of cells. */
double mesh_total_measure(const Mesh *mesh) {
    if (mesh->grid != NULL) {
        return mesh_cell_measure(mesh, 0) * mesh->cell_count;
    }
    double total = 0;
    double lost = 0;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        const double term = mesh_cell_measure(mesh, cell) + lost;
        const double sum = total + term;
        lost = term - (sum - total);
        total = sum;
    }
    return total;
}

void mesh_cell_centroid(const Mesh *mesh, Index cell, double centroid[3]) {
    Point origin;
    const Mass mass = cell_mass(mesh, cell, &origin);
    for (int axis = 0; axis < 3; axis++) {
        centroid[axis] = origin.x[axis] + mass.moment.x[axis] / mass.measure;
    }
}

/* As long as twice the area. */
static Point triangle_normal(Point a, Point b, Point c) {
    return point_cross(point_minus(b, a), point_minus(c, a));
}

double mesh_facet_measure(const Mesh *mesh, Index cell, int side) {
    Point points[MAX_FACET_CORNERS] = {0};
    const int count = load_side(mesh, cell, side, (Point){0}, points);
    if (count == 2) {
        return point_length(point_minus(points[1], points[0]));
    }
    if (count == 3) {
        return point_length(triangle_normal(points[0], points[1], points[2])) / 2;
    }
    const Point middle = middle_of_four(points);
    const Point whole =
        point_cross(point_minus(points[2], points[0]), point_minus(points[3], points[1]));
    double area = 0;
    for (int k = 0; k < 4; k++) {
        /* The middle of a dart may lie outside it. */
        const Point normal = triangle_normal(points[k], points[(k + 1) % 4], middle);
        area += (point_dot(normal, whole) < 0 ? -0.5 : 0.5) * point_length(normal);
    }
    return area;
}
