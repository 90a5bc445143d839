/* Gustavson's row-by-row products. The triple product forms one row of P'A at a time and
 * multiplies it by P at once, so that no intermediate matrix is stored. */
#include "linalg/product.h"

#include "core/parts.h"
#include "linalg/accumulator.h"

#include <math.h>

enum { LOOKAHEAD = 6 };

/* Adds a multiple of a matrix row, up to column `last`. */
SPECIALISED void accumulate(Accumulator *sum, double factor, const Csr *matrix, Index row,
                            Index last) {
    const Offset end = matrix->row_start[row + 1];
    for (Offset k = matrix->row_start[row]; k < end && matrix->column[k] <= last; k++) {
        accumulator_add(sum, matrix->column[k], factor * matrix->value[k]);
    }
}

/* Adds a multiple of a matrix row, each entry to the column that its own is labelled with. */
SPECIALISED void accumulate_by_labels(Accumulator *sum, double factor, const Csr *matrix, Index row,
                                      const Index *label) {
    const Offset end = matrix->row_start[row + 1];
    for (Offset k = matrix->row_start[row]; k < end; k++) {
        accumulator_add(sum, label[matrix->column[k]], factor * matrix->value[k]);
    }
}

/* The rows in a list lie far apart, so they are fetched ahead: first the offset, then the row. */
SPECIALISED void prefetch_rows(const Csr *matrix, const Index *rows, Offset k, Offset count) {
    if (k + 2 * LOOKAHEAD < count) {
        __builtin_prefetch(&matrix->row_start[rows[k + 2 * LOOKAHEAD]]);
        const Offset start = matrix->row_start[rows[k + LOOKAHEAD]];
        __builtin_prefetch(&matrix->column[start]);
        __builtin_prefetch(&matrix->value[start]);
        __builtin_prefetch((const char *)&matrix->value[start] + 64);
    }
}

/* left * middle * right, with the rows of each thread in a matrix of their own, unsorted. */
typedef struct {
    const Csr *left;
    const Csr *middle;
    const Csr *right;
    const Index *label; /* stands for `right`, if that only copies; or NULL */
    bool lower_only;
    int parts;
    Csr slices[MAX_THREADS];
} ProductJob;

VECTORISED static Status multiply_part(Pool *pool, void *context, int part, Error *error) {
    ProductJob *const job = context;
    const Csr left = *job->left;
    const Csr middle = *job->middle;
    const Csr right = *job->right;
    const Index *const label = job->label;
    const Range rows = part_range(left.rows, job->parts, part);

    SCRATCH_POOL(scratch);
    Accumulator created[2];
    TRY(accumulator_create(&scratch, label != NULL ? 0 : middle.columns, &created[0], error));
    TRY(accumulator_create(&scratch, right.columns + 1, &created[1], error));
    /* Copies whose address goes nowhere, so that they stay in registers. */
    Accumulator partial = created[0];
    Accumulator result = created[1];
    Csr *const slice = &job->slices[part];
    Offset capacity = csr_entries(&middle) / job->parts;
    TRY(csr_allocate(pool, rows.end - rows.begin, right.columns, capacity, slice, error));

    Offset filled = 0;
    for (Index i = rows.begin; i < rows.end; i++) {
        for (Offset k = left.row_start[i]; k < left.row_start[i + 1]; k++) {
            prefetch_rows(&middle, left.column, k, left.row_start[rows.end]);
            if (label != NULL) {
                accumulate_by_labels(&result, left.value[k], &middle, left.column[k], label);
            } else {
                accumulate(&partial, left.value[k], &middle, left.column[k], INDEX_MAX);
            }
        }
        const Index last = job->lower_only ? i : right.columns - 1;
        for (Index k = 0; k < partial.count; k++) {
            prefetch_rows(&right, partial.columns, k, partial.count);
            accumulate(&result, accumulator_take(&partial, partial.columns[k]), &right,
                       partial.columns[k], last);
        }
        TRY(csr_reserve(pool, slice, &capacity, filled + result.count, error));
        for (Index k = 0; k < result.count; k++) {
            slice->column[filled] = result.columns[k];
            slice->value[filled] = accumulator_take(&result, result.columns[k]);
            filled += result.columns[k] <= last;
        }
        slice->row_start[i - rows.begin + 1] = filled;
        partial.count = 0;
        result.count = 0;
    }
    return CAIRN_OK;
}

