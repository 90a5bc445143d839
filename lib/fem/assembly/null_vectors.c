/* Null spaces follow from the boundary conditions and rho, never from the size of matrix entries:
 * by those, a body held through a weak material would look afloat. */
#include "core/disjoint_sets.h"
#include "fem/assembly/assemble.h"
#include "fem/assembly/boundary.h"
#include "fem/assembly/face_form.h"
#include "fem/assembly/pattern.h"
#include "fem/polytopal/polytopes.h"
#include "fem/space/custom_cells.h"

#include <math.h>

/* The connected bodies of a space, and which of them have no null vector. */
typedef struct {
    const Space *space;
    Index count;
    Index *of_node;
    bool *reacts;    /* rho or alpha is positive somewhere */
    bool *held;      /* by a Dirichlet condition */
    bool *unchecked; /* it cannot carry a checkerboard */
    int8_t *colour;  /* of each cell, if checkerboards are possible */
} Bodies;

static Index body_of(const Bodies *bodies, Index cell) {
    Index nodes[MAX_CELL_NODES];
    space_cell_nodes(bodies->space, cell, nodes);
    return bodies->of_node[nodes[0]];
}

static Status find_bodies(Pool *scratch, const Csr *matrix, Bodies *bodies, Error *error) {
    const Space *const space = bodies->space;
    ALLOCATE(scratch, bodies->of_node, space->node_count);
    sets_reset(bodies->of_node, space->node_count);
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        Index nodes[MAX_CELL_NODES];
        space_cell_nodes(space, cell, nodes);
        for (int i = 1; i < space->cell_nodes; i++) {
            sets_join(bodies->of_node, nodes[0], nodes[i]);
        }
    }
    /* Face terms join cells too. These spaces have an unknown at every node. */
    const int block = element_is_discontinuous(space->element) ? space->cell_nodes : 1;
    for (Index row = 0; row < matrix->rows && space_has_face_terms(space); row += block) {
        for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k += block) {
            sets_join(bodies->of_node, row, matrix->column[k]);
        }
    }
    bodies->count = sets_number(bodies->of_node, space->node_count);
    ALLOCATE_ZEROED(scratch, bodies->reacts, bodies->count);
    ALLOCATE_ZEROED(scratch, bodies->held, bodies->count);
    ALLOCATE_ZEROED(scratch, bodies->unchecked, bodies->count);
    for (Index f = 0; f < mesh_patch_facet_count(space->mesh); f++) {
        const BoundaryFacet *const facet = &space->mesh->boundary[f];
        if (space->problem->data->conditions[facet->patch].dirichlet) {
            bodies->held[body_of(bodies, facet->cell)] = true;
        } else if (f < space->mesh->boundary_count) {
            bodies->unchecked[body_of(bodies, facet->cell)] = true;
        }
    }
    return CAIRN_OK;
}

static bool is_candidate(const Bodies *bodies, Index body) {
    return !bodies->reacts[body] &&
           (!bodies->held[body] || (bodies->colour != NULL && !bodies->unchecked[body]));
}

static Status find_reaction_in(Bodies *bodies, Index number, Index body, Error *error) {
    const Space *const space = bodies->space;
    Cell cell;
    cell_load(space, number, &cell);
    for (int piece = cell_piece_count(space, number) - 1; piece >= 0; piece--) {
        Samples samples;
        double rho[MAX_POINTS];
        cell_sample_piece(space, &cell, piece, &space->rules->load, &samples);
        TRY(field_evaluate(cell.material, FIELD_RHO, samples.count, samples.position, rho, error));
        for (int q = 0; q < samples.count; q++) {
            bodies->reacts[body] |= rho[q] > 0;
        }
    }
    return CAIRN_OK;
}

static Status find_reaction(Bodies *bodies, Error *error) {
    const Space *const space = bodies->space;
    for (Index number = 0; number < space->mesh->cell_count; number++) {
        const Material *const material =
            &space->problem->data->materials[mesh_cell_region(space->mesh, number)];
        if (expression_is_zero(&material->field[FIELD_RHO]) && !cell_is_custom(space, number)) {
            continue;
        }
        const Index body = body_of(bodies, number);
        if (is_candidate(bodies, body)) {
            TRY(find_reaction_in(bodies, number, body, error));
        }
    }
    return CAIRN_OK;
}

static Status find_robin_walls(Bodies *bodies, Error *error) {
    const Space *const space = bodies->space;
    for (Index f = 0; f < space->mesh->boundary_count; f++) {
        const BoundaryFacet *const facet = &space->mesh->boundary[f];
        const Index body = body_of(bodies, facet->cell);
        if (condition_is_robin(&space->problem->data->conditions[facet->patch]) &&
            is_candidate(bodies, body)) {
            FacetForm form;
            TRY(boundary_facet_form(space, facet, &form, error));
            for (int k = 0; k < COUNT_OF(form.matrix); k++) {
                bodies->reacts[body] |= form.matrix[k] > 0;
            }
        }
    }
    return CAIRN_OK;
}

/* With no penalty, a function that is +1 and -1 on neighbouring cells meets the flux of a linear
 * one with the same weight on all sides of a cell, and those fluxes add up to zero. */
static bool may_have_checkerboard(const Space *space) {
    const DgSettings *const dg = &space->problem->dg;
    return space->element == ELEMENT_DG1 &&
           (dg->form == FORM_BAUMANN_ODEN || (dg->penalty == 0 && dg->form != FORM_IIPG));
}

