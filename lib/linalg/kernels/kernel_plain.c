#include "linalg/dense_block.h"
#include "linalg/kernels/kernel.h"

#include <string.h>

typedef struct {
    Csr matrix;
    int block_size;
    double *inverse; /* of each diagonal block */
} Plain;

/* Corrects the block of unknowns that starts at `first`. */
static void relax(const Plain *plain, Index first, const double *b, double *x) {
    const int size = plain->block_size;
    double rest[MAX_BLOCK_SIZE];
    for (int i = 0; i < size; i++) {
        rest[i] = b[first + i] - csr_row_times(&plain->matrix, first + i, x);
    }
    block_add_product(size, 1, plain->inverse + (Offset)first * size, rest, x + first);
}

static void forward(const void *state, const double *b, double *x, double *r) {
    const Plain *const plain = state;
    const Index rows = plain->matrix.rows;
    memset(x, 0, (size_t)rows * sizeof *x);
    for (Index first = 0; first < rows; first += plain->block_size) {
        relax(plain, first, b, x);
    }
    for (Index i = 0; i < rows; i++) {
        r[i] = b[i] - csr_row_times(&plain->matrix, i, x);
    }
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the signature is that of every kernel. */
static void backward(const void *state, const double *b, double *x, double *work) {
    (void)work;
    const Plain *const plain = state;
    const int size = plain->block_size;
    for (Index first = plain->matrix.rows - size; first >= 0; first -= size) {
        relax(plain, first, b, x);
    }
}

static double multiply(const void *state, const double *x, double *y) {
    const Csr *const matrix = &((const Plain *)state)->matrix;
    double energy = 0;
    for (Index i = 0; i < matrix->rows; i++) {
        y[i] = csr_row_times(matrix, i, x);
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
                ZERO_PIVOT_MESSAGE, source->range.begin + first + 1);
    }
    static const KernelFunctions functions = {forward, backward, multiply};
    *kernel = (Kernel){&functions, plain, "plain", pool->bytes - bytes_before};
    return CAIRN_OK;
}
