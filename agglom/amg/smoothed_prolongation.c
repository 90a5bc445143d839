#include "agglom/amg/smoothed_prolongation.h"

#include "core/parts.h"
#include "core/threads.h"
#include "linalg/accumulator.h"
#include "system/distribution.h"

#include <math.h>

typedef struct {
    const Csr *matrix;
    const Aggregates *aggregates;
    const ProlongationRule *rule;
    double step; /* of the unfiltered forms */
    int parts;
    Csr slices[MAX_THREADS];
} SmoothingJob;

SPECIALISED void add_filtered(const ProlongationRule *rule, const Index *label, Index i,
                              Accumulator *row) {
    const Strength *const strength = rule->strength;
    const Link *const links = strength->links + strength->start[i];
    const Index count = strength->count[i];
    double total = 0;
    for (Index k = 0; k < count; k++) {
        total += fabsf(links[k].share);
    }
    accumulator_add(row, label[i], count > 0 ? 1 - rule->damping : 1);
    const double scale = rule->damping * strength->pull[i] / total;
    for (Index k = 0; k < count; k++) {
        accumulator_add(row, label[links[k].column], scale * fabsf(links[k].share));
    }
}

static double row_scale(const Csr *matrix, Smoothing smoothing, Index row) {
    return smoothing == SMOOTHING_SCALED ? 1 / csr_entry(matrix, row, row) : 1;
}

SPECIALISED void add_unfiltered(const SmoothingJob *job, const Index *label, Index i,
                                Accumulator *row) {
    const Csr *const matrix = job->matrix;
    const double scale = -job->step * row_scale(matrix, job->rule->smoothing, i);
    accumulator_add(row, label[i], 1);
    for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
        accumulator_add(row, label[matrix->column[k]], scale * matrix->value[k]);
    }
}

/* The row's own weight comes first, and stays: it keeps the columns independent. Returns how many
 * are left. */
SPECIALISED Offset truncate_row(Offset length, double truncation, Index *column, double *value) {
    double largest = 0;
    double sum = 0;
    for (Offset k = 0; k < length; k++) {
        largest = MAX(largest, fabs(value[k]));
        sum += value[k];
    }
    Offset kept = 1;
    double kept_sum = value[0];
    for (Offset k = 1; k < length; k++) {
        const bool keep = fabs(value[k]) > truncation * largest;
        column[kept] = column[k];
        value[kept] = value[k];
        kept_sum += keep ? value[k] : 0;
        kept += keep;
    }
    for (Offset k = 0; kept < length && kept_sum > 0 && k < kept; k++) {
        value[k] *= sum / kept_sum;
    }
    return kept;
}

VECTORISED static Status smooth_part(Pool *pool, void *context, int part, Error *error) {
    SmoothingJob *const job = context;
    const ProlongationRule rule = *job->rule;
    const Index *const label = job->aggregates->label;
    const Range rows = part_range(job->matrix->rows, job->parts, part);
    const Index row_count = rows.end - rows.begin;
    const Offset neighbours = job->matrix->row_start[rows.end] - job->matrix->row_start[rows.begin];
    const Offset room = (rule.smoothing != SMOOTHING_NONE ? neighbours : 0) + row_count + 1;
    TRY(csr_allocate(pool, row_count, job->aggregates->count, room, &job->slices[part], error));
    const Csr slice = job->slices[part];
    SCRATCH_POOL(scratch);
    Accumulator created;
    TRY(accumulator_create_for_labels(&scratch, job->aggregates->count, &created, error));
    Accumulator row = created;

    Offset filled = 0;
    for (Index i = rows.begin; i < rows.end; i++) {
        row.columns = slice.column + filled;
        row.count = 0;
        if (rule.smoothing == SMOOTHING_NONE) {
            accumulator_add(&row, label[i], 1);
        } else if (rule.smoothing == SMOOTHING_FILTERED) {
            add_filtered(&rule, label, i, &row);
        } else {
            add_unfiltered(job, label, i, &row);
        }
        double *const value = slice.value + filled;
        for (Offset k = 0; k < row.count; k++) {
            value[k] = accumulator_take(&row, row.columns[k]);
        }
        if (row.count > 1) {
            row.count = truncate_row(row.count, rule.truncation, row.columns, value);
        }
        csr_sort_row(row.columns, value, row.count);
        filled += row.count;
        slice.row_start[i - rows.begin + 1] = filled;
    }
    return CAIRN_OK;
}

static double maximum_norm(const Csr *matrix, Smoothing smoothing) {
    double norm = 0;
    for (Index i = 0; i < matrix->rows; i++) {
        norm = MAX(norm, csr_row_magnitude(matrix, i) * row_scale(matrix, smoothing, i));
    }
    return norm;
}

Status smoothed_prolongation(Pool *pool, const Csr *matrix, const Aggregates *aggregates,
                             const ProlongationRule *rule, Csr *prolongation, Error *error) {
    SmoothingJob job = {
        .matrix = matrix, .aggregates = aggregates, .rule = rule, .parts = parts_for(matrix->rows)};
    if (rule->smoothing == SMOOTHING_UNSCALED || rule->smoothing == SMOOTHING_SCALED) {
        job.step = 2 / maximum_norm(matrix, rule->smoothing);
    }
    SCRATCH_POOL(slices);
    TRY(parts_run(&slices, job.parts, smooth_part, &job, error));
    return csr_stack(pool, &slices, job.slices, job.parts, prolongation, error);
}

Status smoothed_coarsening(Pool *pool, Pool *scratch, const System *system, const Csr *seen,
                           const Aggregates *aggregates, const ProlongationRule *rule,
                           bool may_move, Coarsening *coarsening, Error *error) {
    Csr *const prolongation = &coarsening->prolongation;
    if (system->distribution == NULL || (rule->smoothing == SMOOTHING_NONE && !may_move)) {
        return smoothed_prolongation(pool, seen, aggregates, rule, prolongation, error);
    }
    const ProlongationRule plain = {.smoothing = SMOOTHING_NONE};
    TRY(smoothed_prolongation(scratch, &system->matrix, aggregates, &plain, prolongation, error));
    TRY(system->distribution->add_ghost_rows(scratch, system, may_move, coarsening, error));
    Aggregates all = {.count = prolongation->columns};
    ALLOCATE(scratch, all.label, prolongation->rows);
    for (Index i = 0; i < prolongation->rows; i++) {
        const Offset k = prolongation->row_start[i];
        all.label[i] = k < prolongation->row_start[i + 1] ? prolongation->column[k] : NO_INDEX;
    }
    return smoothed_prolongation(pool, seen, &all, rule, prolongation, error);
}