/* A kappa that varies in a cell, or unequal weights on a face, break that balance. */
static Status is_balanced(const Space *space, Index cell, int side, Index other, bool *balanced,
                          Error *error) {
    FaceCell near;
    FaceCell far;
    TRY(face_cell_load(space, cell, &near, error));
    *balanced = !near.kappa.varies;
    if (other != NO_INDEX && space->problem->dg.average == AVERAGE_HARMONIC) {
        TRY(face_cell_load(space, other, &far, error));
        const double kappa = face_normal_kappa(&near, side);
        near.kappa.mean = far.kappa.mean;
        *balanced &= fabs(face_normal_kappa(&near, side) - kappa) <= 1e-14 * kappa;
    }
    return CAIRN_OK;
}

static Status colour_cells(Pool *scratch, Bodies *bodies, Error *error) {
    const Mesh *const mesh = bodies->space->mesh;
    Index *neighbours = NULL;
    Index *queue = NULL;
    TRY(pattern_find_jumps(scratch, bodies->space, &neighbours, error));
    ALLOCATE(scratch, queue, mesh->cell_count);
    ALLOCATE_ZEROED(scratch, bodies->colour, mesh->cell_count);
    int8_t *const colour = bodies->colour;
    for (Index head = 0, tail = 0, seed = 0; head < mesh->cell_count; head++) {
        if (head == tail) {
            while (colour[seed] != 0) {
                seed++;
            }
            colour[seed] = 1;
            queue[tail++] = seed;
        }
        const Index cell = queue[head];
        for (int side = 0; side <= mesh->dim; side++) {
            const Index other = neighbours[(Offset)cell * (mesh->dim + 1) + side];
            bool balanced = false;
            TRY(is_balanced(bodies->space, cell, side, other, &balanced, error));
            if (!balanced || (other != NO_INDEX && colour[other] == colour[cell])) {
                bodies->unchecked[body_of(bodies, cell)] = true;
            }
            if (other != NO_INDEX && colour[other] == 0) {
                colour[other] = (int8_t)-colour[cell];
                queue[tail++] = other;
            }
        }
    }
    return CAIRN_OK;
}

/* The fluxes balance on polytopes if the matrix says so. */
static Status colour_polytopes(Pool *scratch, const Csr *matrix, Bodies *bodies, Error *error) {
    const int nodes = bodies->space->cell_nodes;
    TRY(polytopes_colour(scratch, bodies->space, &bodies->colour, error));
    for (Index row = 0; row < matrix->rows; row++) {
        double sum = 0;
        for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
            const Index polytope = matrix->column[k] / nodes;
            sum += matrix->value[k] * bodies->colour[polytope];
        }
        bodies->unchecked[bodies->of_node[row]] |=
            fabs(sum) > 1e-12 * csr_row_magnitude(matrix, row);
    }
    return CAIRN_OK;
}

static Status build_vectors(Pool *pool, const Bodies *bodies, NullSpace *null_space, Error *error) {
    SCRATCH_POOL(scratch);
    const Space *const space = bodies->space;
    Index *vector_of_body = NULL;
    Index *size = NULL;
    ALLOCATE(&scratch, vector_of_body, bodies->count);
    ALLOCATE_ZEROED(&scratch, size, bodies->count);
    for (Index body = 0; body < bodies->count; body++) {
        vector_of_body[body] = is_candidate(bodies, body) ? null_space->count++ : NO_INDEX;
    }
    if (null_space->count == 0) {
        return CAIRN_OK;
    }
    null_space->size = space->unknown_count;
    ALLOCATE(pool, null_space->vector_of, null_space->size);
    ALLOCATE_ZEROED(pool, null_space->entry, null_space->size);
    for (Index node = 0; node < space->node_count; node++) {
        size[bodies->of_node[node]]++;
    }
    for (Index node = 0; node < space->node_count; node++) {
        const Index body = bodies->of_node[node];
        const Index unknown = space_node_unknown(space, node);
        if (unknown != NO_INDEX) {
            null_space->vector_of[unknown] = vector_of_body[body];
        }
        if (vector_of_body[body] != NO_INDEX) {
            const double sign = bodies->held[body] ? bodies->colour[node / space->cell_nodes] : 1;
            null_space->entry[unknown] = sign / sqrt(size[body]);
        }
    }
    return CAIRN_OK;
}

/* The usual cases, in which no search is needed. */
static bool is_plainly_held(const Space *space) {
    const Mesh *const mesh = space->mesh;
    Index outer = 0;
    Index held = 0;
    for (; outer < mesh->patch_count && mesh_patch_place(mesh, outer) == PATCH_OUTER; outer++) {
        const Condition *const condition = &space->problem->data->conditions[outer];
        held += condition->dirichlet ||
                (expression_is_constant(&condition->alpha) && condition->alpha.constant > 0);
    }
    return held == outer || (held > 0 && mesh->grid != NULL);
}

Status assemble_null_space(Pool *pool, const Space *space, const Csr *matrix, NullSpace *null_space,
                           Error *error) {
    *null_space = (NullSpace){0};
    if (is_plainly_held(space) && !may_have_checkerboard(space)) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Bodies bodies = {.space = space};
    TRY(find_bodies(&scratch, matrix, &bodies, error));
    if (may_have_checkerboard(space)) {
        TRY(space->polytopes != NULL ? colour_polytopes(&scratch, matrix, &bodies, error)
                                     : colour_cells(&scratch, &bodies, error));
    }
    TRY(find_robin_walls(&bodies, error));
    TRY(find_reaction(&bodies, error));
    return build_vectors(pool, &bodies, null_space, error);
}
