#include "linalg/random_matrices.h"

#include "support/testing.h"

#include <math.h>

double *seeded_vector(Pool *pool, Random *random, Index size) {
    Error error[1];
    double *const vector = NEW_ARRAY(double, size);
    for (Index i = 0; i < size; i++) {
        vector[i] = random_real(random, -1, 1);
    }
    return vector;
}

Csr seeded_rectangle(Pool *pool, Random *random, Index rows, Index columns, int per_row) {
    Error error[1];
    const Index count = rows * per_row;
    Index *const row = NEW_ARRAY(Index, count);
    Index *const column = NEW_ARRAY(Index, count);
    for (Index k = 0; k < count; k++) {
        row[k] = random_index(random, rows);
        column[k] = random_index(random, columns);
    }
    Csr matrix;
    assert_ok(csr_from_triplets(pool, rows, columns, count, row, column,
                                seeded_vector(pool, random, count), &matrix, error));
    return matrix;
}

Csr seeded_banded(Pool *pool, Random *random, Index rows, const Index *offsets, int offset_count,
                  Index jitter) {
    Error error[1];
    const Index room = rows * (4 * offset_count + 1);
    Index *const row = NEW_ARRAY(Index, room);
    Index *const column = NEW_ARRAY(Index, room);
    double *const value = NEW_ARRAY(double, room);
    Index count = 0;
    for (Index i = 0; i < rows; i++) {
        row[count] = column[count] = i;
        value[count++] = 0.1;
        for (int k = 0; k < offset_count; k++) {
            const Index ends[2] = {i, i - offsets[k] - random_index(random, jitter + 1)};
            const double coupling = random_real(random, -1, 0.2);
            for (int entry = 0; entry < 4 && ends[1] >= 0; entry++) {
                row[count] = ends[entry / 2];
                column[count] = ends[entry % 2];
                value[count++] = entry / 2 == entry % 2 ? fabs(coupling) : coupling;
            }
        }
    }
    Csr matrix;
    assert_ok(csr_from_triplets(pool, rows, rows, count, row, column, value, &matrix, error));
    return matrix;
}

double relative_gap(Index size, const double *found, const double *expected) {
    double gap = 0;
    double largest = 1e-300;
    for (Index i = 0; i < size; i++) {
        assert_true(isfinite(found[i]));
        gap = fmax(gap, fabs(found[i] - expected[i]));
        largest = fmax(largest, fabs(expected[i]));
    }
    return gap / largest;
}

double galerkin_gap(Pool *pool, const Csr *matrix, const Csr *prolongation, const Csr *coarse) {
    Error error[1];
    Random random = {5};
    Csr restriction;
    assert_ok(csr_validate(coarse, error));
    assert_ok(csr_transpose(pool, prolongation, &restriction, error));
    const double *const x = seeded_vector(pool, &random, coarse->rows);
    double *const spread = NEW_ARRAY(double, matrix->rows);
    double *const product = NEW_ARRAY(double, matrix->rows);
    double *const expected = NEW_ARRAY(double, coarse->rows);
    double *const found = NEW_ARRAY(double, coarse->rows);
    csr_multiply(prolongation, x, spread);
    csr_multiply(matrix, spread, product);
    csr_multiply(&restriction, product, expected);
    csr_multiply(coarse, x, found);
    return relative_gap(coarse->rows, found, expected);
}
