/* The few entries that a vector has for one row: its lanes, or its block. They go by fours where
 * they can. */
#ifndef CAIRN_LINALG_LANES_H
#define CAIRN_LINALG_LANES_H

#include "linalg/dense_block.h"
#include "linalg/vector.h"

SPECIALISED void row_clear(int count, double *x) {
    for (int i = 0; count % 4 == 0 && i < count; i += 4) {
        *(Four *)(x + i) = (Four){0};
    }
    for (int i = 0; count % 4 != 0 && i < count; i++) {
        x[i] = 0;
    }
}

SPECIALISED void row_copy(int count, const double *x, double *y) {
    for (int i = 0; count % 4 == 0 && i < count; i += 4) {
        *(Four *)(y + i) = *(const Four *)(x + i);
    }
    for (int i = 0; count % 4 != 0 && i < count; i++) {
        y[i] = x[i];
    }
}

/* y += a x */
SPECIALISED void row_add(int count, double a, const double *x, double *y) {
    for (int i = 0; count % 4 == 0 && i < count; i += 4) {
        *(Four *)(y + i) += a * *(const Four *)(x + i);
    }
    for (int i = 0; count % 4 != 0 && i < count; i++) {
        y[i] += a * x[i];
    }
}

/* The same, with a factor for each entry. */
SPECIALISED void row_add_products(int count, const double *a, const double *x, double *y) {
    for (int i = 0; count % 4 == 0 && i < count; i += 4) {
        *(Four *)(y + i) += *(const Four *)(a + i) * *(const Four *)(x + i);
    }
    for (int i = 0; count % 4 != 0 && i < count; i++) {
        y[i] += a[i] * x[i];
    }
}

#endif
