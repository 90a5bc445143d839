#include "krylov/residual.h"

#include "core/threads.h"
#include "linalg/vector.h"

#include <math.h>

typedef struct {
    double residual;
    double magnitude;
    double links; /* the negative entries */
} Row;

SPECIALISED void subtract_row(const Csr *matrix, Index row, const double *x, Row *sums) {
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        const double value = matrix->value[k];
        const double term = value * x[matrix->column[k]];
        sums->residual -= term;
        sums->magnitude += fabs(term);
        sums->links += fabs(value) - value;
    }
}

/* Those before LARGEST add up over the rows, and of the others the largest counts. */
enum {
    RESIDUAL,
    DRIFT,
    MAGNITUDE,
    ENERGY,
    SOLUTION,
    SIGNAL,
    BY_LOAD,
    LARGEST,
    SOFTNESS = LARGEST,
    PUSH,
    PULL,
    TOTALS
};

VECTORISED static void recompute_rows(const System *system, Range range, const double *b,
                                      const double *x, double *restrict r, double *totals) {
    const Border *const border = system->border;
    double sums[TOTALS] = {0};
    double softest = INFINITY;
    for (Index i = range.begin; i < range.end; i++) {
        Row row = {b[i], fabs(b[i]), 0};
        subtract_row(&system->matrix, i, x, &row);
        if (border != NULL) {
            subtract_row(&border->block.foreign, i, border->values, &row);
        }
        sums[RESIDUAL] += row.residual * row.residual;
        sums[DRIFT] += (row.residual - r[i]) * (row.residual - r[i]);
        sums[MAGNITUDE] += row.magnitude * row.magnitude;
        sums[ENERGY] += b[i] * x[i];
        sums[SOLUTION] += x[i] * x[i];
        if (fabs(row.residual) > ROW_NOISE * row.magnitude) {
            const double by_load = row.residual / b[i];
            sums[SIGNAL] += row.residual * row.residual;
            sums[BY_LOAD] += by_load * by_load;
        }
        softest = row.links > 0 ? MIN(softest, row.links) : softest;
        sums[PUSH] = MAX(sums[PUSH], b[i]);
        sums[PULL] = MAX(sums[PULL], -b[i]);
        r[i] = row.residual;
    }
    sums[SOFTNESS] = 1 / softest;
    for (int k = 0; k < TOTALS; k++) {
        totals[k] = sums[k];
    }
}

TrueResidual residual_recompute(const System *system, const double *b, const double *x, double *r) {
    if (system->border != NULL) {
        system->border->fetch(system->border, x);
    }
    const Index rows = system->matrix.rows;
    const int parts = parts_for(rows);
    double partial[MAX_THREADS][TOTALS];
    FOR_EACH_PART (part, parts) {
        recompute_rows(system, part_range(rows, parts, part), b, x, r, partial[part]);
    }
    double sums[TOTALS] = {0};
    for (int part = 0; part < parts; part++) {
        for (int k = 0; k < TOTALS; k++) {
            sums[k] = k < LARGEST ? sums[k] + partial[part][k] : MAX(sums[k], partial[part][k]);
        }
    }
    team_reduce(system_team(system), REDUCE_SUM, LARGEST, sums);
    team_reduce(system_team(system), REDUCE_MAX, TOTALS - LARGEST, sums + LARGEST);
    const bool has_both_signs = sums[PUSH] > 0 && sums[PULL] > 0;
    return (TrueResidual){
        .norm = sqrt(sums[RESIDUAL]),
        .drift = sqrt(sums[DRIFT]),
        .magnitude = sqrt(sums[MAGNITUDE]),
        .energy = sums[ENERGY],
        .against_load =
            has_both_signs ? INFINITY : sqrt(sums[BY_LOAD] / (double)system_share(system).total),
        .against_links =
            sums[SOFTNESS] > 0 ? sqrt(sums[SIGNAL] / sums[SOLUTION]) * sums[SOFTNESS] : INFINITY,
    };
}

Status residual_of_given(const System *given, const PlainForm *form, const Rhs *rhs,
                         const double *y, Accuracy *accuracy, Error *error) {
    SCRATCH_POOL(scratch);
    const Index rows = given->matrix.rows;
    double *b = NULL;
    double *x = NULL;
    double *r = NULL;
    ALLOCATE(&scratch, b, rows);
    ALLOCATE(&scratch, x, rows);
    ALLOCATE_ZEROED(&scratch, r, rows);
    TRY(team_check(system_team(given), error));
    const double scale = scale_of_vector(given, given->rhs);
    for (Index i = 0; i < rows; i++) {
        const double removed = (rhs->load[i] - rhs->values[i] * rhs->scale) / form->factor[i];
        b[i] = (given->rhs[i] - removed) / scale;
        x[i] = y[i] * (rhs->scale / scale);
    }
    plain_form_complete(form, b, x);
    const TrueResidual truth = residual_recompute(given, b, x, r);
    const double norm = sqrt(team_sum(system_team(given), vector_dot(rows, b, b)));
    *accuracy = (Accuracy){.residual = norm > 0 ? truth.norm / norm : 0,
                           .backward_error = norm > 0 ? truth.norm / truth.magnitude : 0,
                           .energy = truth.energy * scale * scale};
    return CAIRN_OK;
}
