/* The coarse rows of one block meet the same entries, so they are formed side by side. */
#include "linalg/block_product.h"

#include "core/parts.h"
#include "core/threads.h"
#include "linalg/product.h"

typedef struct {
    double of[WIDEST_PRODUCT_BLOCK];
} Lanes;

/* Sparse rows with one pattern. */
typedef struct {
    Index *place; /* of each column, from 1; or 0 */
    Index *columns;
    Lanes *values;
    Index count;
} Rows;

static Status rows_create(Pool *pool, Index width, Rows *rows, Error *error) {
    *rows = (Rows){0};
    ALLOCATE_ZEROED(pool, rows->place, width);
    ALLOCATE(pool, rows->columns, width);
    ALLOCATE(pool, rows->values, width);
    return CAIRN_OK;
}

/* Adds the factors times a matrix row, up to column `last`. */
SPECIALISED void rows_add(Rows *rows, Lanes factors, const Csr *matrix, Index row, Index last) {
    const Offset end = matrix->row_start[row + 1];
    for (Offset k = matrix->row_start[row]; k < end && matrix->column[k] <= last; k++) {
        const Index column = matrix->column[k];
        const double value = matrix->value[k];
        if (rows->place[column] == 0) {
            rows->columns[rows->count] = column;
            rows->values[rows->count] = (Lanes){0};
            rows->place[column] = ++rows->count;
        }
        Lanes *const sum = &rows->values[rows->place[column] - 1];
#pragma omp simd
        for (int lane = 0; lane < WIDEST_PRODUCT_BLOCK; lane++) {
            sum->of[lane] += value * factors.of[lane];
        }
    }
}

static void rows_clear(Rows *rows) {
    for (; rows->count > 0; rows->count--) {
        rows->place[rows->columns[rows->count - 1]] = 0;
    }
}

typedef struct {
    const Csr *matrix;
    const Csr *prolongation;
    int width;
    Index blocks;
    Offset *start; /* of each block's list of */
    Index *row;    /* the rows of P that hold it, */
    Offset *entry; /* and where */
    int parts;
    Csr slices[MAX_THREADS];
} BlockJob;

static Status list_rows(Pool *pool, BlockJob *job, Error *error) {
    const Csr *const prolongation = job->prolongation;
    const Offset count = csr_entries(prolongation) / job->width;
    ALLOCATE_ZEROED(pool, job->start, job->blocks + 2);
    ALLOCATE(pool, job->row, count);
    ALLOCATE(pool, job->entry, count);
    for (Offset k = 0; k < csr_entries(prolongation); k += job->width) {
        job->start[prolongation->column[k] / job->width + 2]++;
    }
    for (Index block = 0; block < job->blocks; block++) {
        job->start[block + 2] += job->start[block + 1];
    }
    for (Index i = 0; i < prolongation->rows; i++) {
        for (Offset k = prolongation->row_start[i]; k < prolongation->row_start[i + 1];
             k += job->width) {
            const Offset at = job->start[prolongation->column[k] / job->width + 1]++;
            job->row[at] = i;
            job->entry[at] = k;
        }
    }
    return CAIRN_OK;
}

VECTORISED static void multiply_block(const BlockJob *job, Index block, Rows *partial,
                                      Rows *result) {
    for (Offset at = job->start[block]; at < job->start[block + 1]; at++) {
        Lanes weights = {0};
        for (int lane = 0; lane < job->width; lane++) {
            weights.of[lane] = job->prolongation->value[job->entry[at] + lane];
        }
        rows_add(partial, weights, job->matrix, job->row[at], INDEX_MAX);
    }
    for (Index k = 0; k < partial->count; k++) {
        rows_add(result, partial->values[k], job->prolongation, partial->columns[k],
                 (block + 1) * job->width - 1);
    }
    rows_clear(partial);
}

static Status multiply_part(Pool *pool, void *context, int part, Error *error) {
    SCRATCH_POOL(scratch);
    BlockJob *const job = context;
    const Range blocks = part_range(job->blocks, job->parts, part);
    Csr *const slice = &job->slices[part];
    Rows partial;
    Rows result;
    Offset capacity = csr_entries(job->matrix) / job->parts;
    TRY(rows_create(&scratch, job->matrix->columns, &partial, error));
    TRY(rows_create(&scratch, job->prolongation->columns, &result, error));
    TRY(csr_allocate(pool, (blocks.end - blocks.begin) * job->width, job->prolongation->columns,
                     capacity, slice, error));
    Offset filled = 0;
    for (Index block = blocks.begin; block < blocks.end; block++) {
        multiply_block(job, block, &partial, &result);
        if (filled + (Offset)result.count * job->width >= capacity) {
            capacity = 2 * capacity + (Offset)result.count * job->width + 1;
            RESIZE(pool, slice->column, capacity);
            RESIZE(pool, slice->value, capacity);
        }
        for (int lane = 0; lane < job->width; lane++) {
            for (Index k = 0; k < result.count; k++) {
                slice->column[filled] = result.columns[k];
                slice->value[filled] = result.values[k].of[lane];
                filled += result.columns[k] <= block * job->width + lane;
            }
            slice->row_start[(block - blocks.begin) * job->width + lane + 1] = filled;
        }
        rows_clear(&result);
    }
    return CAIRN_OK;
}

Status csr_galerkin_by_blocks(Pool *pool, const Csr *matrix, const Csr *prolongation, int width,
                              Csr *coarse, Error *error) {
    SCRATCH_POOL(scratch);
    SCRATCH_POOL(slices);
    BlockJob job = {matrix, prolongation, width, prolongation->columns / width,
                    .parts = parts_for(matrix->rows)};
    Csr lower;
    TRY(list_rows(&scratch, &job, error));
    TRY(parts_run(&slices, job.parts, multiply_part, &job, error));
    TRY(csr_stack(&scratch, &slices, job.slices, job.parts, &lower, error));
    return csr_mirror(pool, &lower, coarse, error);
}
