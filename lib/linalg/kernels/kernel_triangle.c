/* Each stored block serves twice in one pass: as an entry of L it gathers from an earlier row, and
 * as an entry of U = L' it scatters back to that row. */
#include "linalg/dense_block.h"
#include "linalg/kernels/kernel.h"

#include <string.h>

enum { LOOKAHEAD = 16 }; /* blocks */

typedef struct {
    int size; /* of a block */
    Index block_rows;
    Offset block_count;
    Index *length; /* the blocks of L in each block row */
    Index *column; /* the first unknown of each */
    double *lower;
    double *diagonal;
    double *inverse; /* of the diagonal blocks; by points, of their upper triangles */
    bool by_points;
} Triangle;

/* y = B' x, which for a symmetric block is the faster way to B x. */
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

/* One block row of L. */
typedef struct {
    Offset number;
    Index length;
    const Index *column;
    const double *lower;
} BlockRow;

/* What both sweeps do in a row: x = D^-1 (b - L x), and then r -= L' x in the earlier rows. By
 * points, the block is swept in that direction. Going forward, r gets the row's residual too. */
SPECIALISED void solve_row(int size, int direction, const Triangle *triangle, BlockRow row,
                           const double *b, double *x, double *r) {
    const int area = size * size;
    const Offset first = row.number * size;
    const double *const diagonal = triangle->diagonal + row.number * area;
    const double *const inverse = triangle->inverse + row.number * area;
    const bool by_points = size > 1 && triangle->by_points;
    prefetch_ahead(direction, row.lower, MAX(16, 2 * area));
    prefetch_ahead(direction, inverse, size == 1 ? 0 : area);
    double rest[MAX_BLOCK_SIZE];
    double solved[MAX_BLOCK_SIZE];
    for (int i = 0; i < size; i++) {
        rest[i] = b[first + i];
    }
    subtract_lower(size, row.length, row.column, row.lower, x, rest);
    if (by_points && direction < 0) {
        prefetch_ahead(direction, diagonal, area);
        memcpy(solved, x + first, (size_t)size * sizeof *x);
        block_add_transposed(size, -1, diagonal, solved, rest);
        block_add_product(size, 1, inverse, rest, solved);
    } else {
        apply_symmetric(size, inverse, rest, solved);
    }
    if (by_points && direction > 0) {
        block_add_transposed(size, -1, diagonal, solved, rest);
    }
    for (int i = 0; i < size; i++) {
        x[first + i] = solved[i];
        if (direction > 0) {
            r[first + i] = by_points ? rest[i] : 0;
        }
    }
    subtract_upper(size, row.length, row.column, row.lower, solved, r);
}

SPECIALISED void forward_sized(int size, const Triangle *triangle, const double *b, double *x,
                               double *r) {
    BlockRow row = {0, 0, triangle->column, triangle->lower};
    for (; row.number < triangle->block_rows; row.number++) {
        row.length = triangle->length[row.number];
        solve_row(size, 1, triangle, row, b, x, r);
        row.column += row.length;
        row.lower += (Offset)row.length * size * size;
    }
}

SPECIALISED void backward_sized(int size, const Triangle *triangle, double *x, double *rhs) {
    BlockRow row = {triangle->block_rows - 1, 0, triangle->column + triangle->block_count,
                    triangle->lower + triangle->block_count * size * size};
    for (; row.number >= 0; row.number--) {
        row.length = triangle->length[row.number];
        row.column -= row.length;
        row.lower -= (Offset)row.length * size * size;
        /* Going backwards, the earlier rows are not cached yet. */
        for (Offset k = 0; size > 1 && k < 2 && row.column - triangle->column >= LOOKAHEAD; k++) {
            __builtin_prefetch(x + row.column[k - LOOKAHEAD]);
            __builtin_prefetch(rhs + row.column[k - LOOKAHEAD]);
        }
        solve_row(size, -1, triangle, row, rhs, x, rhs);
    }
}

