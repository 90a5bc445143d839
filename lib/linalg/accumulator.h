/* The row that a sparse product is forming (Gustavson). */
#ifndef CAIRN_LINALG_ACCUMULATOR_H
#define CAIRN_LINALG_ACCUMULATOR_H

#include "core/threads.h"
#include "linalg/csr.h"

#include <string.h>

/* A sparse row, as a dense one with the list of the columns in use. The others hold -0, which no
 * sum gives once +0 has been added. */
typedef struct {
    double *value;
    Index *columns;
    Offset count;
} Accumulator;

static inline Status accumulator_create(Pool *pool, Index width, Accumulator *row, Error *error) {
    ALLOCATE(pool, row->value, width);
    ALLOCATE(pool, row->columns, (Offset)width + 1);
    for (Index column = 0; column < width; column++) {
        row->value[column] = -0.0;
    }
    row->count = 0;
    return CAIRN_OK;
}

/* One that also takes the column NO_INDEX, and never lists it. */
static inline Status accumulator_create_for_labels(Pool *pool, Index width, Accumulator *row,
                                                   Error *error) {
    TRY(accumulator_create(pool, width + 1, row, error));
    *row->value++ = 0;
    return CAIRN_OK;
}

/* Whether a column is new cannot be predicted, so it is always written, and counted without a
 * branch. */
SPECIALISED void accumulator_add(Accumulator *sum, Index column, double value) {
    uint64_t bits = 0;
    memcpy(&bits, &sum->value[column], sizeof bits);
    sum->value[column] += value + 0.0;
    sum->columns[sum->count] = column;
    sum->count += bits == (uint64_t)1 << 63;
}

/* Reads an entry and clears it. */
SPECIALISED double accumulator_take(const Accumulator *row, Index column) {
    const double value = row->value[column];
    row->value[column] = -0.0;
    return value;
}

/* Makes room for `needed` entries in a matrix whose rows are being appended. */
static inline Status csr_reserve(Pool *pool, Csr *matrix, Offset *capacity, Offset needed,
                                 Error *error) {
    if (needed > *capacity) {
        *capacity = 2 * needed;
        RESIZE(pool, matrix->column, *capacity);
        RESIZE(pool, matrix->value, *capacity);
    }
    return CAIRN_OK;
}

/* Moves the sum to a row of the matrix, unsorted. */
SPECIALISED void accumulator_store(Accumulator *sum, const Csr *matrix, Index row) {
    const Offset first = matrix->row_start[row];
    for (Offset k = 0; k < sum->count; k++) {
        matrix->column[first + k] = sum->columns[k];
        matrix->value[first + k] = accumulator_take(sum, sum->columns[k]);
    }
    matrix->row_start[row + 1] = first + sum->count;
    sum->count = 0;
}

/* The same, where the matrix may have to grow. */
SPECIALISED Status accumulator_append(Pool *pool, Accumulator *sum, Csr *matrix, Index row,
                                      Offset *capacity, Error *error) {
    TRY(csr_reserve(pool, matrix, capacity, matrix->row_start[row] + sum->count, error));
    accumulator_store(sum, matrix, row);
    return CAIRN_OK;
}

#endif
