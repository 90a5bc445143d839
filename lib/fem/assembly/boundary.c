#include "fem/assembly/boundary.h"

#include "fem/assembly/assemble.h"
#include "fem/assembly/correction.h"
#include "fem/assembly/face_form.h"
#include "fem/space/custom_cells.h"
#include "mesh/box.h"

#include <math.h>

static const Condition *condition_of(const Space *space, const BoundaryFacet *facet) {
    return &space->problem->data->conditions[facet->patch];
}

static Status sample_condition(const Space *space, const Cell *cell, const BoundaryFacet *facet,
                               Samples *samples, double *values, Error *error) {
    cell_sample_side(space, cell, facet->side, samples);
    return condition_evaluate(condition_of(space, facet), samples->count, samples->position, values,
                              error);
}

/* The value at a node, or the mean over the facet where that is the unknown. */
static Status node_value(const Space *space, const Cell *cell, const BoundaryFacet *facet, int node,
                         double *value, Error *error) {
    if (element_types[space->element].places != NODES_FACETS) {
        double position[3];
        cell_node_position(space, cell, node, position);
        return condition_evaluate(condition_of(space, facet), 1, position, value, error);
    }
    Samples samples;
    double values[MAX_POINTS];
    TRY(sample_condition(space, cell, facet, &samples, values, error));
    double integral = 0;
    double measure = 0;
    for (int q = 0; q < samples.count; q++) {
        integral += samples.weight[q] * values[q];
        measure += samples.weight[q];
    }
    *value = integral / measure;
    return CAIRN_OK;
}

bool condition_is_insulating(const Condition *condition) {
    return !condition->dirichlet && !condition_is_robin(condition) &&
           expression_is_zero(&condition->value);
}

bool condition_has_potential(const Condition *condition, double *potential) {
    const double alpha = condition->dirichlet ? 1 : condition->alpha.constant;
    const bool is_held = alpha > 0 && expression_is_constant(&condition->alpha) &&
                         expression_is_constant(&condition->value);
    *potential = is_held ? condition->value.constant / alpha : 0;
    return is_held;
}

bool boundary_has_node_values(const Space *space) {
    for (Index p = 0; p < space->mesh->patch_count; p++) {
        const Condition *const condition = &space->problem->data->conditions[p];
        if (condition->dirichlet && !expression_is_zero(&condition->value)) {
            return !space_has_face_terms(space);
        }
    }
    return false;
}

Status boundary_node_values(Pool *pool, const Space *space, double **values, Error *error) {
    *values = NULL;
    if (!boundary_has_node_values(space)) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    int *next_rank = NULL; /* the least rank that replaces a node's value */
    ALLOCATE_ZEROED(&scratch, next_rank, space->node_count);
    ALLOCATE_ZEROED(pool, *values, space->node_count);
    for (Index f = 0; f < mesh_patch_facet_count(space->mesh); f++) {
        const BoundaryFacet *const facet = &space->mesh->boundary[f];
        const Condition *const condition = condition_of(space, facet);
        if (!condition->dirichlet) {
            continue;
        }
        Cell cell;
        Index nodes[MAX_CELL_NODES];
        cell_load(space, facet->cell, &cell);
        space_cell_nodes(space, facet->cell, nodes);
        for (unsigned on = cell_side_nodes(space, &cell, facet->side); on != 0; on &= on - 1) {
            const int i = __builtin_ctz(on);
            if (condition->rank >= next_rank[nodes[i]]) {
                next_rank[nodes[i]] = condition->rank + 1;
                TRY(node_value(space, &cell, facet, i, *values + nodes[i], error));
            }
        }
    }
    return CAIRN_OK;
}

static void add_cell_load(const Space *space, Index cell, const double *load, double *rhs) {
    Index unknowns[MAX_CELL_NODES];
    space_cell_unknowns(space, cell, unknowns);
    for (int i = 0; i < space->cell_nodes; i++) {
        if (unknowns[i] != NO_INDEX) {
            rhs[unknowns[i]] += load[i];
        }
    }
}

