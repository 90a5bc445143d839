#include "agglom/amg/jacobi_step.h"

#include "core/parts.h"
#include "core/random.h"
#include "core/threads.h"

#include <math.h>

enum { POWER_STEPS = 12 };

Status jacobi_radius(const Csr *matrix, double *radius, Error *error) {
    SCRATCH_POOL(scratch);
    double *diagonal = NULL;
    double *x = NULL;
    double *y = NULL;
    ALLOCATE(&scratch, diagonal, matrix->rows);
    ALLOCATE(&scratch, x, matrix->rows);
    ALLOCATE(&scratch, y, matrix->rows);
    Random random = {1};
    for (Index i = 0; i < matrix->rows; i++) {
        diagonal[i] = csr_entry(matrix, i, i);
        x[i] = random_real(&random, -1, 1) / sqrt(diagonal[i]);
    }
    *radius = 1;
    for (int step = 0; step < POWER_STEPS && matrix->rows > 0; step++) {
        csr_multiply(matrix, x, y);
        double before = 0;
        double after = 0;
        for (Index i = 0; i < matrix->rows; i++) {
            before += x[i] * y[i];
            x[i] = y[i] / diagonal[i];
            after += x[i] * y[i];
        }
        *radius = fmax(*radius, after / before);
    }
    return CAIRN_OK;
}

typedef struct {
    const Csr *matrix;
    const JacobiStep *rule;
    const Csr *tentative;
    int parts;
    Csr slices[MAX_THREADS];
} Job;

/* The row that is being formed at the end of a slice. */
typedef struct {
    Csr *slice;
    Offset begin;
    Offset end;
    Offset *slot_end; /* one past the latest entry in each column */
} Row;

static inline void add_row(Row *row, const Csr *tentative, Index source, double factor) {
    for (Offset p = tentative->row_start[source]; p < tentative->row_start[source + 1]; p++) {
        const Index column = tentative->column[p];
        if (row->slot_end[column] <= row->begin) {
            row->slice->column[row->end] = column;
            row->slice->value[row->end] = 0;
            row->slot_end[column] = ++row->end;
        }
        row->slice->value[row->slot_end[column] - 1] += factor * tentative->value[p];
    }
}

/* Returns the weight that is left for row i itself. */
static double add_neighbours(const Job *job, Index i, Row *row) {
    const Csr *const matrix = job->matrix;
    double largest = 0;
    for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
        largest = MAX(largest, matrix->column[k] == i ? 0 : fabs(matrix->value[k]));
    }
    const double scale = -job->rule->step / csr_entry(matrix, i, i);
    double own = 1;
    for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
        if (matrix->column[k] == i || fabs(matrix->value[k]) < job->rule->threshold * largest) {
            own += scale * matrix->value[k];
        } else {
            add_row(row, job->tentative, matrix->column[k], scale * matrix->value[k]);
        }
    }
    return own;
}

/* The same for a plain row. */
static double add_links(const Job *job, Index i, Row *row) {
    const Strength *const strength = job->rule->strength;
    const Link *const links = strength->links + strength->start[i];
    double total = 0;
    for (Index k = 0; k < strength->count[i]; k++) {
        total += fabsf(links[k].share);
    }
    const double scale = job->rule->plain_step * strength->pull[i] / total;
    for (Index k = 0; k < strength->count[i]; k++) {
        add_row(row, job->tentative, links[k].column, scale * fabsf(links[k].share));
    }
    return strength->count[i] > 0 ? 1 - job->rule->plain_step : 1;
}

/* Drops the small weights, and keeps the sum. */
static void truncate_row(Row *row, double truncation) {
    Index *const column = row->slice->column;
    double *const value = row->slice->value;
    double largest = 0;
    double total = 0;
    for (Offset k = row->begin; k < row->end; k++) {
        largest = MAX(largest, fabs(value[k]));
    }
    double dropped = 0;
    Offset end = row->begin;
    for (Offset k = row->begin; k < row->end; k++) {
        const double weight = value[k];
        const bool keep = fabs(weight) >= truncation * largest;
        row->slot_end[column[k]] = 0;
        column[end] = column[k];
        value[end] = weight;
        end += keep;
        total += keep * fabs(weight);
        dropped += !keep * weight;
    }
    row->end = end;
    for (Offset k = row->begin; k < end && dropped != 0; k++) {
        value[k] += dropped / total * fabs(value[k]);
    }
}

static Status smooth_part(Pool *pool, void *context, int part, Error *error) {
    Job *const job = context;
    const Csr *const matrix = job->matrix;
    const Csr *const tentative = job->tentative;
    const Range rows = part_range(matrix->rows, job->parts, part);
    SCRATCH_POOL(scratch);
    Row row = {.slice = &job->slices[part]};
    ALLOCATE_ZEROED(&scratch, row.slot_end, tentative->columns);
    TRY(csr_allocate(pool, rows.end - rows.begin, tentative->columns, 0, row.slice, error));
    Offset room = 0;
    for (Index i = rows.begin; i < rows.end; i++) {
        if (room < row.end + tentative->columns) {
            room = 2 * (row.end + tentative->columns) + 4 * (Offset)(rows.end - i);
            RESIZE(pool, row.slice->column, room);
            RESIZE(pool, row.slice->value, room);
        }
        row.begin = row.end;
        const bool is_fixed = job->rule->is_fixed != NULL && job->rule->is_fixed[i];
        const bool is_plain = job->rule->is_plain != NULL && job->rule->is_plain[i];
        add_row(&row, tentative, i,
                is_fixed ? 1 : (is_plain ? add_links : add_neighbours)(job, i, &row));
        if (is_plain) {
            truncate_row(&row, job->rule->truncation);
        }
        csr_sort_row(row.slice->column + row.begin, row.slice->value + row.begin,
                     row.end - row.begin);
        row.slice->row_start[i - rows.begin + 1] = row.end;
    }
    return CAIRN_OK;
}

Status jacobi_step(Pool *pool, const Csr *matrix, const JacobiStep *rule, const Csr *tentative,
                   Csr *prolongation, Error *error) {
    Job job = {
        .matrix = matrix, .rule = rule, .tentative = tentative, .parts = parts_for(matrix->rows)};
    SCRATCH_POOL(slices);
    TRY(parts_run(&slices, job.parts, smooth_part, &job, error));
    return csr_stack(pool, &slices, job.slices, job.parts, prolongation, error);
}
