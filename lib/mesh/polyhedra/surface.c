/* Two faces that alone share an edge must run along it in opposite ways. That ties the faces into
 * sheets: one for most cells, and more round a cavity. A sheet faces outward if the cell lies just
 * behind it. */
#include "mesh/polyhedra/surface.h"

#include "core/disjoint_sets.h"

#include <stdlib.h>

/* Each sheet costs a pass over the surface. A cell with more keeps the turn of its faces. */
enum { MOST_SHEETS = 64 };

/* Relative to the area; coordinates in single precision must pass. */
#define LARGEST_GAP 1e-5

typedef struct {
    Point a, b, c;
} Triangle;

/* One side, seen from `origin`; returns the number of triangles. */
static int side_triangles(const Mesh *mesh, Index cell, int side, Point origin,
                          Triangle triangles[MAX_FACET_CORNERS]) {
    Index corners[MAX_FACET_CORNERS];
    Point points[MAX_FACET_CORNERS] = {0};
    Point middle = {0};
    const int count = mesh_facet_corners(mesh, cell, side, corners);
    for (int k = 0; k < count; k++) {
        points[k] = point_minus(mesh_point(mesh, corners[k]), origin);
        middle = point_add(middle, 0.25, points[k]);
    }
    for (int k = 0; k < MAX_FACET_CORNERS; k++) {
        triangles[k] = (Triangle){points[k], points[(k + 1) % 4], count == 4 ? middle : points[2]};
    }
    return count == 4 ? 4 : 1;
}

/* As long as twice the area. */
static Point triangle_normal(Triangle triangle) {
    return point_cross(point_minus(triangle.b, triangle.a), point_minus(triangle.c, triangle.a));
}

static Point triangle_centre(Triangle triangle) {
    return point_add((Point){0}, 1.0 / 3,
                     point_add(point_add(triangle.a, 1, triangle.b), 1, triangle.c));
}

/* By the parity of the crossings of a ray that no regular mesh has an edge on. */
static bool encloses(const Mesh *mesh, Index cell, Point point) {
    const Point ray = {{0.5773215664, 0.7182818284, 0.3883279502}};
    bool inside = false;
    for (int side = mesh_side_count(mesh, cell) - 1; side >= 0; side--) {
        Triangle triangles[MAX_FACET_CORNERS];
        for (int k = side_triangles(mesh, cell, side, point, triangles) - 1; k >= 0; k--) {
            const Triangle seen = triangles[k];
            const double sign = copysign(1, point_dot(seen.a, triangle_normal(seen)));
            inside ^= sign * point_dot(ray, point_cross(seen.a, seen.b)) > 0 &&
                      sign * point_dot(ray, point_cross(seen.b, seen.c)) > 0 &&
                      sign * point_dot(ray, point_cross(seen.c, seen.a)) > 0;
        }
    }
    return inside;
}

static void keep_largest(const Mesh *mesh, Index cell, int side, Triangle *largest) {
    Triangle triangles[MAX_FACET_CORNERS];
    for (int k = side_triangles(mesh, cell, side, (Point){0}, triangles) - 1; k >= 0; k--) {
        if (point_length(triangle_normal(triangles[k])) > point_length(triangle_normal(*largest))) {
            *largest = triangles[k];
        }
    }
}

/* `depth` is a share of the triangle's size. */
static Point point_behind(Triangle triangle, double depth) {
    const Point normal = triangle_normal(triangle);
    return point_add(triangle_centre(triangle), -depth / sqrt(point_length(normal)), normal);
}

Point surface_inner_point(const Mesh *mesh, Index cell, Point guess) {
    enum { MOST_HALVINGS = 30 };
    Triangle largest = {0};
    for (int side = mesh_side_count(mesh, cell) - 1; side >= 0; side--) {
        keep_largest(mesh, cell, side, &largest);
    }
    for (int step = 1; step <= MOST_HALVINGS && !encloses(mesh, cell, guess); step++) {
        guess = point_behind(largest, ldexp(1, -step));
    }
    return guess;
}

static void reverse(Index *corners, Offset count) {
    for (Offset i = 0, j = count - 1; i < j; i++, j--) {
        const Index moved = corners[i];
        corners[i] = corners[j];
        corners[j] = moved;
    }
}

static void turn_side(const Mesh *mesh, Index cell, int side) {
    const Polyhedra *const all = mesh->polyhedra;
    const Offset slot = mesh_side_start(mesh, cell) + side;
    reverse(all->sides[slot].corners, all->sides[slot].corners[3] == NO_INDEX ? 3 : 4);
    reverse(all->face_vertices + all->face_start[slot],
            all->face_start[slot + 1] - all->face_start[slot]);
}

/* Set 2 s is side s as it is, and 2 s + 1 that side turned over. */
static void tie(Index *sets, int side, int other, bool turned) {
    sets_join(sets, 2 * side, 2 * other + turned);
    sets_join(sets, 2 * side + 1, 2 * other + !turned);
}

