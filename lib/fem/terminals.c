#include "fem/terminals.h"

#include "fem/assembly/boundary.h"
#include "fem/problem/data.h"
#include "mesh/point.h"

#include <string.h>

/* Potentials this close, beside their size, are not told apart by a solve. */
static const double least_difference = 1e-6;

/* Coordinates may come from a file in single precision. */
static const double flatness = 1e-6;

static bool is_passive(const Space *space) {
    bool passive = true;
    for (Index r = 0; r < space->mesh->region_count; r++) {
        const Expression *const field = space->problem->data->materials[r].field;
        passive &=
            expression_is_zero(&field[FIELD_RHO]) && expression_is_zero(&field[FIELD_SOURCE]);
    }
    return passive;
}

/* A rank with a part of a box knows only the conditions on that part. */
Status terminals_find(Pool *pool, const Space *space, Team *team, Terminals *terminals,
                      Error *error) {
    const Index count = space->mesh->patch_count;
    SCRATCH_POOL(scratch);
    double *potentials = NULL; /* -INFINITY with no flux, and INFINITY with other data */
    *terminals = (Terminals){.is_passive = is_passive(space)};
    ALLOCATE(&scratch, potentials, count);
    ALLOCATE(pool, terminals->of_patch, count);
    for (Index p = 0; p < count; p++) {
        const Condition *const condition = &space->problem->data->conditions[p];
        if (!condition_has_potential(condition, &potentials[p])) {
            potentials[p] = condition_is_insulating(condition) ? -INFINITY : INFINITY;
        }
    }
    TRY(team_check(team, error));
    team_reduce(team, REDUCE_MAX, count, potentials);
    terminals->has_walls = team_max(team, problem_has_robin(space->problem)) > 0;
    double low = INFINITY;
    double high = -INFINITY;
    for (Index p = 0; p < count; p++) {
        low = potentials[p] > -INFINITY ? MIN(low, potentials[p]) : low;
        high = MAX(high, potentials[p]);
    }
    terminals->potential[0] = low;
    terminals->potential[1] = high;
    terminals->are_two =
        terminals->is_passive && high - low > least_difference * MAX(fabs(low), fabs(high));
    for (Index p = 0; p < count; p++) {
        terminals->of_patch[p] = potentials[p] == low ? 0 : potentials[p] == high ? 1 : NO_TERMINAL;
        terminals->are_two &= terminals->of_patch[p] != NO_TERMINAL || potentials[p] == -INFINITY;
    }
    return CAIRN_OK;
}

static Bounds facet_bounds(const Mesh *mesh, const BoundaryFacet *facet, Bounds bounds) {
    Index corners[MAX_FACET_CORNERS];
    for (int k = mesh_facet_corners(mesh, facet->cell, facet->side, corners) - 1; k >= 0; k--) {
        bounds_include(&bounds, mesh_point(mesh, corners[k]));
    }
    return bounds;
}

/* The box that cells were removed from, or NULL. Not every rank need know of it. */
static const Grid *original_box(const Space *space) {
    const Removal *const removal = space->problem->levels->meshes->removal;
    return removal != NULL ? removal->grid : NULL;
}

static Bounds bounding_box(const SeenSolution *solution) {
    const Mesh *const mesh = solution->space->mesh;
    const Grid *const original = original_box(solution->space);
    Bounds box = bounds_empty();
    if (original != NULL) {
        memcpy(box.lower.x, original->lower, sizeof box.lower.x);
        memcpy(box.upper.x, original->upper, sizeof box.upper.x);
    }
    for (Index f = 0; f < mesh->boundary_count; f++) {
        if (solution_owns(solution, mesh->boundary[f].cell)) {
            box = facet_bounds(mesh, &mesh->boundary[f], box);
        }
    }
    for (int axis = 0; axis < mesh->dim; axis++) {
        box.lower.x[axis] = -team_max(solution->team, -box.lower.x[axis]);
        box.upper.x[axis] = team_max(solution->team, box.upper.x[axis]);
    }
    return box;
}

enum { OFF_THE_SIDES = 6 };

/* 0, 1, 2... for xmin, xmax, ymin... */
static int side_of_box(const Mesh *mesh, Bounds box, const BoundaryFacet *facet) {
    const Bounds own = facet_bounds(mesh, facet, bounds_empty());
    for (int axis = 0; axis < mesh->dim; axis++) {
        const double slack = flatness * (box.upper.x[axis] - box.lower.x[axis]);
        if (own.upper.x[axis] <= box.lower.x[axis] + slack) {
            return 2 * axis;
        }
        if (own.lower.x[axis] >= box.upper.x[axis] - slack) {
            return 2 * axis + 1;
        }
    }
    return OFF_THE_SIDES;
}

/* For each terminal and for the rest, the sides of the box on which it has facets, as bits. */
static void find_sides(const SeenSolution *solution, const Terminals *terminals, Bounds box,
                       unsigned sides[NO_TERMINAL + 1]) {
    const Mesh *const mesh = solution->space->mesh;
    double found[NO_TERMINAL + 1][OFF_THE_SIDES + 1] = {0};
    for (Index f = 0; f < mesh_patch_facet_count(mesh); f++) {
        const BoundaryFacet *const facet = &mesh->boundary[f];
        if (solution_owns(solution, facet->cell)) {
            found[terminals->of_patch[facet->patch]][side_of_box(mesh, box, facet)] = 1;
        }
    }
    for (int terminal = 0; terminal <= NO_TERMINAL; terminal++) {
        team_reduce(solution->team, REDUCE_MAX, OFF_THE_SIDES + 1, found[terminal]);
        sides[terminal] = 0;
        for (int side = 0; side <= OFF_THE_SIDES; side++) {
            sides[terminal] |= (unsigned)found[terminal][side] << side;
        }
    }
}

double terminals_conductivity(const SeenSolution *solution, const Terminals *terminals,
                              double flux) {
    if (!terminals->are_two || terminals->has_walls) {
        return NAN;
    }
    const int dim = solution->space->mesh->dim;
    const Bounds box = bounding_box(solution);
    const Point size = point_minus(box.upper, box.lower);
    const unsigned all = (1U << 2 * dim) - 1;
    const bool was_box = team_max(solution->team, original_box(solution->space) != NULL) > 0;
    unsigned sides[NO_TERMINAL + 1];
    find_sides(solution, terminals, box, sides);
    for (int axis = 0; axis < dim; axis++) {
        const unsigned low = 1U << 2 * axis;
        const unsigned ends = low | 2 * low;
        const unsigned rest = sides[NO_TERMINAL] & all;
        if (MIN(sides[0], sides[1]) == low && MAX(sides[0], sides[1]) == 2 * low &&
            (was_box ? (rest & ends) == 0 : rest == all - ends)) {
            const double section =
                size.x[(axis + 1) % dim] * (dim == 3 ? size.x[(axis + 2) % 3] : 1);
            return flux / section * size.x[axis] /
                   (terminals->potential[1] - terminals->potential[0]);
        }
    }
    return NAN;
}
