#include "agglom/amg/smoothed_prolongation.h"

#include "core/parts.h"
#include "core/threads.h"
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

/* The row being formed: its aggregates as they are met, and the weight of every aggregate. */
typedef struct {
    Index *column;
    Index length;
    double *weight;
    Index *last_row; /* that met each aggregate, from 1 */
    Index number;    /* of this row, from 1 */
} Row;

static inline void add_weight(Row *row, Index aggregate, double weight) {
    if (aggregate != NO_INDEX) {
        row->column[row->length] = aggregate;
        row->length += row->last_row[aggregate] != row->number;
        row->last_row[aggregate] = row->number;
        row->weight[aggregate] += weight;
    }
}

static inline void add_filtered(const SmoothingJob *job, Index i, Row *row) {
    const Strength *const strength = job->rule->strength;
    const Index *const label = job->aggregates->label;
    const Link *const links = strength->links + strength->start[i];
    double total = 0;
    for (Index k = 0; k < strength->count[i]; k++) {
        total += fabsf(links[k].share);
    }
    add_weight(row, label[i], 1 - job->rule->damping);
    const double scale = job->rule->damping * strength->pull[i] / total;
    for (Index k = 0; k < strength->count[i]; k++) {
        add_weight(row, label[links[k].column], scale * fabsf(links[k].share));
    }
}

static double row_scale(const Csr *matrix, Smoothing smoothing, Index row) {
    return smoothing == SMOOTHING_SCALED ? 1 / csr_entry(matrix, row, row) : 1;
}

static inline void add_unfiltered(const SmoothingJob *job, Index i, Row *row) {
    const Csr *const matrix = job->matrix;
    const Index *const label = job->aggregates->label;
    add_weight(row, label[i], 1);
    if (job->rule->smoothing != SMOOTHING_NONE) {
        const double scale = -job->step * row_scale(matrix, job->rule->smoothing, i);
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            add_weight(row, label[matrix->column[k]], scale * matrix->value[k]);
        }
    }
}

/* Moves the weights that survive truncation to `value`, and clears the row for the next. */
static inline Index finish_row(const Row *row, double truncation, double *value) {
    double largest = 0;
    double sum = 0;
    for (Index k = 0; k < row->length; k++) {
        largest = MAX(largest, fabs(row->weight[row->column[k]]));
        sum += row->weight[row->column[k]];
    }
    Index kept = 0;
    double kept_sum = 0;
    for (Index k = 0; k < row->length; k++) {
        const Index aggregate = row->column[k];
        const double weight = row->weight[aggregate];
        const bool keep = fabs(weight) > truncation * largest;
        row->weight[aggregate] = 0;
        row->column[kept] = aggregate;
        value[kept] = weight;
        kept += keep;
        kept_sum += keep * weight;
    }
    for (Index k = 0; kept < row->length && kept_sum > 0 && k < kept; k++) {
        value[k] *= sum / kept_sum;
    }
    csr_sort_row(row->column, value, kept);
    return kept;
}

static Status smooth_part(Pool *pool, void *context, int part, Error *error) {
    SmoothingJob *const job = context;
    const Range rows = part_range(job->matrix->rows, job->parts, part);
    const Index row_count = rows.end - rows.begin;
    const Offset room =
        job->matrix->row_start[rows.end] - job->matrix->row_start[rows.begin] + row_count + 1;
    Csr *const slice = &job->slices[part];
    TRY(csr_allocate(pool, row_count, job->aggregates->count, room, slice, error));
    SCRATCH_POOL(scratch);
    Row row = {0};
    ALLOCATE_ZEROED(&scratch, row.weight, job->aggregates->count);
    ALLOCATE_ZEROED(&scratch, row.last_row, job->aggregates->count);

    Offset filled = 0;
    for (Index i = rows.begin; i < rows.end; i++) {
        row.column = slice->column + filled;
        row.length = 0;
        row.number = i + 1;
        if (job->rule->smoothing == SMOOTHING_FILTERED && job->rule->strength->count[i] == 0) {
            add_weight(&row, job->aggregates->label[i], 1);
        } else if (job->rule->smoothing == SMOOTHING_FILTERED) {
            add_filtered(job, i, &row);
        } else {
            add_unfiltered(job, i, &row);
        }
        filled += finish_row(&row, job->rule->truncation, slice->value + filled);
        slice->row_start[i - rows.begin + 1] = filled;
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