/* Passes over the squares or cubes inside a box, which has no inner facets. */
static Index skip_inside(const Mesh *mesh, Index cell) {
    const Index *const cubes = mesh->grid->cells;
    Index place[3];
    box_locate(mesh, cell, place);
    bool is_inside = true;
    for (int axis = 0; axis < mesh->dim; axis++) {
        is_inside &= place[axis] > 0 && place[axis] < cubes[axis] - 1;
    }
    const int pieces = box_pieces(mesh->shape);
    return is_inside ? (cell / pieces + cubes[0] - 1 - place[0]) * pieces : cell;
}

bool boundary_has_value(const void *values, Index node) {
    return ((const double *)values)[node] != 0;
}

Index boundary_next_cell(const Space *space, bool (*is_marked)(const void *marks, Index node),
                         const void *marks, Index cell) {
    Index nodes[MAX_CELL_NODES];
    for (cell++; cell < space->mesh->cell_count; cell++) {
        cell = space->mesh->grid != NULL ? skip_inside(space->mesh, cell) : cell;
        space_cell_nodes(space, cell, nodes);
        for (int j = 0; j < space->cell_nodes; j++) {
            if (is_marked(marks, nodes[j])) {
                return cell;
            }
        }
    }
    return NO_INDEX;
}

static Status weak_form(const Space *space, const BoundaryFacet *facet, FacetForm *form,
                        Error *error) {
    FaceCell cell;
    *form = (FacetForm){.load = {0}};
    TRY(face_cell_load(space, facet->cell, &cell, error));
    face_matrix(space, &cell, facet->side, NULL, form->matrix);
    return face_add_dirichlet_load(space, &cell, facet->side, condition_of(space, facet),
                                   form->load, error);
}

/* What a Robin wall sees of the basis. Where the unknowns are means over facets, it sees only
 * those: a large alpha would otherwise tie the cell's other unknowns together. Rounding must not
 * couple it to the nodes that lie off it. */
static void sample_wall(const Space *space, const Cell *cell, const BoundaryFacet *facet,
                        Samples *samples) {
    const Condition *const condition = condition_of(space, facet);
    const int side = facet->side;
    if (expression_is_constant(&condition->alpha) && expression_is_constant(&condition->value) &&
        !cell_is_custom(space, cell->number)) {
        int corners[MAX_FACET_CORNERS];
        cell_side_corners(space, cell, side, corners);
        cell_sample_facet(space, cell, corners, &space->rules->facet, samples);
    } else {
        cell_sample_side(space, cell, side, samples);
    }
    const bool by_means = element_types[space->element].places == NODES_FACETS;
    const unsigned on_side = by_means ? cell_side_nodes(space, cell, side) : 0;
    for (int q = 0; q < samples->count; q++) {
        double *const value = samples->basis[q].value;
        for (int i = 0; i < space->cell_nodes; i++) {
            value[i] = by_means ? on_side >> i & 1 : fabs(value[i]) > 1e-14 ? value[i] : 0;
        }
    }
}

/* The value of dg0 belongs to the middle of the cell, so the way from there is in series. */
static Status add_half_cell(const Space *space, const BoundaryFacet *facet, FacetForm *form,
                            Error *error) {
    FacetForm way;
    TRY(weak_form(space, facet, &way, error));
    const double share = way.matrix[0] / (way.matrix[0] + form->matrix[0]);
    form->matrix[0] *= share;
    form->load[0] *= share;
    return CAIRN_OK;
}

static Status natural_form(const Space *space, const BoundaryFacet *facet, FacetForm *form,
                           Error *error) {
    const Condition *const condition = condition_of(space, facet);
    const int count = space->cell_nodes;
    Cell cell;
    Samples samples;
    double values[MAX_POINTS];
    *form = (FacetForm){.load = {0}};
    cell_load(space, facet->cell, &cell);
    if (!condition_is_robin(condition)) {
        TRY(sample_condition(space, &cell, facet, &samples, values, error));
        add_load(count, &samples, values, form->load);
        return CAIRN_OK;
    }
    sample_wall(space, &cell, facet, &samples);
    TRY(condition_evaluate(condition, samples.count, samples.position, values, error));
    add_load(count, &samples, values, form->load);
    TRY(condition_evaluate_alpha(condition, samples.count, samples.position, values, error));
    add_mass(count, &samples, values, form->matrix);
    mirror_lower(count, form->matrix);
    return space->problem->element == ELEMENT_DG0 ? add_half_cell(space, facet, form, error)
                                                  : CAIRN_OK;
}

