#include "linalg/split/half_product.h"

#include "core/parts.h"
#include "linalg/accumulator.h"
#include "linalg/product.h"

typedef struct {
    HalfFactors factors;
    int parts;
    Csr halves[MAX_THREADS]; /* each thread's rows of S */
    Csr couplings[MAX_THREADS];
    Pool coupling_pools[MAX_THREADS];
} HalfJob;

SPECIALISED void add_term(Accumulator *sum, const Index *label, Index column, double value) {
    accumulator_add(sum, label != NULL ? label[column] : column, value);
}

/* Adds a multiple of a row of U. Returns where that of D ends. */
SPECIALISED Offset add_upper(Accumulator *sum, double factor, const Csr *matrix, Index row,
                             const SweepOrder *order, const Index *label) {
    const int size = order->block_size;
    const Index block = size == 1 ? row : row / size;
    const Offset begin = matrix->row_start[row];
    Offset end = matrix->row_start[row + 1];
    if (order->near_seam != NULL && order->near_seam[block]) {
        Offset diagonal_end = begin;
        for (Offset k = begin; k < end; k++) {
            const Index other = matrix->column[k] / size;
            diagonal_end += other <= block;
            if (sweep_precedes(order, block, other)) {
                add_term(sum, label, matrix->column[k], factor * matrix->value[k]);
            }
        }
        return diagonal_end;
    }
    for (; end > begin && matrix->column[end - 1] >= (block + 1) * size; end--) {
        add_term(sum, label, matrix->column[end - 1], factor * matrix->value[end - 1]);
    }
    return end;
}

SPECIALISED void add_diagonal(Accumulator *sum, double factor, const Csr *matrix, Index row,
                              int size, Offset end, const Index *label) {
    const Index first = size == 1 ? row : row / size * size;
    for (Offset k = end - 1; k >= matrix->row_start[row] && matrix->column[k] >= first; k--) {
        add_term(sum, label, matrix->column[k], factor * matrix->value[k]);
    }
}

/* The rows in a list lie far apart, so their ends are fetched ahead. */
SPECIALISED void prefetch_ends(const Csr *matrix, const Index *rows, Offset k, Offset count) {
    enum { AHEAD = 8 };
    if (k + 2 * AHEAD < count) {
        __builtin_prefetch(&matrix->row_start[rows[k + 2 * AHEAD] + 1]);
        const Offset end = matrix->row_start[rows[k + AHEAD] + 1];
        __builtin_prefetch(&matrix->column[end] - 1);
        __builtin_prefetch(&matrix->column[end] - 10);
        __builtin_prefetch(&matrix->value[end] - 1);
        __builtin_prefetch(&matrix->value[end] - 9);
    }
}

/* A thread's entries of S, if coarse rows are up to four times as long as fine ones. */
static Offset likely_half(const HalfJob *job) {
    const Csr *const matrix = job->factors.matrix;
    const double kept = job->factors.restriction->rows / MAX(1.0, (double)matrix->rows);
    return (Offset)((double)csr_entries(matrix) * MIN(1, 4 * kept)) / job->parts;
}

/* Labels need no intermediate row. */
VECTORISED static Status multiply_labelled(Pool *pool, void *context, int part, Error *error) {
    HalfJob *const job = context;
    const Csr left = *job->factors.restriction;
    const Csr matrix = *job->factors.matrix;
    const SweepOrder order = *job->factors.order;
    const Index *const label = job->factors.label;
    const Range rows = part_range(left.rows, job->parts, part);
    SCRATCH_POOL(scratch);
    Accumulator created;
    TRY(accumulator_create_for_labels(&scratch, left.rows, &created, error));
    Accumulator sum = created;
    Csr *const half = &job->halves[part];
    Offset capacity = likely_half(job);
    TRY(csr_allocate(pool, rows.end - rows.begin, left.rows, capacity, half, error));
    for (Index row = rows.begin; row < rows.end; row++) {
        for (Offset k = left.row_start[row]; k < left.row_start[row + 1]; k++) {
            prefetch_ends(&matrix, left.column, k, left.row_start[rows.end]);
            const Offset end = add_upper(&sum, 1, &matrix, left.column[k], &order, label);
            add_diagonal(&sum, 0.5, &matrix, left.column[k], order.block_size, end, label);
        }
        TRY(accumulator_append(pool, &sum, half, row - rows.begin, &capacity, error));
    }
    return CAIRN_OK;
}

