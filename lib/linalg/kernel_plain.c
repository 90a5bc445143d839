#include "linalg/dense_block.h"
#include "linalg/kernel.h"

#include <string.h>

typedef struct {
    Csr matrix;
    int block_size;
    double *inverse; /* of each diagonal block */
} Plain;

/* The product of a row with x, over the columns in `range` alone. */
static double partial_product(const Csr *matrix, Index row, Range range, const double *x) {
    double sum = 0;
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        const Index column = matrix->column[k];
        if (column >= range.begin && column < range.end) {
            sum += matrix->value[k] * x[column];
        }
    }
    return sum;
}

/* Solves for the block that starts at `first`, taking x as zero from column `end` on. */
static void relax(const Plain *plain, Index first, Index end, const double *b, double *x) {
    const int size = plain->block_size;
    double rest[MAX_BLOCK_SIZE];
    memset(x + first, 0, (size_t)size * sizeof *x);
    for (int i = 0; i < size; i++) {
        rest[i] = b[first + i] - partial_product(&plain->matrix, first + i, (Range){0, end}, x);
    }
    block_add_product(size, 1, plain->inverse + (Offset)first * size, rest, x + first);
}

static void forward(const void *state, const double *b, double *x, double *r) {
    const Plain *const plain = state;
    const Index rows = plain->matrix.rows;
    for (Index first = 0; first < rows; first += plain->block_size) {
        relax(plain, first, first, b, x);
    }
    for (Index i = 0; i < rows; i++) {
        const Index next_block = i - i % plain->block_size + plain->block_size;
        r[i] = -partial_product(&plain->matrix, i, (Range){next_block, rows}, x);
    }
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the signature is that of every kernel. */
static void backward(const void *state, const double *b, double *x, double *work) {
    (void)work;
    const Plain *const plain = state;
    const Index rows = plain->matrix.rows;
    for (Index first = rows - plain->block_size; first >= 0; first -= plain->block_size) {
        relax(plain, first, rows, b, x);
    }
}

static double multiply(const void *state, const double *x, double *y) {
    const Csr *const matrix = &((const Plain *)state)->matrix;
    double energy = 0;
    for (Index i = 0; i < matrix->rows; i++) {
        y[i] = partial_product(matrix, i, (Range){0, matrix->rows}, x);
        energy += x[i] * y[i];
    }
    return energy;
}

static Status copy_block(Pool *pool, const KernelSource *source, Plain *plain, Error *error) {
    const Csr *const matrix = source->matrix;
    const Range range = source->range;
    const int size = source->block_size;
    const Index rows = range.end - range.begin;
    Csr *const copy = &plain->matrix;
    TRY(csr_allocate(pool, rows, rows,
                     matrix->row_start[range.end] - matrix->row_start[range.begin], copy, error));
    ALLOCATE_ZEROED(pool, plain->inverse, (Offset)rows * size);
    Offset count = 0;
    for (Index i = range.begin; i < range.end; i++) {
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            const Index j = matrix->column[k];
            if (j / size == i / size) {
                plain->inverse[(Offset)(i - range.begin) * size + j % size] = matrix->value[k];
            } else if (!kernel_source_couples(source, i, j)) {
                continue;
            }
            copy->column[count] = j - range.begin;
            copy->value[count++] = matrix->value[k];
        }
        copy->row_start[i - range.begin + 1] = count;
    }
    return CAIRN_OK;
}

Status kernel_create_plain(Pool *pool, const KernelSource *source, Kernel *kernel, Error *error) {
    const size_t bytes_before = pool->bytes;
    Plain *plain = NULL;
    ALLOCATE(pool, plain, 1);
    plain->block_size = source->block_size;
    TRY(copy_block(pool, source, plain, error));
    for (Index first = 0; first < plain->matrix.rows; first += plain->block_size) {
        double *const block = plain->inverse + (Offset)first * plain->block_size;
        REQUIRE(block_invert(plain->block_size, block) != 0, CAIRN_ERROR_INAPPLICABLE,
                "Gauss-Seidel needs an invertible diagonal, and row %d has a zero pivot",
                source->range.begin + first + 1);
    }
    static const KernelFunctions functions = {forward, backward, multiply};
    *kernel = (Kernel){&functions, plain, "plain", pool->bytes - bytes_before};
    return CAIRN_OK;
}
