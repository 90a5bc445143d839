/* Each stored block serves twice in one pass: as an entry of L it gathers from an earlier row, and
 * as an entry of U = L' it scatters back to that row. */
#include "linalg/dense_block.h"
#include "linalg/kernel.h"

#include <string.h>

typedef struct {
    int size; /* of a block */
    Index block_rows;
    Offset block_count;
    Index *length; /* the blocks of L in each block row */
    Index *column; /* the first unknown of each */
    double *lower;
    double *diagonal;
    double *inverse;
} Triangle;

/* y = B x for a symmetric block. */
SPECIALISED void apply_symmetric(int size, const double *block, const double *x, double *y) {
    for (int i = 0; i < size; i++) {
        y[i] = -0.0; /* unlike +0, the compiler may drop an addition of this */
    }
    block_add_transposed(size, 1, block, x, y);
}

/* rest -= L x for one block row. */
SPECIALISED void subtract_lower(int size, Index length, const Index *column, const double *lower,
                                const double *x, double *rest) {
    if (size == 1) {
        rest[0] -= sparse_dot(length, column, lower, x);
        return;
    }
    for (Offset k = 0; k < length; k++) {
        block_add_product(size, -1, lower + k * size * size, x + column[k], rest);
    }
}

/* y -= L' x for one block row. */
SPECIALISED void subtract_upper(int size, Index length, const Index *column, const double *lower,
                                const double *x, double *y) {
    Offset k = 0;
    for (; size == 1 && k + 1 < length; k += 2) {
        const double first = y[column[k]] - lower[k] * x[0];
        const double second = y[column[k + 1]] - lower[k + 1] * x[0];
        y[column[k]] = first;
        y[column[k + 1]] = second;
    }
    for (; k < length; k++) {
        block_add_transposed(size, -1, lower + k * size * size, x, y + column[k]);
    }
}

SPECIALISED void forward_sized(int size, const Triangle *triangle, const double *b, double *x,
                               double *r) {
    const int area = size * size;
    const Index *column = triangle->column;
    const double *lower = triangle->lower;
    for (Offset row = 0; row < triangle->block_rows; row++) {
        const Index length = triangle->length[row];
        double rest[MAX_BLOCK_SIZE];
        double solved[MAX_BLOCK_SIZE];
        for (int i = 0; i < size; i++) {
            rest[i] = b[row * size + i];
        }
        subtract_lower(size, length, column, lower, x, rest);
        apply_symmetric(size, triangle->inverse + row * area, rest, solved);
        for (int i = 0; i < size; i++) {
            x[row * size + i] = solved[i];
            r[row * size + i] = 0;
        }
        subtract_upper(size, length, column, lower, solved, r);
        column += length;
        lower += (Offset)length * area;
    }
}

SPECIALISED void backward_sized(int size, const Triangle *triangle, double *x, double *rhs) {
    const int area = size * size;
    const Index *column = triangle->column + triangle->block_count;
    const double *lower = triangle->lower + triangle->block_count * area;
    for (Offset row = triangle->block_rows - 1; row >= 0; row--) {
        const Index length = triangle->length[row];
        column -= length;
        lower -= (Offset)length * area;
        double rest[MAX_BLOCK_SIZE];
        double solved[MAX_BLOCK_SIZE];
        for (int i = 0; i < size; i++) {
            rest[i] = -0.0;
        }
        subtract_lower(size, length, column, lower, x, rest);
        /* The previous row has only just written this, so it is read last. */
        for (int i = 0; i < size; i++) {
            rest[i] += rhs[row * size + i];
        }
        apply_symmetric(size, triangle->inverse + row * area, rest, solved);
        for (int i = 0; i < size; i++) {
            x[row * size + i] = solved[i];
        }
        subtract_upper(size, length, column, lower, solved, rhs);
    }
}

SPECIALISED double multiply_sized(int size, const Triangle *triangle, const double *x, double *y) {
    const int area = size * size;
    const Index *column = triangle->column;
    const double *lower = triangle->lower;
    double energy = 0;
    for (Offset row = 0; row < triangle->block_rows; row++) {
        const Index length = triangle->length[row];
        double own[MAX_BLOCK_SIZE];
        double from_diagonal[MAX_BLOCK_SIZE];
        double from_lower[MAX_BLOCK_SIZE];
        for (int i = 0; i < size; i++) {
            own[i] = x[row * size + i];
            from_lower[i] = 0;
        }
        apply_symmetric(size, triangle->diagonal + row * area, own, from_diagonal);
        for (Offset k = 0; k < length; k++) {
            block_add_product(size, 1, lower + k * area, x + column[k], from_lower);
            block_add_transposed(size, 1, lower + k * area, own, y + column[k]);
        }
        double share = 0;
        for (int i = 0; i < size; i++) {
            y[row * size + i] = from_diagonal[i] + from_lower[i];
            share += own[i] * (from_diagonal[i] + 2 * from_lower[i]);
        }
        energy += share;
        column += length;
        lower += (Offset)length * area;
    }
    return energy;
}

/* Calls a kernel with the block size as a constant, if it is that of a scalar or of dg1. */
#define WITH_SIZE(size, function, ...)                                                             \
    ((size) == 1   ? function(1, __VA_ARGS__)                                                      \
     : (size) == 3 ? function(3, __VA_ARGS__)                                                      \
     : (size) == 4 ? function(4, __VA_ARGS__)                                                      \
                   : function(size, __VA_ARGS__))

