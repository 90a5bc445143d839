#include "fem/assembly/cell_form.h"

#include "core/threads.h"
#include "fem/assembly/assemble.h"
#include "fem/space/custom_cells.h"

#include <string.h>

Status cell_kappa(const Space *space, const Cell *cell, CellKappa *kappa, Error *error) {
    kappa->varies = false;
    if (!cell->material->kappa.varies && cell->material->kappa.kind == KAPPA_SCALAR) {
        const double value = cell->material->kappa.entry[0].constant; /* checked with the problem */
        kappa->mean = (Tensor){{value, value, space->mesh->dim == 3 ? value : 0}};
        return CAIRN_OK;
    }
    if (!cell->material->kappa.varies) {
        return kappa_in_cell(space->problem, space->level, cell->number, cell->material, 1, NULL,
                             &kappa->mean, error);
    }
    /* The centroid keeps the order of p1 and cr, at a quarter of the evaluations. */
    const bool centroid = element_types[space->element].degree == 1 &&
                          element_types[space->element].simplex && !space_has_face_terms(space);
    const Tabulation *const table = centroid ? &space->rules->stiffness : &space->rules->form;
    const Rule *const rule = &table->rule;
    double positions[3 * MAX_POINTS];
    cell_rule_positions(cell, table, positions);
    TRY(kappa_evaluate(&cell->material->kappa, space->mesh->dim, rule->count, positions, kappa->at,
                       error));
    kappa->mean = kappa->at[0];
    for (int q = 1; q < rule->count; q++) {
        for (int k = 0; k < TENSOR_ENTRIES; k++) {
            const double change = kappa->at[q].entry[k] - kappa->at[0].entry[k];
            kappa->mean.entry[k] += rule->weight[q] * change;
            kappa->varies |= change != 0;
        }
    }
    return CAIRN_OK;
}

void add_stiffness(int nodes, double weight, const Tensor *kappa, const Basis *basis,
                   double *matrix) {
    for (int i = 0; i < nodes; i++) {
        double flux[3];
        tensor_apply(kappa, basis->gradient[i], flux);
        for (int j = 0; j <= i; j++) {
            matrix[i * nodes + j] += weight * dot3(flux, basis->gradient[j]);
        }
    }
}

void mirror_lower(int size, double *matrix) {
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < i; j++) {
            matrix[j * size + i] = matrix[i * size + j];
        }
    }
}

/* The whole stiffness matrix of a basis whose gradients are the cell's slopes. */
SPECIALISED void set_linear_stiffness(int nodes, double weight, const Tensor *kappa,
                                      const Cell *cell, double *restrict matrix) {
    PRAGMA(GCC unroll 4)
    for (int i = 0; i < nodes; i++) {
        double flux[3];
        tensor_apply(kappa, cell->slope[i], flux);
        PRAGMA(GCC unroll 4)
        for (int j = 0; j <= i; j++) {
            matrix[i * nodes + j] = matrix[j * nodes + i] = weight * dot3(flux, cell->slope[j]);
        }
    }
}

static void set_diffusion(const Space *space, const Cell *cell, const CellKappa *kappa,
                          double *matrix) {
    const ElementType *const type = &element_types[space->element];
    const int nodes = space->cell_nodes;
    if (type->simplex && type->degree == 1) {
        const int factor = type->places == NODES_FACETS ? space->mesh->dim : 1;
        if (nodes == 4) {
            set_linear_stiffness(4, factor * factor * cell->measure, &kappa->mean, cell, matrix);
        } else {
            set_linear_stiffness(3, factor * factor * cell->measure, &kappa->mean, cell, matrix);
        }
        return;
    }
    memset(matrix, 0, (size_t)nodes * nodes * sizeof *matrix);
    Samples samples;
    cell_sample(space, cell, kappa->varies ? &space->rules->form : &space->rules->stiffness,
                &samples);
    for (int q = 0; q < samples.count; q++) {
        add_stiffness(nodes, samples.weight[q], kappa->varies ? &kappa->at[q] : &kappa->mean,
                      &samples.basis[q], matrix);
    }
    mirror_lower(nodes, matrix);
}

void add_mass(int nodes, const Samples *samples, const double *values, double *matrix) {
    for (int q = 0; q < samples->count; q++) {
        const double *const value = samples->basis[q].value;
        for (int i = 0; i < nodes; i++) {
            for (int j = 0; j <= i; j++) {
                matrix[i * nodes + j] += samples->weight[q] * values[q] * value[i] * value[j];
            }
        }
    }
}

