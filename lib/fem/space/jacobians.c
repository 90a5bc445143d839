#include "fem/space/jacobians.h"

#include "core/threads.h"
#include "fem/space/collapsed_cube.h"
#include "mesh/point.h"

/* A Jacobian below this share of the cell's largest counts as zero. */
static const double vanishing = 1e-10;
/* A corner above this share is flat, as far as the digits of a file can tell. */
static const double flat = -1e-4;

typedef struct {
    double least; /* over the greatest, and positive for a sound cell of either orientation */
    int inverted_corners;
} Jacobians;

static Point between(Point a, Point b, double t) {
    return point_add(a, t, point_minus(b, a));
}

/* The derivatives of the map along one axis, at three places along each of the next two. */
static void find_tangents(Point corner[2][2][2], int axis, const double at[3],
                          Point tangent[3][3]) {
    Point edge[2][2];
    for (int k = 0; k < 4; k++) {
        int from[3];
        from[axis] = 0;
        from[(axis + 1) % 3] = k / 2;
        from[(axis + 2) % 3] = k % 2;
        edge[k / 2][k % 2] =
            point_minus(corner[from[0] + (axis == 0)][from[1] + (axis == 1)][from[2] + (axis == 2)],
                        corner[from[0]][from[1]][from[2]]);
    }
    for (int i = 0; i < 3; i++) {
        const Point near = between(edge[0][0], edge[1][0], at[i]);
        const Point far = between(edge[0][1], edge[1][1], at[i]);
        for (int j = 0; j < 3; j++) {
            tangent[i][j] = between(near, far, at[j]);
        }
    }
}

/* A plane cell becomes a layer of unit height. */
static void load_cube(const Mesh *mesh, Index cell, Point corner[2][2][2]) {
    const Collapse *const collapse = collapse_of(mesh_cell_shape(mesh, cell));
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const vertices = mesh_cell_corners(mesh, cell, buffer, &count);
    for (int k = 0; k < MAX_CORNERS; k++) {
        const int z = k / 4;
        Point *const point = &corner[(k + 1) / 2 % 2][k / 2 % 2][z];
        *point = mesh_point(mesh, vertices[collapse->corner[k % (1 << mesh->dim)]]);
        point->x[2] += mesh->dim == 2 ? z : 0;
    }
}

/* On a grid of three points a side, which keeps this distance from the cube's faces. */
static Jacobians sample_jacobians(const Mesh *mesh, Index cell, double inset) {
    const Shape shape = mesh_cell_shape(mesh, cell);
    const double at[3] = {inset, 0.5, 1 - inset};
    Point corner[2][2][2];
    Point tangent[3][3][3];
    load_cube(mesh, cell, corner);
    for (int axis = 0; axis < 3; axis++) {
        find_tangents(corner, axis, at, tangent[axis]);
    }
    double least = INFINITY;
    double greatest = -INFINITY;
    int corners[2] = {0, 0}; /* the negative and the positive ones */
    /* The Jacobians of a plane cell and of a pyramid do not depend on z. */
    for (int z = 0; z < (mesh->dim == 2 || shape == SHAPE_PYRAMID ? 1 : 3); z++) {
        for (int y = 0; y < 3; y++) {
            const double unit = collapse_jacobian(shape, (double[3]){0, at[y], at[z]});
            for (int x = 0; x < 3; x++) {
                const double jacobian =
                    point_dot(tangent[0][y][z], point_cross(tangent[1][z][x], tangent[2][x][y])) /
                    unit;
                least = MIN(least, jacobian);
                greatest = MAX(greatest, jacobian);
                corners[jacobian > 0] +=
                    x != 1 && y != 1 && z != 1 && (shape != SHAPE_PRISM || x + y < 4);
            }
        }
    }
    return (Jacobians){greatest > -least ? least / greatest : greatest / least,
                       MIN(corners[0], corners[1])};
}

static Jacobians at_corners(const Mesh *mesh, Index cell) {
    return sample_jacobians(mesh, cell, 1e-7);
}

typedef enum { SOUND, DENTED, UNFIT } Verdict;

