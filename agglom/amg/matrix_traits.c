#include "agglom/amg/matrix_traits.h"

#include "core/random.h"

#include <math.h>

enum { SAMPLES = 64, LONGEST_ROW = 20 };

/* How many columns row `rows[k]` has that none of the rows before it in the list has. */
static Offset first_reached(const Csr *matrix, const Index *rows, Offset k) {
    Offset count = 0;
    for (Offset at = matrix->row_start[rows[k]]; at < matrix->row_start[rows[k] + 1]; at++) {
        bool reached = false;
        for (Offset earlier = 0; earlier < k && !reached; earlier++) {
            reached = csr_entry(matrix, rows[earlier], matrix->column[at]) != 0;
        }
        count += !reached;
    }
    return count;
}

bool matrix_fills_quickly(const Csr *matrix) {
    Random random = {1};
    Offset near = 0;
    Offset far = 0;
    for (int sample = 0; sample < SAMPLES; sample++) {
        const Index row = random_index(&random, matrix->rows);
        const Index *const columns = matrix->column + matrix->row_start[row];
        const Offset length = matrix->row_start[row + 1] - matrix->row_start[row];
        near += length;
        for (Offset k = 0; k < length && length <= 2 * LONGEST_ROW; k++) {
            far += first_reached(matrix, columns, k);
        }
    }
    return near <= SAMPLES * LONGEST_ROW && (double)far > 3.2 * (double)near;
}

bool matrix_is_skewed(const Csr *matrix) {
    Random random = {1};
    double skew = 0;
    for (int sample = 0; sample < SAMPLES; sample++) {
        const Index row = random_index(&random, matrix->rows);
        const double magnitude = csr_row_magnitude(matrix, row);
        for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
            skew += fabs(matrix->value[k] - csr_entry(matrix, matrix->column[k], row)) / magnitude;
        }
    }
    return skew > 0.1 * SAMPLES;
}
