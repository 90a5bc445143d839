#include "fem/polytopal/pieces.h"

#include "core/threads.h"
#include "mesh/check_geometry.h"

enum { MIDDLE = 4 };

/* Triangles by the places of their corners among those of a side, or its MIDDLE. */
typedef struct {
    int count;
    uint8_t corner[MAX_FLATS][3];
} SideCut;

static Point triangle_normal(Point a, Point b, Point c) {
    return point_cross(point_minus(b, a), point_minus(c, a));
}

/* Fills in the points. A warped side is four triangles round its middle, as in the mesh's own
 * measures; a flat one is cut along a diagonal that lies inside it. */
static const SideCut *cut_side(const Pieces *pieces, const Side *side, Point at[MIDDLE + 1]) {
    static const SideCut whole = {1, {{0, 1, 2}}};
    static const SideCut halves[2] = {{2, {{0, 1, 2}, {0, 2, 3}}}, {2, {{0, 1, 3}, {1, 2, 3}}}};
    static const SideCut fan = {4,
                                {{0, 1, MIDDLE}, {1, 2, MIDDLE}, {2, 3, MIDDLE}, {3, 0, MIDDLE}}};
    for (int k = 0; k < 3; k++) {
        at[k] = pieces->points[side->corner[k]];
    }
    if (side->corner[3] == NO_INDEX) {
        return &whole;
    }
    at[3] = pieces->points[side->corner[3]];
    const Point normal = point_cross(point_minus(at[2], at[0]), point_minus(at[3], at[1]));
    const Point edge = point_minus(at[1], at[0]);
    const double area = point_length(normal);
    if (fabs(point_dot(normal, edge)) > 1e-13 * area * sqrt(area)) {
        at[MIDDLE] = point_add(at[0], 0.25, edge);
        at[MIDDLE] = point_add(at[MIDDLE], 0.25, point_minus(at[2], at[0]));
        at[MIDDLE] = point_add(at[MIDDLE], 0.25, point_minus(at[3], at[0]));
        return &fan;
    }
    return &halves[point_dot(triangle_normal(at[0], at[1], at[2]),
                             triangle_normal(at[0], at[2], at[3])) < 0];
}

/* The normal may have any length; returns that. */
static inline double set_normal(Flat *flat, Point normal) {
    const double length = point_length(normal);
    for (int k = 0; k < 3; k++) {
        flat->normal.x[k] = normal.x[k] * (1 / length);
    }
    return length;
}

/* Returns whether it has an area. */
static inline bool set_triangle(Flat *flat, const Point *a, const Point *b, const Point *c) {
    flat->measure = set_normal(flat, triangle_normal(*a, *b, *c)) / 2;
    flat->corner[0] = *a;
    flat->corner[1] = *b;
    flat->corner[2] = *c;
    return flat->measure > 0;
}

int side_flats(const Pieces *pieces, const Side *side, Flat flats[MAX_FLATS]) {
    if (pieces->mesh->dim == 2) {
        const Point *const from = &pieces->points[side->corner[0]];
        const Point *const to = &pieces->points[side->corner[1]];
        flats->corner[0] = *from;
        flats->corner[1] = *to;
        flats->measure = set_normal(flats, (Point){{to->x[1] - from->x[1], from->x[0] - to->x[0]}});
        return flats->measure > 0;
    }
    if (side->corner[3] == NO_INDEX) {
        const Point *const points = pieces->points;
        return set_triangle(flats, &points[side->corner[0]], &points[side->corner[1]],
                            &points[side->corner[2]]);
    }
    Point at[MIDDLE + 1];
    const SideCut *const cut = cut_side(pieces, side, at);
    int count = 0;
    for (int k = 0; k < cut->count; k++) {
        const uint8_t *const places = cut->corner[k];
        count += set_triangle(&flats[count], &at[places[0]], &at[places[1]], &at[places[2]]);
    }
    return count;
}

static double signed_measure(int dim, const Point *points, const Index *corner) {
    const Point normal = triangle_normal(points[corner[0]], points[corner[1]], points[corner[2]]);
    return dim == 2 ? normal.x[2] / 2
                    : point_dot(normal, point_minus(points[corner[3]], points[corner[0]])) / 6;
}

Side pieces_side(const Pieces *pieces, Index cell, int side, Index other) {
    const Mesh *const mesh = pieces->mesh;
    Index corners[MAX_FACET_CORNERS];
    const int count = pieces->start != NULL
                          ? mesh_facet_corners(mesh, cell, side, corners)
                          : shape_side_corners(mesh->shape, pieces->simplices[cell].corner,
                                               mesh->dim + 1, side, corners);
    Side turned = {cell, other, {NO_INDEX, NO_INDEX, NO_INDEX, NO_INDEX}};
    for (int k = 0; k < count; k++) {
        turned.corner[k] = corners[pieces->is_reversed[cell] ? count - 1 - k : k];
    }
    return turned;
}

void pieces_get(const Pieces *pieces, Index cell, int number, Piece *piece) {
    const int dim = pieces->mesh->dim;
    const bool is_whole = pieces->start == NULL;
    const Index *const corner =
        pieces->simplices[is_whole ? cell : pieces->start[cell] + number].corner;
    for (int k = 0; k <= dim; k++) {
        piece->corner[k] = pieces->points[corner[k]];
    }
    const double measure = signed_measure(dim, pieces->points, corner);
    piece->measure = is_whole ? fabs(measure) : measure;
}

