#include "agglom/amg/matrix_traits.h"

#include "core/random.h"

#include <math.h>

enum { SAMPLES = 64, ROW_SAMPLES = 1000, LONGEST_ROW = 20 };

static const double sliver_coupling = 0.2;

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

static void add_row(const Csr *matrix, Index row, Index own_rows, bool symmetric,
                    MatrixTraits *sums) {
    const double diagonal = fabs(csr_entry(matrix, row, row));
    double sum = 0;
    double skew = 0;
    double positive = 0;
    bool has_sliver = false;
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        const Index j = matrix->column[k];
        const double value = matrix->value[k];
        sum += value;
        skew += symmetric || j >= own_rows ? 0 : fabs(value - csr_entry(matrix, j, row));
        if (j != row && value > 0) {
            positive += value;
            has_sliver |= value > sliver_coupling * diagonal &&
                          value > sliver_coupling * csr_entry(matrix, j, j);
        }
    }
    sums->length += (double)(matrix->row_start[row + 1] - matrix->row_start[row]);
    if (diagonal > 0) {
        sums->skew += skew / csr_row_magnitude(matrix, row);
        sums->positive += MIN(1, positive / diagonal);
        sums->has_positive += positive > 0.05 * diagonal;
        sums->has_sliver += has_sliver;
        sums->is_pushed += sum < -1e-3 * diagonal;
    }
}

MatrixTraits matrix_traits(const System *system, const Csr *seen) {
    const Index rows = system->matrix.rows;
    const int samples = MIN(rows, ROW_SAMPLES);
    MatrixTraits traits = {0};
    Random random = {1};
    for (int sample = 0; sample < samples; sample++) {
        const Index row = rows > samples ? random_index(&random, rows) : sample;
        add_row(seen, row, rows, system->symmetric, &traits);
    }
    traits.fills_quickly = rows > 0 && matrix_fills_quickly(&system->matrix) ? samples : 0;
    enum { FIELDS = sizeof traits / sizeof(double) };
    double *const fields = (double *)&traits;
    for (int k = 0; k < FIELDS && samples > 0; k++) {
        fields[k] *= rows / (double)system_share(system).total / samples;
    }
    team_reduce(system_team(system), REDUCE_SUM, FIELDS, fields);
    return traits;
}
