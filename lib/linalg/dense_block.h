/* The small dense blocks of DG matrices, stored by rows. A call to LAPACK would cost more than the
 * work on one of them. */
#ifndef CAIRN_LINALG_DENSE_BLOCK_H
#define CAIRN_LINALG_DENSE_BLOCK_H

#include "linalg/kernel.h"

#include <math.h>

/* y += sign B x */
SPECIALISED void block_add_product(int size, double sign, const double *restrict block,
                                   const double *restrict x, double *restrict y) {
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

#define NOT_DEFINITE_MESSAGE "the matrix is not positive definite: a diagonal pivot is %g"

#endif