/* The arrays of the pieces while they grow. */
typedef struct {
    Pool *pool;
    Pieces *pieces;
    Offset point_count;
    Offset point_room;
    Offset count;
    Offset room;
} Cutting;

static Status add_point(Cutting *cutting, Point point, Index *number, Error *error) {
    REQUIRE(cutting->point_count < INDEX_MAX, CAIRN_ERROR_INPUT, "the mesh has too many sides");
    RESERVE(cutting->pool, cutting->pieces->points, cutting->point_room, cutting->point_count + 1);
    *number = (Index)cutting->point_count++;
    cutting->pieces->points[*number] = point;
    return CAIRN_OK;
}

static Status cut_polygon(Cutting *cutting, Index cell, Error *error) {
    SCRATCH_POOL(scratch);
    Pieces *const pieces = cutting->pieces;
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(pieces->mesh, cell, buffer, &count);
    Index short_loop[32];
    Index *loop = short_loop;
    if (count > COUNT_OF(short_loop)) {
        ALLOCATE(&scratch, loop, count);
    }
    for (int k = 0; k < count; k++) {
        loop[k] = corners[pieces->is_reversed[cell] ? count - 1 - k : k];
    }
    RESERVE(cutting->pool, pieces->simplices, cutting->room, cutting->count + count - 2);
    REQUIRE(ears_clip(pieces->points, loop, count, pieces->simplices + cutting->count),
            CAIRN_ERROR_INPUT, "the sides of cell %d of the file cross each other",
            mesh_file_cell(pieces->mesh, cell) + 1);
    cutting->count += count - 2;
    return CAIRN_OK;
}

/* Adds the cones from a point to the sides, and tells whether all have a positive volume. */
static Status add_cones(Cutting *cutting, Index cell, Index apex, bool *positive, Error *error) {
    Pieces *const pieces = cutting->pieces;
    *positive = true;
    for (int number = mesh_side_count(pieces->mesh, cell) - 1; number >= 0; number--) {
        const Side side = pieces_side(pieces, cell, number, NO_INDEX);
        Point at[MIDDLE + 1];
        const SideCut *const cut = cut_side(pieces, &side, at);
        Index corner[MIDDLE + 1] = {side.corner[0], side.corner[1], side.corner[2], side.corner[3]};
        if (cut->count == MAX_FLATS) {
            TRY(add_point(cutting, at[MIDDLE], &corner[MIDDLE], error));
        } else if (corner[0] == apex || corner[1] == apex || corner[2] == apex ||
                   corner[3] == apex) {
            continue;
        }
        RESERVE(cutting->pool, pieces->simplices, cutting->room, cutting->count + cut->count);
        for (int k = 0; k < cut->count; k++) {
            const uint8_t *const places = cut->corner[k];
            const Simplex cone = {{apex, corner[places[0]], corner[places[1]], corner[places[2]]}};
            const double volume = signed_measure(3, pieces->points, cone.corner);
            pieces->simplices[cutting->count] = cone;
            cutting->count += volume != 0;
            *positive &= volume >= 0;
        }
    }
    return CAIRN_OK;
}

/* A corner gives the fewest cones, and the centroid sees more of a solid that is not convex. */
static Status cut_solid(Cutting *cutting, Index cell, Error *error) {
    const Mesh *const mesh = cutting->pieces->mesh;
    const Cutting before = *cutting;
    Index buffer[MAX_CORNERS];
    int count = 0;
    Index apex = *mesh_cell_corners(mesh, cell, buffer, &count);
    bool positive = false;
    TRY(add_cones(cutting, cell, apex, &positive, error));
    if (positive) {
        return CAIRN_OK;
    }
    cutting->count = before.count;
    cutting->point_count = before.point_count;
    Point centroid;
    mesh_cell_centroid(mesh, cell, centroid.x);
    TRY(add_point(cutting, centroid, &apex, error));
    return add_cones(cutting, cell, apex, &positive, error);
}

static Status copy_simplices(Pool *pool, Pieces *pieces, Error *error) {
    const Mesh *const mesh = pieces->mesh;
    ALLOCATE(pool, pieces->simplices, mesh->cell_count);
    PARALLEL_FOR (cell, mesh->cell_count) {
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
        pieces->simplices[cell] =
            (Simplex){{corners[0], corners[1], corners[2], corners[count - 1]}};
        pieces->is_reversed[cell] = signed_measure(mesh->dim, pieces->points, corners) < 0;
    }
    return CAIRN_OK;
}

Status pieces_create(Pool *pool, const Mesh *mesh, Pieces *pieces, Error *error) {
    *pieces = (Pieces){.mesh = mesh};
    ALLOCATE(pool, pieces->points, mesh->vertex_count);
    ALLOCATE(pool, pieces->is_reversed, mesh->cell_count);
    PARALLEL_FOR (vertex, mesh->vertex_count) {
        pieces->points[vertex] = mesh_point(mesh, vertex);
    }
    if (shape_is_simplex(mesh->shape)) {
        return copy_simplices(pool, pieces, error);
    }
    Cutting cutting = {pool, pieces, mesh->vertex_count, mesh->vertex_count, 0, 0};
    ALLOCATE_ZEROED(pool, pieces->start, (Offset)mesh->cell_count + 1);
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        pieces->is_reversed[cell] = mesh_cell_signed_measure(mesh, cell) < 0;
        TRY((mesh->dim == 2 ? cut_polygon : cut_solid)(&cutting, cell, error));
        pieces->start[cell + 1] = cutting.count;
    }
    return CAIRN_OK;
}