static int by_ends(const void *left, const void *right) {
    const uint64_t a = ((const FaceEdge *)left)->ends;
    const uint64_t b = ((const FaceEdge *)right)->ends;
    return (a > b) - (a < b);
}

/* Leaves sets[2 s] as twice the first side of its sheet, plus 1 if s turns against that. */
static Status find_sheets(SurfaceWork *work, const Mesh *mesh, Index cell, Error *error) {
    const int sides = mesh_side_count(mesh, cell);
    RESERVE(work->pool, work->sets, work->set_capacity, 2 * sides);
    RESERVE(work->pool, work->edges, work->edge_capacity, (Offset)MAX_FACET_CORNERS * sides);
    sets_reset(work->sets, 2 * sides);
    FaceEdge *const edges = work->edges;
    Offset count = 0;
    for (int side = 0; side < sides; side++) {
        Index buffer[MAX_FACET_CORNERS];
        int size = 0;
        const Index *const corners = mesh_face_corners(mesh, cell, side, buffer, &size);
        if (size == 0) {
            tie(work->sets, side, side - 1, false);
        }
        for (int k = 0; k < size; k++) {
            const Index a = corners[k];
            const Index b = corners[(k + 1) % size];
            edges[count++] =
                (FaceEdge){(uint64_t)MIN(a, b) << 32 | (uint64_t)MAX(a, b), side, a < b};
        }
    }
    qsort(edges, count, sizeof *edges, by_ends);
    for (Offset first = 0, end = 0; first < count; first = end) {
        while (end < count && edges[end].ends == edges[first].ends) {
            end++;
        }
        if (end == first + 2) {
            tie(work->sets, edges[first].face, edges[first + 1].face,
                edges[first].ascends == edges[first + 1].ascends);
        }
    }
    sets_flatten(work->sets, 2 * sides);
    return CAIRN_OK;
}

static void turn_sheet_outward(const Index *sets, const Mesh *mesh, Index cell, int first) {
    const int sides = mesh_side_count(mesh, cell);
    Triangle largest = {0};
    for (int side = first; side < sides; side++) {
        if (sets[2 * side] / 2 == first) {
            keep_largest(mesh, cell, side, &largest);
        }
    }
    const bool outward = encloses(mesh, cell, point_behind(largest, 1e-6));
    for (int side = first; side < sides && !outward; side++) {
        if (sets[2 * side] / 2 == first) {
            turn_side(mesh, cell, side);
        }
    }
}

/* The divergence theorem must hold for all linear fields. Unlike a count of the edges, this lets
 * a face pass a vertex of the next without listing it. */
static bool is_closed(const Mesh *mesh, Index cell, double *signed_volume) {
    const Point origin = mesh_point(mesh, mesh->cell_vertices[mesh->cell_start[cell]]);
    Point gap = {0};
    Point moments[3] = {0};
    double area = 0;
    double reach = 0;
    for (int side = mesh_side_count(mesh, cell) - 1; side >= 0; side--) {
        Triangle triangles[MAX_FACET_CORNERS];
        for (int k = side_triangles(mesh, cell, side, origin, triangles) - 1; k >= 0; k--) {
            const Point normal = triangle_normal(triangles[k]);
            const Point centre = triangle_centre(triangles[k]);
            gap = point_add(gap, 1, normal);
            for (int axis = 0; axis < 3; axis++) {
                moments[axis] = point_add(moments[axis], centre.x[axis], normal);
            }
            area += point_length(normal);
            reach = fmax(reach, point_length(centre));
        }
    }
    const double mean = (moments[0].x[0] + moments[1].x[1] + moments[2].x[2]) / 3;
    bool closed = point_length(gap) <= LARGEST_GAP * area;
    for (int axis = 0; axis < 3; axis++) {
        moments[axis].x[axis] -= mean;
        closed &= point_length(moments[axis]) <= LARGEST_GAP * area * reach;
    }
    *signed_volume = mean / 2;
    return closed;
}

Status surface_orient(SurfaceWork *work, const Mesh *mesh, Index cell, Error *error) {
    TRY(find_sheets(work, mesh, cell, error));
    const Index *const sets = work->sets;
    const int sides = mesh_side_count(mesh, cell);
    int sheets = 0;
    for (int side = 0; side < sides; side++) {
        sheets += sets[2 * side] == 2 * side;
        if (sets[2 * side] % 2 == 1) {
            turn_side(mesh, cell, side);
        }
    }
    for (int side = 0; side < sides && sheets > 1 && sheets <= MOST_SHEETS; side++) {
        if (sets[2 * side] == 2 * side) {
            turn_sheet_outward(sets, mesh, cell, side);
        }
    }
    double volume = 0;
    REQUIRE(is_closed(mesh, cell, &volume), CAIRN_ERROR_INPUT,
            "its faces do not close round a volume");
    mesh->polyhedra->volumes[cell] = fabs(volume);
    for (int side = 0; side < sides && volume < 0; side++) {
        turn_side(mesh, cell, side);
    }
    return CAIRN_OK;
}
