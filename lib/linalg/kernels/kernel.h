/* The serial inner loops of a level: Gauss-Seidel sweeps and the product, for one diagonal block
 * A = L + D + U of a matrix. Each kernel copies the block into a storage of its own. */
#ifndef CAIRN_LINALG_KERNELS_KERNEL_H
#define CAIRN_LINALG_KERNELS_KERNEL_H

#include "core/threads.h"
#include "linalg/csr.h"

enum { MAX_BLOCK_SIZE = 10 };

#define ZERO_PIVOT_MESSAGE                                                                         \
    "Gauss-Seidel needs an invertible diagonal, and row %d has a zero pivot; --pc lu needs none"

/* Vectors start at the first row of the block. */
typedef struct {
    /* x = (D + L)^-1 b and r = b - A x; b may be r. */
    void (*forward)(const void *state, const double *b, double *x, double *r);
    /* x = (D + U)^-1 (b - L x); b may be the workspace. */
    void (*backward)(const void *state, const double *b, double *x, double *work);
    /* y = A x, and returns x . y. */
    double (*multiply)(const void *state, const double *x, double *y);
} KernelFunctions;

typedef struct {
    const KernelFunctions *call;
    const void *state;
    const char *storage;
    size_t bytes; /* that one sweep reads from the storage */
} Kernel;

/* The rows and columns that a kernel takes. */
typedef struct {
    const Csr *matrix;
    Range range;
    int block_size;       /* D is block diagonal with blocks of this size */
    const bool *detached; /* for each row of the matrix: keep only its part of D; or NULL */
    bool by_points;       /* the blocks only shape the storage, and D is the diagonal */
} KernelSource;

static inline bool kernel_source_couples(const KernelSource *source, Index row, Index column) {
    return range_contains(source->range, column) &&
           (source->detached == NULL || !(source->detached[row] || source->detached[column]));
}

/* Any matrix, as it is. The other kernels are tested against this one. */
Status kernel_create_plain(Pool *pool, const KernelSource *source, Kernel *kernel, Error *error);

/* A whole nonsymmetric matrix, ordered along its flow. Both of its sweeps go that way. */
Status kernel_create_downwind(Pool *pool, const Csr *matrix, Kernel *kernel, Error *error);

/* A symmetric matrix, as the blocks of its lower triangle. Leaves the kernel all zero unless
 * those blocks, and the diagonal ones, are stored whole. */
Status kernel_create_triangle(Pool *pool, const KernelSource *source, Kernel *kernel, Error *error);

/* A symmetric matrix whose entries lie on a few diagonals, with no column indices. Leaves the
 * kernel all zero if the matrix is not of that kind. */
Status kernel_create_stencil(Pool *pool, const KernelSource *source, Kernel *kernel, Error *error);

/* A matrix whose rows mostly repeat the one before, with one copy for each run of them. Leaves the
 * kernel all zero if the matrix is not of that kind. */
Status kernel_create_runs(Pool *pool, const KernelSource *source, Kernel *kernel, Error *error);

/* The better of those two that fits, if any. */
static inline Status kernel_create_banded(Pool *pool, const KernelSource *source, Kernel *kernel,
                                          Error *error) {
    TRY(kernel_create_runs(pool, source, kernel, error));
    return kernel->state != NULL ? CAIRN_OK : kernel_create_stencil(pool, source, kernel, error);
}

#endif
