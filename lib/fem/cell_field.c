/* Gradients are taken from differences of nodal values: a good conductor is nearly constant, and
 * its field would drown in the rounding of their sum. */
#include "fem/cell_field.h"

#include "fem/assembly/cell_form.h"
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