static Status add_reaction(const Space *space, const Cell *cell, double *matrix, Error *error) {
    const Expression *const rho = &cell->material->field[FIELD_RHO];
    const int nodes = space->cell_nodes;
    if (expression_is_constant(rho) && element_types[space->element].simplex) {
        for (int k = 0; k < nodes * nodes; k++) {
            matrix[k] += rho->constant * cell->measure * space->rules->mass[k];
        }
        return CAIRN_OK;
    }
    Samples samples;
    double values[MAX_POINTS];
    cell_sample(space, cell, &space->rules->load, &samples);
    TRY(field_evaluate(cell->material, FIELD_RHO, samples.count, samples.position, values, error));
    add_mass(nodes, &samples, values, matrix);
    return CAIRN_OK;
}

Status cell_matrix(const Space *space, const Cell *cell, const CellKappa *kappa, double *matrix,
                   Error *error) {
    set_diffusion(space, cell, kappa, matrix);
    if (!expression_is_zero(&cell->material->field[FIELD_RHO])) {
        TRY(add_reaction(space, cell, matrix, error));
        mirror_lower(space->cell_nodes, matrix);
    }
    return CAIRN_OK;
}

static Status add_piece(const Space *space, Index cell, int piece, bool with_load, CustomForm *form,
                        Error *error) {
    const int nodes = space->cell_nodes;
    Samples samples;
    Tensor kappa[MAX_POINTS];
    double values[MAX_POINTS];
    const Material *const material = space->custom->sample_piece(space, cell, piece, &samples);
    TRY(kappa_in_cell(space->problem, space->level, cell, material, samples.count, samples.position,
                      kappa, error));
    TRY(field_evaluate(material, FIELD_RHO, samples.count, samples.position, values, error));
    for (int q = 0; q < samples.count; q++) {
        add_stiffness(nodes, samples.weight[q], &kappa[q], &samples.basis[q], form->diffusion);
    }
    add_mass(nodes, &samples, values, form->matrix);
    if (with_load) {
        TRY(field_evaluate(material, FIELD_SOURCE, samples.count, samples.position, values, error));
        add_load(nodes, &samples, values, form->load);
    }
    return CAIRN_OK;
}

Status custom_cell_form(const Space *space, Index cell, bool with_load, CustomForm *form,
                        Error *error) {
    *form = (CustomForm){.load = {0}};
    for (int piece = 0; piece < cell_piece_count(space, cell); piece++) {
        TRY(add_piece(space, cell, piece, with_load, form, error));
    }
    for (int k = 0; k < space->cell_nodes * space->cell_nodes; k++) {
        form->matrix[k] += form->diffusion[k];
    }
    mirror_lower(space->cell_nodes, form->diffusion);
    mirror_lower(space->cell_nodes, form->matrix);
    return CAIRN_OK;
}

Status assemble_cell_matrix(const Space *space, Index cell, double *matrix, Error *error) {
    if (cell_is_custom(space, cell)) {
        CustomForm form;
        TRY(custom_cell_form(space, cell, false, &form, error));
        memcpy(matrix, form.matrix, (size_t)space->cell_nodes * space->cell_nodes * sizeof *matrix);
        return CAIRN_OK;
    }
    Cell geometry;
    CellKappa kappa;
    cell_load(space, cell, &geometry);
    TRY(cell_kappa(space, &geometry, &kappa, error));
    return cell_matrix(space, &geometry, &kappa, matrix, error);
}

void add_load(int nodes, const Samples *samples, const double *values, double *load) {
    for (int q = 0; q < samples->count; q++) {
        for (int i = 0; i < nodes; i++) {
            load[i] += samples->weight[q] * values[q] * samples->basis[q].value[i];
        }
    }
}

Status cell_source(const Space *space, const Cell *cell, double *load, Error *error) {
    const Expression *const source = &cell->material->field[FIELD_SOURCE];
    if (expression_is_constant(source) && element_types[space->element].simplex) {
        for (int i = 0; i < space->cell_nodes; i++) {
            load[i] = source->constant * cell->measure * space->rules->mean[i];
        }
        return CAIRN_OK;
    }
    Samples samples;
    double values[MAX_POINTS];
    cell_sample(space, cell, &space->rules->load, &samples);
    TRY(field_evaluate(cell->material, FIELD_SOURCE, samples.count, samples.position, values,
                       error));
    memset(load, 0, (size_t)space->cell_nodes * sizeof *load);
    add_load(space->cell_nodes, &samples, values, load);
    return CAIRN_OK;
}