Status csr_find_labels(Pool *pool, const Csr *matrix, Index none, const Index **labels,
                       Error *error) {
    *labels = NULL;
    if (csr_entries(matrix) > matrix->rows) {
        return CAIRN_OK;
    }
    Index *label = NULL;
    ALLOCATE(pool, label, matrix->rows);
    for (Index i = 0; i < matrix->rows; i++) {
        const Offset first = matrix->row_start[i];
        const Offset length = matrix->row_start[i + 1] - first;
        if (length > 1 || (length == 1 && matrix->value[first] != 1)) {
            return CAIRN_OK;
        }
        label[i] = length == 1 ? matrix->column[first] : none;
    }
    *labels = label;
    return CAIRN_OK;
}

/* The product, with unsorted rows. */
static Status multiply(Pool *pool, ProductJob *job, Csr *product, Error *error) {
    job->parts = parts_for(csr_entries(job->left));
    SCRATCH_POOL(scratch);
    TRY(csr_find_labels(&scratch, job->right, job->right->columns, &job->label, error));
    TRY(parts_run(&scratch, job->parts, multiply_part, job, error));
    return csr_stack(pool, &scratch, job->slices, job->parts, product, error);
}

static void sort_rows(const Csr *matrix) {
    PARALLEL_FOR (i, matrix->rows) {
        const Offset begin = matrix->row_start[i];
        csr_sort_row(matrix->column + begin, matrix->value + begin,
                     matrix->row_start[i + 1] - begin);
    }
}

/* Takes out the diagonal and the noise; what is left of row i then ends at end[i]. */
static void split_off_diagonal(const Csr *lower, double *diagonal, Offset *end) {
    PARALLEL_FOR (i, lower->rows) {
        for (Offset k = lower->row_start[i]; k < lower->row_start[i + 1]; k++) {
            if (lower->column[k] == i) {
                diagonal[i] = lower->value[k];
                break;
            }
        }
    }
    PARALLEL_FOR (i, lower->rows) {
        Offset kept = lower->row_start[i];
        for (Offset k = kept; k < lower->row_start[i + 1]; k++) {
            const Index j = lower->column[k];
            const double value = lower->value[k];
            lower->column[kept] = j;
            lower->value[kept] = value;
            kept += (j != i) & !is_rounding_noise(value, diagonal[i], diagonal[j]);
        }
        end[i] = kept;
    }
}

/* Transposing sorts: once for the upper triangle, and back again for the lower. */
Status csr_mirror(Pool *pool, const Csr *lower, Csr *whole, Error *error) {
    SCRATCH_POOL(scratch);
    const Index rows = lower->rows;
    double *diagonal = NULL;
    Offset *lower_end = NULL;
    Offset *upper_begin = NULL;
    Offset *next = NULL;
    ALLOCATE_ZEROED(&scratch, diagonal, rows);
    ALLOCATE(&scratch, lower_end, rows);
    ALLOCATE(&scratch, upper_begin, rows);
    ALLOCATE_ZEROED(&scratch, next, rows);
    split_off_diagonal(lower, diagonal, lower_end);
    Offset entries = rows;
    for (Index i = 0; i < rows; i++) {
        entries += 2 * (lower_end[i] - lower->row_start[i]);
        for (Offset k = lower->row_start[i]; k < lower_end[i]; k++) {
            next[lower->column[k]]++;
        }
    }
    TRY(csr_allocate(pool, rows, rows, entries, whole, error));
    for (Index i = 0; i < rows; i++) {
        upper_begin[i] = whole->row_start[i] + lower_end[i] - lower->row_start[i] + 1;
        whole->row_start[i + 1] = upper_begin[i] + next[i];
        next[i] = upper_begin[i];
    }
    csr_scatter_columns(lower, lower->row_start, lower_end, whole, next);
    PARALLEL_FOR (i, rows) {
        whole->column[upper_begin[i] - 1] = i;
        whole->value[upper_begin[i] - 1] = diagonal[i];
        next[i] = whole->row_start[i];
    }
    csr_scatter_columns(whole, upper_begin, whole->row_start + 1, whole, next);
    return CAIRN_OK;
}