VECTORISED static void forward(const void *state, const double *b, double *x, double *r) {
    const Triangle *const triangle = state;
    WITH_SIZE(triangle->size, forward_sized, triangle, b, x, r);
}

VECTORISED static void backward(const void *state, const double *b, double *x, double *work) {
    const Triangle *const triangle = state;
    if (b != work) {
        memcpy(work, b, (size_t)triangle->block_rows * (size_t)triangle->size * sizeof *b);
    }
    WITH_SIZE(triangle->size, backward_sized, triangle, x, work);
}

VECTORISED static double multiply(const void *state, const double *x, double *y) {
    const Triangle *const triangle = state;
    return WITH_SIZE(triangle->size, multiply_sized, triangle, x, y);
}

/* The place of the block with this first column among those of the current block row. */
SPECIALISED Offset find_block(int size, Triangle *triangle, Offset row_begin, Index column) {
    for (Offset k = row_begin; size > 1 && k < triangle->block_count; k++) {
        if (triangle->column[k] == column) {
            return k;
        }
    }
    const Offset k = triangle->block_count++;
    triangle->column[k] = column;
    for (int i = 0; i < size * size; i++) {
        triangle->lower[k * size * size + i] = 0;
    }
    return k;
}

/* Returns the smallest pivot. */
SPECIALISED double fill_sized(int size, Triangle *triangle, const KernelSource *source) {
    const Csr *const matrix = source->matrix;
    const int area = size * size;
    double smallest = INFINITY;
    for (Offset row = 0; row < triangle->block_rows; row++) {
        const Index first = source->range.begin + (Index)row * size;
        const Offset row_begin = triangle->block_count;
        double *const diagonal = triangle->diagonal + row * area;
        for (int i = 0; i < size; i++) {
            const Offset end = matrix->row_start[first + i + 1];
            Offset k = matrix->row_start[first + i];
            for (; k < end && matrix->column[k] < first; k++) {
                if (kernel_source_couples(source, first, matrix->column[k])) {
                    const Index column = matrix->column[k] - source->range.begin;
                    const int j = (int)((unsigned)column % (unsigned)size);
                    const Offset block = find_block(size, triangle, row_begin, column - j);
                    triangle->lower[block * area + i * size + j] = matrix->value[k];
                }
            }
            for (; k < end && matrix->column[k] < first + size; k++) {
                diagonal[i * size + matrix->column[k] - first] = matrix->value[k];
            }
        }
        triangle->length[row] = (Index)(triangle->block_count - row_begin);
        memcpy(triangle->inverse + row * area, diagonal, (size_t)area * sizeof *diagonal);
        const double pivot = block_invert(size, triangle->inverse + row * area);
        smallest = MIN(smallest, pivot);
    }
    return smallest;
}

/* Room for L. Untouched pages cost nothing, so scalars take a bound that needs no pass; blocks
 * are counted, each in the first row that has an entry in it. */
static Status count_blocks(const KernelSource *source, Offset *count, Error *error) {
    const Csr *const matrix = source->matrix;
    const int size = source->block_size;
    if (size == 1) {
        *count = matrix->row_start[source->range.end] - matrix->row_start[source->range.begin];
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Index *seen_by = NULL;
    ALLOCATE_ZEROED(&scratch, seen_by, source->range.end);
    *count = 0;
    for (Index first = source->range.begin; first < source->range.end; first += size) {
        for (Offset k = matrix->row_start[first]; k < matrix->row_start[first + size]; k++) {
            const Index column = matrix->column[k];
            if (column < first && seen_by[column] != first) {
                for (Index j = column - column % size, end = j + size; j < end; j++) {
                    seen_by[j] = first;
                }
                (*count)++;
            }
        }
    }
    return CAIRN_OK;
}

Status kernel_create_triangle(Pool *pool, const KernelSource *source, Kernel *kernel,
                              Error *error) {
    const int size = source->block_size;
    const Offset area = size * size;
    Offset room = 0;
    TRY(count_blocks(source, &room, error));
    const size_t bytes_before = pool->bytes;
    Triangle *triangle = NULL;
    ALLOCATE_ZEROED(pool, triangle, 1);
    triangle->size = size;
    triangle->block_rows = (source->range.end - source->range.begin) / size;
    ALLOCATE(pool, triangle->length, triangle->block_rows);
    ALLOCATE(pool, triangle->column, room);
    ALLOCATE(pool, triangle->lower, room * area);
    ALLOCATE_ZEROED(pool, triangle->diagonal, triangle->block_rows * area);
    ALLOCATE(pool, triangle->inverse, triangle->block_rows * area);

    const double pivot = WITH_SIZE(size, fill_sized, triangle, source);
    REQUIRE(pivot > 0, CAIRN_ERROR_NOT_SPD, NOT_DEFINITE_MESSAGE, pivot);
    RESIZE(pool, triangle->column, triangle->block_count);
    RESIZE(pool, triangle->lower, triangle->block_count * area);
    const size_t bytes =
        pool->bytes - bytes_before - (size_t)(triangle->block_rows * area) * sizeof(double);
    static const KernelFunctions functions = {forward, backward, multiply};
    *kernel = (Kernel){&functions, triangle, size == 1 ? "triangle" : "block", bytes};
    return CAIRN_OK;
}