VECTORISED static Status multiply_weighted(Pool *pool, void *context, int part, Error *error) {
    HalfJob *const job = context;
    const Csr left = *job->factors.restriction;
    const Csr matrix = *job->factors.matrix;
    const Csr right = *job->factors.prolongation;
    const SweepOrder order = *job->factors.order;
    const Range rows = part_range(left.rows, job->parts, part);
    SCRATCH_POOL(scratch);
    Accumulator created[2];
    Offset *diagonal_end = NULL;
    TRY(accumulator_create(&scratch, matrix.rows, &created[0], error));
    TRY(accumulator_create(&scratch, left.rows, &created[1], error));
    ALLOCATE(&scratch, diagonal_end, matrix.rows);
    Accumulator partial = created[0];
    Accumulator sum = created[1];
    Csr *const half = &job->halves[part];
    Csr *const coupling = &job->couplings[part];
    Pool *const coupling_pool = &job->coupling_pools[part];
    Offset capacity = likely_half(job);
    Offset room = csr_entries(&matrix) / job->parts;
    TRY(csr_allocate(pool, rows.end - rows.begin, left.rows, capacity, half, error));
    TRY(csr_allocate(coupling_pool, half->rows, matrix.rows, room, coupling, error));
    for (Index row = rows.begin; row < rows.end; row++) {
        const Offset first = left.row_start[row];
        for (Offset k = first; k < left.row_start[row + 1]; k++) {
            prefetch_ends(&matrix, left.column, k, left.row_start[rows.end]);
            diagonal_end[k - first] =
                add_upper(&partial, left.value[k], &matrix, left.column[k], &order, NULL);
        }
        const Offset filled = coupling->row_start[row - rows.begin];
        TRY(csr_reserve(coupling_pool, coupling, &room, filled + partial.count, error));
        for (Offset k = 0; k < partial.count; k++) {
            coupling->column[filled + k] = partial.columns[k];
            coupling->value[filled + k] = -partial.value[partial.columns[k]];
            __builtin_prefetch(&right.row_start[partial.columns[k]]);
        }
        coupling->row_start[row - rows.begin + 1] = filled + partial.count;
        for (Offset k = first; k < left.row_start[row + 1]; k++) {
            add_diagonal(&partial, 0.5 * left.value[k], &matrix, left.column[k], order.block_size,
                         diagonal_end[k - first], NULL);
        }
        for (Offset k = 0; k < partial.count; k++) {
            const Index fine = partial.columns[k];
            const double factor = accumulator_take(&partial, fine);
            for (Offset at = right.row_start[fine], end = right.row_start[fine + 1]; at < end;
                 at++) {
                accumulator_add(&sum, right.column[at], factor * right.value[at]);
            }
        }
        partial.count = 0;
        TRY(accumulator_append(pool, &sum, half, row - rows.begin, &capacity, error));
    }
    return CAIRN_OK;
}

Status half_product(Pool *pool, const HalfFactors *factors, Csr *coupling, Pool *coarse_pool,
                    Csr *coarse, Error *error) {
    SCRATCH_POOL(scratch);
    SCRATCH_POOL(halves);
    SCRATCH_POOL(couplings);
    const bool has_labels = factors->label != NULL;
    HalfJob job = {*factors, .parts = parts_for(csr_entries(factors->restriction))};
    const Status status = parts_run(
        &halves, job.parts, has_labels ? multiply_labelled : multiply_weighted, &job, error);
    for (int part = 0; part < job.parts; part++) {
        pool_adopt(&couplings, &job.coupling_pools[part]);
    }
    TRY(status);
    if (!has_labels) {
        TRY(csr_stack(pool, &couplings, job.couplings, job.parts, coupling, error));
        pool_release(&couplings);
    }
    Csr half;
    TRY(csr_stack(&scratch, &halves, job.halves, job.parts, &half, error));
    pool_release(&halves);
    return csr_add_transpose(coarse_pool, &scratch, &half, coarse, error);
}
