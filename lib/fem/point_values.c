#include "fem/point_values.h"

#include "core/stop_flag.h"
#include "fem/immersed/cut_basis.h"
#include "fem/polytopal/membership.h"
#include "fem/solution.h"
#include "fem/space/collapsed_cube.h"
#include "mesh/faults/box_tree.h"

/* A cell holds the points within the first share of its size. The second serves for a point that
 * none holds, such as a corner in single precision. */
static const double margins[] = {1e-10, 1e-4};

enum { MOST_NEWTON_STEPS = 20 };

static Bounds corner_bounds(const Mesh *mesh, Index cell) {
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
    Bounds bounds = bounds_empty();
    for (int k = 0; k < count; k++) {
        bounds_include(&bounds, mesh_point(mesh, corners[k]));
    }
    return bounds;
}

static double size_of(Bounds bounds) {
    return point_length(point_minus(bounds.upper, bounds.lower));
}

static Bounds reach_of(const void *mesh, Index cell) {
    const Bounds bounds = corner_bounds(mesh, cell);
    return bounds_widened(bounds, margins[1] * size_of(bounds));
}

/* The map from the reference cell at one point, which is measured from the target. */
typedef struct {
    Basis basis;
    Point gap;
    Point tangents[3];
} Mapping;

static Mapping map_point(const Space *space, const Cell *cell, const double reference[3],
                         Point target) {
    const int dim = space->mesh->dim;
    Mapping map = {.tangents[2].x[2] = dim == 2};
    if (element_types[space->element].simplex) {
        element_types[ELEMENT_P1].evaluate(dim, reference, &map.basis);
    } else {
        collapse_evaluate(cell->shape, reference, &map.basis);
    }
    for (int k = 0; k < cell->corner_count; k++) {
        for (int row = 0; row < dim; row++) {
            const double offset = cell->corner[k][row] - target.x[row];
            map.gap.x[row] += map.basis.value[k] * offset;
            for (int axis = 0; axis < dim; axis++) {
                map.tangents[axis].x[row] += map.basis.gradient[k][axis] * offset;
            }
        }
    }
    return map;
}

static void move_into_cell(bool is_simplex, double reference[3]) {
    double sum = 0;
    for (int axis = 0; axis < 3; axis++) {
        reference[axis] = fmin(1, fmax(0, reference[axis]));
        sum += reference[axis];
    }
    for (int axis = 0; is_simplex && sum > 1 && axis < 3; axis++) {
        reference[axis] /= sum;
    }
}

/* Finds the reference point by Newton's method. Returns how far the target is from the cell, over
 * the size of that. */
static double locate(const Space *space, const Cell *cell, Point target, double reference[3]) {
    const bool is_simplex = element_types[space->element].simplex;
    const double size = size_of(corner_bounds(space->mesh, cell->number));
    for (int axis = 0; axis < 3; axis++) {
        reference[axis] = axis < space->mesh->dim ? 0.5 : 0;
    }
    for (int step = 0; step < (is_simplex ? 1 : MOST_NEWTON_STEPS); step++) {
        const Mapping map = map_point(space, cell, reference, target);
        if (point_length(map.gap) < 1e-14 * size) {
            break;
        }
        for (int axis = 0; axis < 3; axis++) {
            const Point normal =
                point_cross(map.tangents[(axis + 1) % 3], map.tangents[(axis + 2) % 3]);
            reference[axis] -= point_dot(normal, map.gap) / point_dot(normal, map.tangents[axis]);
        }
    }
    move_into_cell(is_simplex, reference);
    return point_length(map_point(space, cell, reference, target).gap) / size;
}

static void evaluate_basis(const Space *space, const Cell *cell, const double reference[3],
                           Basis *basis) {
    const CutCell *const cut = space->cuts != NULL ? cuts_find(space, cell->number) : NULL;
    if (cut != NULL) {
        int piece = cut->chord_count;
        while (piece > 0 && chord_distance(&cut->chords[piece - 1], reference) <= 0) {
            piece--;
        }
        cut_basis_evaluate(space, cut, piece, reference, basis);
    } else if (space->element == ELEMENT_Q1) {
        collapse_evaluate(cell->shape, reference, basis);
    } else {
        element_types[space->element].evaluate(space->mesh->dim, reference, basis);
    }
}

typedef struct {
    const Space *space;
    const double *values; /* at the nodes; in a polytopal space the unknowns */
    Point point;
    double margin;
    double sum;
    int count;
} Search;

static bool find_value(const Search *search, Index number, double *value) {
    const Space *const space = search->space;
    Cell cell;
    double reference[3];
    cell_load(space, number, &cell);
    if (!(locate(space, &cell, search->point, reference) <= search->margin)) {
        return false;
    }
    Basis basis;
    Index nodes[MAX_CELL_NODES];
    evaluate_basis(space, &cell, reference, &basis);
    space_cell_nodes(space, number, nodes);
    *value = 0;
    for (int k = 0; k < space->cell_nodes; k++) {
        *value += basis.value[k] * search->values[nodes[k]];
    }
    return true;
}

static bool add_cell(void *context, Index cell) {
    Search *const search = context;
    double value = 0;
    if (search->space->polytopes != NULL
            ? polytopes_find_value(search->space, search->values, cell, search->point,
                                   search->margin, &value)
            : find_value(search, cell, &value)) {
        search->sum += value;
        search->count++;
    }
    return false;
}

static double value_at(const BoxTree *tree, Search search) {
    for (int k = 0; k < COUNT_OF(margins) && search.count == 0; k++) {
        search.margin = margins[k];
        box_tree_find(tree, &(Bounds){search.point, search.point}, add_cell, &search);
    }
    return search.count > 0 ? search.sum / search.count : NAN;
}

Status point_values(const Space *space, const double *x, Offset count, int dim,
                    const double *points, double *values, Error *error) {
    SCRATCH_POOL(scratch);
    double *node_values = NULL;
    BoxTree tree;
    if (space->polytopes == NULL) {
        TRY(solution_node_values(&scratch, space, x, &node_values, error));
    }
    TRY(box_tree_create(&scratch, space->mesh->cell_count, reach_of, space->mesh, &tree, error));
    for (Offset k = 0; k < count; k++) {
        Search search = {space, space->polytopes != NULL ? x : node_values, .point = {{0}}};
        for (int axis = 0; axis < dim; axis++) {
            search.point.x[axis] = points[k * dim + axis];
            REQUIRE(isfinite(search.point.x[axis]), CAIRN_ERROR_INPUT, "point %lld is not finite",
                    (long long)k);
        }
        /* A flat mesh may have come from any plane z = c. */
        search.point.x[2] = space->mesh->dim == 3 ? search.point.x[2] : 0;
        TRY(stop_flag_check(error));
        values[k] = value_at(&tree, search);
    }
    return CAIRN_OK;
}
