/* Gradients are taken from differences of nodal values: a good conductor is nearly constant, and
 * its field would drown in the rounding of their sum. */
#include "fem/cell_field.h"

#include "fem/assembly/boundary.h"
#include "fem/assembly/face_form.h"
#include "fem/assembly/pattern.h"
#include "fem/space/custom_cells.h"

void cell_values(const Space *space, Index cell, const double *values, double u[MAX_CELL_NODES]) {
    Index nodes[MAX_CELL_NODES];
    space_cell_nodes(space, cell, nodes);
    for (int i = 0; i < MAX_CELL_NODES; i++) {
        u[i] = i < space->cell_nodes ? values[nodes[i]] : 0;
    }
}

static void add_point(int nodes, const double *u, double factor, const double (*gradients)[3],
                      double weight, const Tensor *kappa, FieldSamples *field) {
    double *const gradient = field->gradient[field->count];
    for (int k = 0; k < 3; k++) {
        double sum = 0;
        for (int i = 1; i < nodes; i++) {
            sum += (u[i] - u[0]) * gradients[i][k];
        }
        gradient[k] = factor * sum;
    }
    tensor_apply(kappa, gradient, field->flux[field->count]);
    field->weight[field->count++] = weight;
}

Status cell_sample_field(const Space *space, Cell *cell, int piece, const double *u,
                         FieldSamples *field, Error *error) {
    const ElementType *const type = &element_types[space->element];
    CellKappa kappa;
    Samples samples;
    field->count = 0;
    if (cell_is_custom(space, cell->number)) {
        cell_sample_piece(space, cell, piece, NULL, &samples);
        kappa.varies = true;
        TRY(kappa_in_cell(space->problem, space->level, cell->number, cell->material, samples.count,
                          samples.position, kappa.at, error));
    } else {
        TRY(cell_kappa(space, cell, &kappa, error));
        if (type->simplex && type->degree == 1) {
            const Cell *const simplex = cell;
            add_point(space->cell_nodes, u, type->places == NODES_FACETS ? -space->mesh->dim : 1,
                      simplex->slope, cell->measure, &kappa.mean, field);
            return CAIRN_OK;
        }
        cell_sample(space, cell, kappa.varies ? &space->rules->form : &space->rules->stiffness,
                    &samples);
    }
    for (int q = 0; q < samples.count; q++) {
        const Basis *const basis = &samples.basis[q];
        add_point(space->cell_nodes, u, 1, basis->gradient, samples.weight[q],
                  kappa.varies ? &kappa.at[q] : &kappa.mean, field);
    }
    return CAIRN_OK;
}

Status cell_mean_flux(const Space *space, Index number, int piece, const double *values,
                      double flux[3], Error *error) {
    Cell cell;
    double u[MAX_CELL_NODES];
    double integral[3] = {0};
    double measure = 0;
    cell_load(space, number, &cell);
    cell_values(space, number, values, u);
    const int end = piece == NO_INDEX ? cell_piece_count(space, number) : piece + 1;
    for (piece = MAX(piece, 0); piece < end; piece++) {
        FieldSamples field;
        TRY(cell_sample_field(space, &cell, piece, u, &field, error));
        for (int q = 0; q < field.count; q++) {
            measure += field.weight[q];
            for (int k = 0; k < 3; k++) {
                integral[k] += field.weight[q] * field.flux[q][k];
            }
        }
    }
    for (int k = 0; k < 3; k++) {
        flux[k] = measure > 0 ? integral[k] / measure : 0;
    }
    return CAIRN_OK;
}

/* Adds the mean of the field of Raviart and Thomas that has this flux through one side. */
static void add_side_flux(int dim, const Cell *cell, int side, double flux, double *fluxes) {
    for (int i = 0; i <= dim; i++) {
        for (int k = 0; k < 3; k++) {
            fluxes[3 * (Offset)cell->number + k] += flux / (dim * (dim + 1) * cell->measure) *
                                                    (cell->corner[i][k] - cell->corner[side][k]);
        }
    }
}

static Status add_side_fluxes(const Space *space, const double *values, double *fluxes,
                              Error *error) {
    SCRATCH_POOL(scratch);
    const Mesh *const mesh = space->mesh;
    Index *across = NULL;
    FaceCell near;
    TRY(pattern_find_jumps(&scratch, space, &across, error));
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        TRY(face_cell_load(space, cell, &near, error));
        for (int side = 0; side <= mesh->dim; side++) {
            const Index other = across[mesh_side_start(mesh, cell) + side];
            if (other != NO_INDEX) {
                FaceCell far;
                double matrix[4];
                TRY(face_cell_load(space, other, &far, error));
                face_matrix(space, &near, side, &far, matrix);
                add_side_flux(mesh->dim, &near.cell, side,
                              matrix[0] * (values[other] - values[cell]), fluxes);
            }
        }
    }
    for (Index f = 0; f < mesh_patch_facet_count(mesh); f++) {
        const BoundaryFacet *const facet = &mesh->boundary[f];
        FacetForm form;
        TRY(boundary_facet_form(space, facet, &form, error));
        cell_load(space, facet->cell, &near.cell);
        add_side_flux(mesh->dim, &near.cell, facet->side,
                      form.load[0] - form.matrix[0] * values[facet->cell], fluxes);
    }
    return CAIRN_OK;
}

Status cell_mean_fluxes(Pool *pool, const Space *space, const double *values, double **fluxes,
                        Error *error) {
    *fluxes = NULL;
    if (space->element == ELEMENT_DG0 && space->polytopes != NULL) {
        return CAIRN_OK;
    }
    ALLOCATE_ZEROED(pool, *fluxes, 3 * (Offset)space->mesh->cell_count);
    if (space->element == ELEMENT_DG0) {
        return add_side_fluxes(space, values, *fluxes, error);
    }
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        TRY(cell_mean_flux(space, cell, NO_INDEX, values, *fluxes + 3 * (Offset)cell, error));
    }
    return CAIRN_OK;
}
