#include "fem/assembly/boundary.h"

#include "fem/assembly/assemble.h"
#include "fem/assembly/face_form.h"
#include "fem/space/custom_cells.h"
#include "mesh/box.h"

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

Index boundary_next_cell(const Space *space, const double *values, Index cell,
                         Index nodes[MAX_CELL_NODES]) {
    for (cell++; cell < space->mesh->cell_count; cell++) {
        cell = space->mesh->grid != NULL ? skip_inside(space->mesh, cell) : cell;
        space_cell_nodes(space, cell, nodes);
        for (int j = 0; j < space->cell_nodes; j++) {
            if (values[nodes[j]] != 0) {
                return cell;
            }
        }
    }
    return NO_INDEX;
}

/* Moves the columns of the eliminated nodes to the right-hand side. */
static Status lift_node_values(const Space *space, const double *values, double *rhs,
                               Error *error) {
    const int count = space->cell_nodes;
    Index nodes[MAX_CELL_NODES];
    for (Index cell = NO_INDEX;
         (cell = boundary_next_cell(space, values, cell, nodes)) != NO_INDEX;) {
        double matrix[MAX_CELL_NODES * MAX_CELL_NODES];
        double load[MAX_CELL_NODES] = {0};
        TRY(assemble_cell_matrix(space, cell, matrix, error));
        for (int i = 0; i < count; i++) {
            for (int j = 0; j < count; j++) {
                load[i] -= matrix[i * count + j] * values[nodes[j]];
            }
        }
        add_cell_load(space, cell, load, rhs);
    }
    return CAIRN_OK;
}

static Status add_facet_load(const Space *space, const BoundaryFacet *facet, double *rhs,
                             Error *error) {
    const Condition *const condition = condition_of(space, facet);
    double load[MAX_CELL_NODES] = {0};
    FaceCell cell;
    if (condition->dirichlet) {
        TRY(face_cell_load(space, facet->cell, &cell, error));
        TRY(face_add_dirichlet_load(space, &cell, facet->side, condition, load, error));
    } else {
        Samples samples;
        double values[MAX_POINTS];
        cell_load(space, facet->cell, &cell.cell);
        TRY(sample_condition(space, &cell.cell, facet, &samples, values, error));
        add_load(space->cell_nodes, &samples, values, load);
    }
    add_cell_load(space, facet->cell, load, rhs);
    return CAIRN_OK;
}

Status boundary_add_load(const Space *space, double *rhs, Error *error) {
    for (Index f = 0; f < mesh_patch_facet_count(space->mesh); f++) {
        const BoundaryFacet *const facet = &space->mesh->boundary[f];
        const Condition *const condition = condition_of(space, facet);
        if (!expression_is_zero(&condition->value) &&
            (!condition->dirichlet || space_has_face_terms(space))) {
            TRY(add_facet_load(space, facet, rhs, error));
        }
    }
    SCRATCH_POOL(scratch);
    double *values = NULL;
    TRY(boundary_node_values(&scratch, space, &values, error));
    return values != NULL ? lift_node_values(space, values, rhs, error) : CAIRN_OK;
}