SPECIALISED double multiply_sized(int size, const Triangle *triangle, const double *x, double *y) {
    const int area = size * size;
    const Index *column = triangle->column;
    const double *lower = triangle->lower;
    double energy = 0;
    for (Offset row = 0; row < triangle->block_rows; row++) {
        const Index length = triangle->length[row];
        prefetch_ahead(1, lower, MAX(16, 2 * area));
        prefetch_ahead(1, triangle->diagonal + row * area, size == 1 ? 0 : area);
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

/* Copies the block whose first entry is number k of row `first`; false if it is not all stored. */
SPECIALISED bool copy_block(int size, const Csr *matrix, Index first, Offset k, double *block) {
    const Index column = matrix->column[matrix->row_start[first] + k];
    for (int i = 0; i < size; i++) {
        const Offset at = matrix->row_start[first + i] + k;
        if (size > 1 &&
            (column % size != 0 || at + size > matrix->row_start[first + i + 1] ||
             matrix->column[at] != column || matrix->column[at + size - 1] != column + size - 1)) {
            return false;
        }
        memcpy(block + i * size, matrix->value + at, (size_t)size * sizeof *block);
    }
    return true;
}

/* False if the matrix is not made of whole blocks. */
SPECIALISED bool fill_sized(int size, Triangle *triangle, const KernelSource *source,
                            double *smallest_pivot) {
    const Csr *const matrix = source->matrix;
    const int area = size * size;
    for (Offset row = 0; row < triangle->block_rows; row++) {
        const Index first = source->range.begin + (Index)row * size;
        const Index *const columns = matrix->column + matrix->row_start[first];
        const Offset length = matrix->row_start[first + 1] - matrix->row_start[first];
        const Offset row_begin = triangle->block_count;
        Offset k = 0;
        for (; k < length && columns[k] < first; k += size) {
            if (!copy_block(size, matrix, first, k,
                            triangle->lower + triangle->block_count * area)) {
                return false;
            }
            triangle->column[triangle->block_count] = columns[k] - source->range.begin;
            triangle->block_count += kernel_source_couples(source, first, columns[k]);
        }
        triangle->length[row] = (Index)(triangle->block_count - row_begin);
        double *const diagonal = triangle->diagonal + row * area;
        if (k >= length || columns[k] != first || !copy_block(size, matrix, first, k, diagonal)) {
            return false;
        }
        for (int place = 0; place < area; place++) {
            const bool is_swept_later = triangle->by_points && place / size > place % size;
            triangle->inverse[row * area + place] = is_swept_later ? 0 : diagonal[place];
        }
        const double pivot = block_invert(size, triangle->inverse + row * area);
        *smallest_pivot = MIN(*smallest_pivot, pivot);
    }
    return true;
}

VECTORISED static bool fill(Triangle *triangle, const KernelSource *source,
                            double *smallest_pivot) {
    return WITH_SIZE(triangle->size, fill_sized, triangle, source, smallest_pivot);
}

Status kernel_create_triangle(Pool *pool, const KernelSource *source, Kernel *kernel,
                              Error *error) {
    *kernel = (Kernel){0};
    const int size = source->block_size;
    const Offset area = size * size;
    const Offset *const row_start = source->matrix->row_start;
    /* Twice what L is likely to need, but untouched pages cost nothing. */
    const Offset room = (row_start[source->range.end] - row_start[source->range.begin]) / area + 1;
    SCRATCH_POOL(storage);
    Triangle *triangle = NULL;
    ALLOCATE_ZEROED(&storage, triangle, 1);
    triangle->size = size;
    triangle->by_points = source->by_points;
    triangle->block_rows = (source->range.end - source->range.begin) / size;
    ALLOCATE(&storage, triangle->length, triangle->block_rows);
    ALLOCATE(&storage, triangle->column, room);
    ALLOCATE(&storage, triangle->lower, room * area);
    ALLOCATE(&storage, triangle->diagonal, triangle->block_rows * area);
    ALLOCATE(&storage, triangle->inverse, triangle->block_rows * area);

    double pivot = INFINITY;
    if (!fill(triangle, source, &pivot)) {
        return CAIRN_OK;
    }
    REQUIRE(pivot > 0, CAIRN_ERROR_NOT_SPD, NOT_DEFINITE_MESSAGE, pivot);
    RESIZE(&storage, triangle->column, triangle->block_count);
    RESIZE(&storage, triangle->lower, triangle->block_count * area);
    const size_t bytes = storage.bytes - (size_t)(triangle->block_rows * area) * sizeof(double);
    static const KernelFunctions functions = {forward, backward, multiply};
    *kernel = (Kernel){&functions, triangle, size == 1 ? "triangle" : "block", bytes};
    pool_adopt(pool, &storage);
    return CAIRN_OK;
}