/* Takes the entries above the diagonal out of `half`, and transposes them. What is left of row i
 * then ends at end[i]. */
static Status transpose_upper(Pool *pool, const Csr *half, Offset *end, Csr *transpose,
                              Error *error) {
    SCRATCH_POOL(scratch);
    Csr upper;
    TRY(csr_allocate(&scratch, half->rows, half->rows, csr_entries(half) + 1, &upper, error));
    Offset moved = 0;
    for (Index i = 0; i < half->rows; i++) {
        Offset kept = half->row_start[i];
        for (Offset k = kept, last = half->row_start[i + 1]; k < last; k++) {
            const Index j = half->column[k];
            const double value = j == i ? 2 * half->value[k] : half->value[k];
            half->column[kept] = upper.column[moved] = j;
            half->value[kept] = upper.value[moved] = value;
            kept += j <= i;
            moved += j > i;
        }
        end[i] = kept;
        upper.row_start[i + 1] = moved;
    }
    return csr_transpose(pool, &upper, transpose, error);
}

Status csr_add_transpose(Pool *pool, Pool *half_pool, const Csr *half, Csr *sum, Error *error) {
    SCRATCH_POOL(scratch);
    Offset *end = NULL;
    Csr turned;
    Csr lower;
    Accumulator created;
    ALLOCATE(&scratch, end, half->rows);
    TRY(transpose_upper(&scratch, half, end, &turned, error));
    TRY(csr_allocate(&scratch, half->rows, half->rows, csr_entries(half), &lower, error));
    TRY(accumulator_create(&scratch, half->rows, &created, error));
    Accumulator row = created;
    for (Index i = 0; i < half->rows; i++) {
        for (Offset k = half->row_start[i]; k < end[i]; k++) {
            accumulator_add(&row, half->column[k], half->value[k]);
        }
        accumulate(&row, 1, &turned, i, INDEX_MAX);
        accumulator_store(&row, &lower, i);
    }
    csr_free(&scratch, &turned);
    pool_release(half_pool);
    RESIZE(&scratch, lower.column, csr_entries(&lower));
    RESIZE(&scratch, lower.value, csr_entries(&lower));
    return csr_mirror(pool, &lower, sum, error);
}

Status csr_triple_product(Pool *pool, const Csr *restriction, const Csr *matrix,
                          const Csr *prolongation, bool symmetric, Csr *coarse, Error *error) {
    ProductJob job = {
        .left = restriction, .middle = matrix, .right = prolongation, .lower_only = symmetric};
    if (!symmetric) {
        TRY(multiply(pool, &job, coarse, error));
        sort_rows(coarse);
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Csr lower;
    TRY(multiply(&scratch, &job, &lower, error));
    return csr_mirror(pool, &lower, coarse, error);
}

Status csr_galerkin(Pool *pool, const Csr *matrix, const Csr *prolongation, bool symmetric,
                    Csr *coarse, Error *error) {
    SCRATCH_POOL(scratch);
    Csr restriction;
    TRY(csr_transpose(&scratch, prolongation, &restriction, error));
    return csr_triple_product(pool, &restriction, matrix, prolongation, symmetric, coarse, error);
}
