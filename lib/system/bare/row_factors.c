#include "system/bare/row_factors.h"

#include "system/bare/symmetry.h"

#include <math.h>

/* Rounding adds up along the paths of the forest. */
static const double rescaled_symmetry = 1e-11;
static const double near_symmetry = 1e-3;

/* A row is out of scale if its column is this much larger or smaller. */
static const double out_of_scale = 5;

static void multiply_block(const Csr *block, const double *factor, const double *source) {
    for (Index i = 0; i < block->rows; i++) {
        for (Offset k = block->row_start[i]; k < block->row_start[i + 1]; k++) {
            block->value[k] = factor[i] * source[k];
        }
    }
}

/* The rows of `target`, which has the same pattern, become those of `source` times the factors. */
static void multiply_rows(const System *source, const double *factor, const System *target) {
    multiply_block(&target->matrix, factor, source->matrix.value);
    if (source->border != NULL) {
        multiply_block(&target->border->block.foreign, factor, source->border->block.foreign.value);
    }
}

/* Convection along a gradient can be scaled away too, but by factors that grow step by step. Those
 * of rescaled rows show in the diagonal or between neighbours. */
static bool spreads_too_far(const System *system, const double *factor) {
    const Csr *const own = &system->matrix;
    enum { FACTOR, INVERSE_FACTOR, DIAGONAL, INVERSE_DIAGONAL, STEP, MEASURES };
    double most[MEASURES] = {0};
    for (Index i = 0; i < own->rows; i++) {
        const double diagonal = fabs(csr_entry(own, i, i));
        double values[MEASURES] = {fabs(factor[i]), 1 / fabs(factor[i]), diagonal, 1 / diagonal};
        for (Offset k = own->row_start[i]; k < own->row_start[i + 1]; k++) {
            values[STEP] = fmax(values[STEP], fabs(factor[own->column[k]] / factor[i]));
        }
        for (int k = 0; k < MEASURES && system_row_magnitude(system, i) > diagonal; k++) {
            most[k] = fmax(most[k], values[k]);
        }
    }
    team_reduce(system_team(system), REDUCE_MAX, MEASURES, most);
    const double shown = fmax(most[STEP], most[DIAGONAL] * most[INVERSE_DIAGONAL]);
    const double spread = most[FACTOR] * most[INVERSE_FACTOR];
    return !(isfinite(spread) && spread <= 1.01 * pow(shown, 3));
}

static Status try_symmetrising(System *system, double *factor, bool *found, Error *error) {
    bool is_possible = false;
    TRY(symmetry_find_factors(system, factor, &is_possible, error));
    if (!is_possible || spreads_too_far(system, factor)) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    System trial = *system;
    Border border;
    ALLOCATE(&scratch, trial.matrix.value, csr_entries(&system->matrix));
    if (system->border != NULL) {
        border = *system->border;
        ALLOCATE(&scratch, border.block.foreign.value, csr_entries(&border.block.foreign));
        trial.border = &border;
    }
    multiply_rows(system, factor, &trial);
    TRY(symmetry_test(&trial, rescaled_symmetry, &system->symmetric, error));
    *found = system->symmetric;
    if (!*found) {
        /* Entries of few digits come this close, unless they were as close already. */
        bool was_near = false;
        TRY(symmetry_test(system, near_symmetry, &was_near, error));
        TRY(symmetry_test(&trial, near_symmetry, found, error));
        *found &= !was_near;
    }
    return CAIRN_OK;
}

/* Galerkin coarsening wants a conservative matrix as it is, jumps and all. So the rows are brought
 * to one size only if many are out of scale with their columns. Each rank judges its own block. */
static Status equilibrate(const System *system, double *factor, Error *error) {
    SCRATCH_POOL(scratch);
    const Csr *const own = &system->matrix;
    double *column_size = NULL;
    ALLOCATE_ZEROED(&scratch, column_size, own->rows);
    for (Offset k = 0; k < csr_entries(own); k++) {
        column_size[own->column[k]] += fabs(own->value[k]);
    }
    double odd_rows = 0;
    for (Index i = 0; i < own->rows; i++) {
        odd_rows += column_size[i] > out_of_scale * csr_row_magnitude(own, i);
    }
    TRY(team_check(system_team(system), error));
    const bool is_wild =
        team_sum(system_team(system), odd_rows) > 0.02 * (double)system_share(system).total;
    for (Index i = 0; i < own->rows; i++) {
        const double size = system_row_magnitude(system, i);
        factor[i] = (csr_entry(own, i, i) < 0 ? -1 : 1) / (is_wild && isnormal(size) ? size : 1);
    }
    return CAIRN_OK;
}

/* Negates each body that would have more negative than positive diagonal entries. */
static Status choose_signs(const System *system, double *factor, Error *error) {
    SCRATCH_POOL(scratch);
    const Csr *const own = &system->matrix;
    Components bodies;
    double *votes = NULL;
    TRY(components_find(&scratch, own, system->border, 0, NULL, &bodies, error));
    ALLOCATE_ZEROED(&scratch, votes, bodies.count);
    for (Index i = 0; i < own->rows; i++) {
        const double diagonal = factor[i] * csr_entry(own, i, i);
        votes[bodies.of_row[i]] += (diagonal > 0) - (diagonal < 0);
    }
    TRY(team_check(system_team(system), error));
    team_reduce(system_team(system), REDUCE_SUM, bodies.count, votes);
    for (Index i = 0; i < own->rows; i++) {
        factor[i] *= votes[bodies.of_row[i]] < 0 ? -1 : 1;
    }
    return CAIRN_OK;
}

Status row_factors_apply(System *system, bool may_rescale, double *factor, Error *error) {
    TRY(symmetry_test(system, SYMMETRY_TOLERANCE, &system->symmetric, error));
    const bool rescales = may_rescale && !system->symmetric;
    bool found = false;
    for (Index i = 0; i < system->matrix.rows; i++) {
        factor[i] = 1;
    }
    if (rescales) {
        TRY(try_symmetrising(system, factor, &found, error));
    }
    TRY(rescales && !found ? equilibrate(system, factor, error)
                           : choose_signs(system, factor, error));
    multiply_rows(system, factor, system);
    if (rescales && system->symmetric) {
        symmetry_impose(&system->matrix);
    }
    return CAIRN_OK;
}