bool boundary_has_form(const Space *space, const BoundaryFacet *facet) {
    const Condition *const condition = condition_of(space, facet);
    return condition->dirichlet ? space_has_face_terms(space) : !condition_is_insulating(condition);
}

Status boundary_facet_form(const Space *space, const BoundaryFacet *facet, FacetForm *form,
                           Error *error) {
    return condition_of(space, facet)->dirichlet ? weak_form(space, facet, form, error)
                                                 : natural_form(space, facet, form, error);
}

Status boundary_add_robin(Pool *pool, const Space *space, Csr *matrix, Error *error) {
    if (!problem_has_robin(space->problem)) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Correction lower = {.pool = &scratch};
    for (Index f = 0; f < space->mesh->boundary_count; f++) {
        const BoundaryFacet *const facet = &space->mesh->boundary[f];
        if (condition_is_robin(condition_of(space, facet))) {
            FacetForm form;
            Index unknowns[MAX_CELL_NODES];
            space_cell_unknowns(space, facet->cell, unknowns);
            TRY(boundary_facet_form(space, facet, &form, error));
            TRY(correction_add_lower(&lower, space->cell_nodes, unknowns, form.matrix, error));
        }
    }
    return correction_apply(pool, &lower, true, matrix, error);
}

/* load -= the columns of a matrix on these nodes, times their values. */
static void lift(int count, const double *matrix, const Index *nodes, const double *values,
                 double *load) {
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < count; j++) {
            load[i] -= matrix[i * count + j] * values[nodes[j]];
        }
    }
}

/* Moves the columns of the eliminated nodes to the right-hand side. */
static Status lift_node_values(const Space *space, const double *values, double *rhs,
                               Error *error) {
    Index nodes[MAX_CELL_NODES];
    for (Index cell = NO_INDEX;
         (cell = boundary_next_cell(space, boundary_has_value, values, cell)) != NO_INDEX;) {
        double matrix[MAX_CELL_NODES * MAX_CELL_NODES];
        double load[MAX_CELL_NODES] = {0};
        space_cell_nodes(space, cell, nodes);
        TRY(assemble_cell_matrix(space, cell, matrix, error));
        lift(space->cell_nodes, matrix, nodes, values, load);
        add_cell_load(space, cell, load, rhs);
    }
    return CAIRN_OK;
}

static Status add_facet_load(const Space *space, const BoundaryFacet *facet, const double *values,
                             double *rhs, Error *error) {
    FacetForm form;
    TRY(boundary_facet_form(space, facet, &form, error));
    if (values != NULL) {
        Index nodes[MAX_CELL_NODES];
        space_cell_nodes(space, facet->cell, nodes);
        lift(space->cell_nodes, form.matrix, nodes, values, form.load);
    }
    add_cell_load(space, facet->cell, form.load, rhs);
    return CAIRN_OK;
}

Status boundary_add_load(const Space *space, double *rhs, Error *error) {
    SCRATCH_POOL(scratch);
    double *values = NULL;
    TRY(boundary_node_values(&scratch, space, &values, error));
    for (Index f = 0; f < mesh_patch_facet_count(space->mesh); f++) {
        const BoundaryFacet *const facet = &space->mesh->boundary[f];
        const Condition *const condition = condition_of(space, facet);
        if (boundary_has_form(space, facet) &&
            (condition_is_robin(condition) || !expression_is_zero(&condition->value))) {
            TRY(add_facet_load(space, facet, values, rhs, error));
        }
    }
    return values != NULL ? lift_node_values(space, values, rhs, error) : CAIRN_OK;
}
