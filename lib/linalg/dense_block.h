/* The small dense blocks of DG matrices, stored by rows. A call to LAPACK would cost more than the
 * work on one of them. */
#ifndef CAIRN_LINALG_DENSE_BLOCK_H
#define CAIRN_LINALG_DENSE_BLOCK_H

#include "linalg/kernels/kernel.h"

#include <math.h>

/* A row of the 4 x 4 blocks of linear DG in 3D, which compilers do not vectorise by themselves. */
typedef double Four __attribute__((vector_size(4 * sizeof(double)), aligned(8), may_alias));

/* y += sign B x */
SPECIALISED void block_add_product(int size, double sign, const double *restrict block,
                                   const double *restrict x, double *restrict y) {
    if (size == 4) {
        const Four *const rows = (const Four *)block;
        const Four a = rows[0] * *(const Four *)x;
        const Four b = rows[1] * *(const Four *)x;
        const Four c = rows[2] * *(const Four *)x;
        const Four d = rows[3] * *(const Four *)x;
        const Four ab = (Four){a[0], b[0], a[2], b[2]} + (Four){a[1], b[1], a[3], b[3]};
        const Four cd = (Four){c[0], d[0], c[2], d[2]} + (Four){c[1], d[1], c[3], d[3]};
        *(Four *)y +=
            sign * ((Four){ab[0], ab[1], cd[2], cd[3]} + (Four){ab[2], ab[3], cd[0], cd[1]});
        return;
    }
    for (int i = 0; i < size; i++) {
        double sum = block[i * size] * x[0];
        for (int j = 1; j < size; j++) {
            sum += block[i * size + j] * x[j];
        }
        y[i] += sign * sum;
    }
}

/* y += sign B' x */
SPECIALISED void block_add_transposed(int size, double sign, const double *restrict block,
                                      const double *restrict x, double *restrict y) {
    if (size == 4) {
        const Four *const rows = (const Four *)block;
        *(Four *)y +=
            sign * ((rows[0] * x[0] + rows[1] * x[1]) + (rows[2] * x[2] + rows[3] * x[3]));
        return;
    }
    for (int j = 0; j < size; j++) {
        double sum = y[j];
        for (int i = 0; i < size; i++) {
            sum += block[i * size + j] * (sign * x[i]);
        }
        y[j] = sum;
    }
}

/* Inverts in place by Gauss-Jordan elimination, and returns the smallest pivot. Rows are not
 * exchanged: that is stable for a block whose symmetric part is definite, and the pivots of a
 * symmetric block then tell whether it is. */
SPECIALISED double block_invert(int size, double *block) {
    double smallest = INFINITY;
    for (int k = 0; k < size; k++) {
        double *const pivot_row = block + k * size;
        const double pivot = pivot_row[k];
        if (pivot == 0 || !isfinite(pivot)) {
            return 0;
        }
        smallest = MIN(smallest, pivot);
        const double scale = 1 / pivot;
        pivot_row[k] = 1;
        for (int j = 0; j < size; j++) {
            pivot_row[j] *= scale;
        }
        for (int i = 0; i < size; i++) {
            if (i != k) {
                const double factor = block[i * size + k];
                block[i * size + k] = 0;
                for (int j = 0; j < size; j++) {
                    block[i * size + j] -= factor * pivot_row[j];
                }
            }
        }
    }
    return smallest;
}

/* Rows are too short and uneven for the hardware to keep ahead of, above all going backwards. */
SPECIALISED void prefetch_ahead(int direction, const double *values, Offset count) {
    enum { DISTANCE = 256, LINE = 8 };
#pragma GCC unroll 4
    for (Offset k = 0; k < count; k += LINE) {
        __builtin_prefetch(values + k + direction * DISTANCE);
    }
}

/* Calls a kernel with the block size as a constant, if it is that of a scalar, of dg1 or of
 * elasticity. */
#define WITH_SIZE(size, function, ...)                                                             \
    ((size) == 1   ? function(1, __VA_ARGS__)                                                      \
     : (size) == 2 ? function(2, __VA_ARGS__)                                                      \
     : (size) == 6 ? function(6, __VA_ARGS__)                                                      \
     : (size) == 3 ? function(3, __VA_ARGS__)                                                      \
     : (size) == 4 ? function(4, __VA_ARGS__)                                                      \
                   : function(size, __VA_ARGS__))

#define NOT_DEFINITE_MESSAGE "the matrix is not positive definite: a diagonal pivot is %g"

#endif
