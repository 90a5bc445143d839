/* A matrix packed for sweeps and products, on any number of threads.
 *
 * Each thread has a kernel for a range of rows. The rows that touch an earlier range form the
 * seam, which is swept after all the others. The ranges are then independent of each other, and
 * the whole is an exact Gauss-Seidel sweep in that order: it needs no damping to converge. */
#ifndef CAIRN_LINALG_PACKED_H
#define CAIRN_LINALG_PACKED_H

#include "linalg/kernels/kernel.h"

typedef struct {
    Index count;
    Index *rows;
    Kernel kernel;
    Csr coupling; /* from all other unknowns to the seam */
    double *rhs;
    double *solution;
    double *residual;
} Seam;

typedef struct {
    Index size;
    int parts;
    Range ranges[MAX_THREADS];
    Kernel kernels[MAX_THREADS];
    Seam seam;
} Packed;

/* Picks the storage and copies the matrix. Sweeps solve for `block_size` unknowns at a time, or
 * `by_points` for one. */
Status packed_create(Pool *pool, const Csr *matrix, bool symmetric, int block_size, bool by_points,
                     Packed *packed, Error *error);

/* For sweeps along the flow of a nonsymmetric matrix, on one thread. */
Status packed_create_downwind(Pool *pool, const Csr *matrix, Packed *packed, Error *error);

/* As the functions of a Kernel. */
void packed_forward(const Packed *packed, const double *b, double *x, double *r);
void packed_backward(const Packed *packed, const double *b, double *x, double *work);
double packed_multiply(const Packed *packed, const double *x, double *y);

#endif