static Verdict judge(const Mesh *mesh, Index cell, int refinements) {
    const Shape shape = mesh_cell_shape(mesh, cell);
    if (shape_is_simplex(shape) || shape_info(shape)->corner_count == 0) {
        return SOUND;
    }
    const double least = at_corners(mesh, cell).least;
    if (least > vanishing) {
        return SOUND;
    }
    const double gauss_inset = shape == SHAPE_PRISM ? 0.155 : 0.2113;
    if (!(sample_jacobians(mesh, cell, ldexp(gauss_inset, -refinements)).least > vanishing)) {
        return UNFIT;
    }
    return least < flat ? DENTED : SOUND;
}

/* Begins a sentence on the first of `count` cells. */
static Status name_cell(const Mesh *mesh, Index cell, Index count, Text *text, Error *error) {
    int corner_count = 0;
    const Index *const corners = mesh_cell_corners(mesh, cell, NULL, &corner_count);
    Point centre = {{0}}; /* a twisted cell has no centre of mass to speak of */
    for (int k = 0; k < corner_count; k++) {
        centre = point_add(centre, 1.0 / corner_count, mesh_point(mesh, corners[k]));
    }
    TRY(text_append(text, error, "cell %d, a %s near (%g, %g", mesh_file_cell(mesh, cell) + 1,
                    shape_info(mesh_cell_shape(mesh, cell))->name, centre.x[0], centre.x[1]));
    TRY(mesh->dim == 3 ? text_append(text, error, ", %g)", centre.x[2])
                       : text_append(text, error, ")"));
    return count > 1 ? text_append(text, error, " and the first of %d such cells,", count)
                     : text_append(text, error, ",");
}

static Status refuse(const Mesh *mesh, Index cell, Index count, int refinements, Error *error) {
    SCRATCH_POOL(scratch);
    Text name = {.pool = &scratch};
    TRY(name_cell(mesh, cell, count, &name, error));
    const Jacobians jacobians = at_corners(mesh, cell);
    REQUIRE(jacobians.least < flat, CAIRN_ERROR_INPUT,
            "%s is pinched: its Jacobian vanishes inside it; check the order of its corners",
            name.chars);
    REQUIRE(jacobians.inverted_corners == 1, CAIRN_ERROR_INPUT,
            "%s is inverted in part: its Jacobian changes sign; check the order and the places "
            "of its corners",
            name.chars);
    return FAIL(CAIRN_ERROR_INPUT,
                "%s is not convex, so its Jacobian changes sign; --space dg1%s takes it as a %s",
                name.chars, refinements > 0 ? " without --refine" : "",
                mesh->dim == 2 ? "polygon" : "polyhedron");
}

Status jacobians_check(const Mesh *mesh, int refinements, int space, Text *note, Error *error) {
    if (mesh->grid != NULL || shape_is_simplex(mesh->shape)) {
        return CAIRN_OK;
    }
    const Element element = space == SETTING_AUTO ? element_default(mesh) : (Element)space;
    if (element != ELEMENT_Q1 && (refinements == 0 || !element_is_discontinuous(element))) {
        return CAIRN_OK;
    }
    Offset first[UNFIT + 1] = {INT64_MAX, INT64_MAX, INT64_MAX}; /* file cell, then cell */
    Index count[UNFIT + 1] = {0};
#pragma omp parallel for num_threads(parts_for(mesh->cell_count)) reduction(min : first) reduction(+ : count)
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        const Verdict verdict = judge(mesh, cell, refinements);
        first[verdict] = MIN(first[verdict], (Offset)mesh_file_cell(mesh, cell) << 32 | cell);
        count[verdict]++;
    }
    if (count[UNFIT] > 0) {
        return refuse(mesh, (Index)(first[UNFIT] & INDEX_MAX), count[UNFIT], refinements, error);
    }
    if (count[DENTED] > 0) {
        TRY(name_cell(mesh, (Index)(first[DENTED] & INDEX_MAX), count[DENTED], note, error));
        TRY(text_append(note, error,
                        " is not convex: its Jacobian changes sign, though at no quadrature point; "
                        "after more refinement it will"));
    }
    return CAIRN_OK;
}
