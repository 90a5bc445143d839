#include "fem/polytopal/small_blocks.h"

#include "fem/polytopal/polytope.h"

/* Row i of the block gains, or becomes, the sum over k of u[i u_row + k u_step] times row k of v.
 */
SPECIALISED void combine_rows(int size, int count, bool adds, const double *u, int u_row,
                              int u_step, const double *v, double *restrict block) {
    PRAGMA(GCC unroll 1)
    for (int i = 0; i < size; i++) {
        double row[MAX_CELL_NODES];
        for (int j = 0; j < size; j++) {
            row[j] = adds ? block[i * size + j] : 0;
        }
        PRAGMA(GCC unroll 1)
        for (int k = 0; k < count; k++) {
            const double factor = u[i * u_row + k * u_step];
#pragma omp simd
            for (int j = 0; j < size; j++) {
                row[j] += factor * v[k * size + j];
            }
        }
        for (int j = 0; j < size; j++) {
            block[i * size + j] = row[j];
        }
    }
}

/* The sizes are those of a basis, with and without its constant. */
VECTORISED static void combine(int size, int count, bool adds, const double *u, int u_row,
                               int u_step, const double *v, double *block) {
#define SIZE_CASE(known)                                                                           \
    case known:                                                                                    \
        combine_rows(known, count, adds, u, u_row, u_step, v, block);                              \
        break
    switch (size) {
        SIZE_CASE(1);
        SIZE_CASE(2);
        SIZE_CASE(3);
        SIZE_CASE(4);
        SIZE_CASE(5);
        SIZE_CASE(6);
        SIZE_CASE(9);
    default:
        SIZE_CASE(10);
    }
}

void add_outer_products(int size, int count, const double *u, const double *v, double *block) {
    combine(size, count, true, u, 1, size, v, block);
}

void multiply_blocks(int size, const double *a, const double *b, double *product) {
    combine(size, size, false, a, size, 1, b, product);
}

void multiply_transposed(int size, const double *a, const double *b, double *product) {
    combine(size, size, false, a, 1, size, b, product);
}

void add_congruent(int size, const double *t, const double *a, double *sum) {
    double half[MAX_BLOCK];
    double whole[MAX_BLOCK];
    multiply_blocks(size, a, t, half);
    multiply_transposed(size, t, half, whole);
    for (int i = 0; i < size; i++) {
        for (int j = 0; j <= i; j++) {
            sum[j * size + i] = sum[i * size + j] += whole[i * size + j];
        }
    }
}

bool factor_block(int size, const double *a, double *lower, double *inverse) {
    for (int k = 0; k < size * size; k++) {
        lower[k] = inverse[k] = 0;
    }
    for (int i = 0; i < size; i++) {
        double pivot = a[i * size + i];
        for (int j = 0; j < i; j++) {
            double sum = a[i * size + j];
            for (int k = 0; k < j; k++) {
                sum -= lower[i * size + k] * lower[j * size + k];
            }
            lower[i * size + j] = sum * inverse[j * size + j];
            pivot -= lower[i * size + j] * lower[i * size + j];
        }
        if (!(pivot > 0)) {
            return false;
        }
        lower[i * size + i] = sqrt(pivot);
        inverse[i * size + i] = 1 / lower[i * size + i];
        for (int j = 0; j < i; j++) {
            double sum = 0;
            for (int k = j; k < i; k++) {
                sum += inverse[j * size + k] * lower[i * size + k];
            }
            inverse[j * size + i] = -sum * inverse[i * size + i];
        }
    }
    return true;
}
