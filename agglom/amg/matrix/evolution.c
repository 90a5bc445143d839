#include "agglom/amg/matrix/evolution.h"

#include "core/threads.h"

#include <math.h>

/* The step of l1-Jacobi, which converges up to 2. */
static const double damping = 1.2;

/* With S = I - W A, row i of the result is that of -S^2 / (2 w_i). */
static void evolve_row(const Csr *matrix, const double *step, Index i, double *dense,
                       double *value) {
    const Offset begin = matrix->row_start[i];
    const Offset end = matrix->row_start[i + 1];
    for (Offset k = begin; k < end; k++) {
        dense[matrix->column[k]] = matrix->value[k];
    }
    for (Offset k = begin; k < end; k++) {
        const Index between = matrix->column[k];
        const double share = step[between] * matrix->value[k] / 2;
        for (Offset at = matrix->row_start[between]; at < matrix->row_start[between + 1]; at++) {
            dense[matrix->column[at]] -= share * matrix->value[at];
        }
    }
    double lost = 0;
    double *diagonal = NULL;
    for (Offset k = begin; k < end; k++) {
        value[k] = dense[matrix->column[k]];
        lost += matrix->value[k] - value[k];
        diagonal = matrix->column[k] == i ? &value[k] : diagonal;
    }
    if (diagonal != NULL) {
        *diagonal += lost;
    }
}

Status evolved_couplings(Pool *pool, const Csr *matrix, Csr *evolved, Error *error) {
    SCRATCH_POOL(scratch);
    const int parts = parts_for(matrix->rows);
    double *step = NULL;
    double *dense = NULL;
    *evolved = *matrix;
    ALLOCATE(pool, evolved->value, csr_entries(matrix));
    ALLOCATE(&scratch, step, matrix->rows);
    ALLOCATE_ZEROED(&scratch, dense, (Offset)parts * matrix->rows);
    PARALLEL_FOR (i, matrix->rows) {
        const double size = csr_row_magnitude(matrix, i);
        step[i] = size > 0 ? damping / size : 0;
    }
    FOR_EACH_PART (part, parts) {
        const Range rows = part_range(matrix->rows, parts, part);
        for (Index i = rows.begin; i < rows.end; i++) {
            evolve_row(matrix, step, i, dense + (Offset)part * matrix->rows, evolved->value);
        }
    }
    return CAIRN_OK;
}
