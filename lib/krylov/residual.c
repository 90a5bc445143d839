#include "krylov/residual.h"

#include "core/threads.h"
#include "linalg/vector.h"

#include <math.h>
#include <string.h>

enum { BATCH = 256 };

/* Rows are summed one by one, and then judged side by side. */
typedef struct {
    double residual[BATCH];
    double magnitude[BATCH];
    double links[BATCH]; /* twice the negative entries */
} Batch;

SPECIALISED void subtract_rows(Csr matrix, Range rows, const double *x, Batch *batch) {
    for (Index i = 0; i < rows.end - rows.begin; i++) {
        double residual = batch->residual[i];
        double magnitude = batch->magnitude[i];
        double negative = 0;
        const Offset *const start = matrix.row_start + rows.begin + i;
        for (Offset k = start[0]; k < start[1]; k++) {
            const double term = matrix.value[k] * x[matrix.column[k]];
            residual -= term;
            magnitude += fabs(term);
            negative += fabs(matrix.value[k]) - matrix.value[k];
        }
        batch->residual[i] = residual;
        batch->magnitude[i] = magnitude;
        batch->links[i] += negative;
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

SPECIALISED void judge_rows(const Batch *batch, Index count, const double *b, const double *x,
                            double *restrict r, double *totals) {
    double square = 0;
    double drift = 0;
    double magnitude = 0;
    double energy = 0;
    double solution = 0;
    double signal = 0;
    double by_load = 0;
    double softest = INFINITY;
    double push = totals[PUSH];
    double pull = totals[PULL];
#pragma omp simd reduction(+ : square, drift, magnitude, energy, solution, signal, by_load)        \
    reduction(min : softest) reduction(max : push, pull)
    for (Index i = 0; i < count; i++) {
        const double residual = batch->residual[i];
        const double share = residual / b[i];
        const bool is_signal = fabs(residual) > ROW_NOISE * batch->magnitude[i];
        square += residual * residual;
        drift += (residual - r[i]) * (residual - r[i]);
        magnitude += batch->magnitude[i] * batch->magnitude[i];
        energy += b[i] * x[i];
        solution += x[i] * x[i];
        signal += is_signal ? residual * residual : 0;
        by_load += is_signal ? share * share : 0;
        softest = MIN(softest, batch->links[i] > 0 ? batch->links[i] : INFINITY);
        push = MAX(push, b[i]);
        pull = MAX(pull, -b[i]);
        r[i] = residual;
    }
    const double found[LARGEST] = {square, drift, magnitude, energy, solution, signal, by_load};
    for (int k = 0; k < LARGEST; k++) {
        totals[k] += found[k];
    }
    totals[SOFTNESS] = MAX(totals[SOFTNESS], 1 / softest);
    totals[PUSH] = push;
    totals[PULL] = pull;
}

VECTORISED static void recompute_rows(const System *system, Range range, const double *b,
                                      const double *x, double *r, double *totals) {
    memset(totals, 0, TOTALS * sizeof *totals);
    for (Range rows = {0, range.begin}; rows.end < range.end;) {
        rows = (Range){rows.end, rows.end + MIN(BATCH, range.end - rows.end)};
        const Index count = rows.end - rows.begin;
        Batch batch;
#pragma omp simd
        for (Index i = 0; i < count; i++) {
            batch.residual[i] = b[rows.begin + i];
            batch.magnitude[i] = fabs(b[rows.begin + i]);
            batch.links[i] = 0;
        }
        subtract_rows(system->matrix, rows, x, &batch);
        if (system->border != NULL) {
            subtract_rows(system->border->block.foreign, rows, system->border->values, &batch);
        }
        judge_rows(&batch, count, b + rows.begin, x + rows.begin, r + rows.begin, totals);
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
