#include "agglom/amg/matrix/least_energy.h"

#include "core/threads.h"
#include "linalg/vector.h"

/* All vectors here have an entry for each one of the prolongation. */
typedef struct {
    const Csr *matrix;
    const Csr *pattern;
    double *weight; /* of each row: the inverse of its diagonal, or 0 if it is not to change */
    int parts;
    double *dense; /* a coarse row for each part */
} Descent;

static void multiply_row(const Descent *descent, Index i, const double *x, double *dense,
                         double *y) {
    const Csr *const matrix = descent->matrix;
    const Csr *const pattern = descent->pattern;
    const Offset begin = pattern->row_start[i];
    const Offset end = pattern->row_start[i + 1];
    for (Offset at = begin; at < end; at++) {
        dense[pattern->column[at]] = 0;
    }
    for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
        const Index j = matrix->column[k];
        for (Offset at = pattern->row_start[j]; at < pattern->row_start[j + 1]; at++) {
            dense[pattern->column[at]] += matrix->value[k] * x[at];
        }
    }
    double sum = 0;
    for (Offset at = begin; at < end; at++) {
        sum += dense[pattern->column[at]];
    }
    for (Offset at = begin; at < end; at++) {
        y[at] = dense[pattern->column[at]] - sum / (double)(end - begin);
    }
}

/* y = A x on the pattern, less the mean of each row. */
static void multiply(const Descent *descent, const double *x, double *y) {
    FOR_EACH_PART (part, descent->parts) {
        const Range rows = part_range(descent->pattern->rows, descent->parts, part);
        double *const dense = descent->dense + (Offset)part * descent->pattern->columns;
        for (Index i = rows.begin; i < rows.end; i++) {
            if (descent->weight[i] != 0) {
                multiply_row(descent, i, x, dense, y);
            }
        }
    }
}

static void weigh(const Descent *descent, const double *x, double *y) {
    const Csr *const pattern = descent->pattern;
    PARALLEL_FOR (i, pattern->rows) {
        for (Offset at = pattern->row_start[i]; at < pattern->row_start[i + 1]; at++) {
            y[at] = descent->weight[i] * x[at];
        }
    }
}

Status prolongation_lower_energy(const Csr *matrix, Index own_rows, int steps,
                                 const Csr *prolongation, Error *error) {
    SCRATCH_POOL(scratch);
    if (csr_entries(prolongation) > INDEX_MAX) {
        return CAIRN_OK;
    }
    const Index size = (Index)csr_entries(prolongation);
    Descent descent = {matrix, prolongation, .parts = parts_for(matrix->rows)};
    double *gradient = NULL;
    double *direction = NULL;
    double *work = NULL;
    ALLOCATE_ZEROED(&scratch, descent.weight, matrix->rows);
    ALLOCATE_ZEROED(&scratch, descent.dense, (Offset)descent.parts * prolongation->columns);
    ALLOCATE_ZEROED(&scratch, gradient, size);
    ALLOCATE(&scratch, direction, size);
    ALLOCATE(&scratch, work, size);
    PARALLEL_FOR (i, own_rows) {
        const bool is_free = prolongation->row_start[i + 1] - prolongation->row_start[i] > 1 &&
                             matrix->column[matrix->row_start[i + 1] - 1] < own_rows;
        const double diagonal = is_free ? csr_entry(matrix, i, i) : 0;
        descent.weight[i] = diagonal > 0 ? 1 / diagonal : 0;
    }
    multiply(&descent, prolongation->value, gradient);
    double last_rho = 0;
    for (int step = 0; step < steps; step++) {
        weigh(&descent, gradient, work);
        const double rho = vector_dot(size, gradient, work);
        vector_combine(size, 1, work, step > 0 ? rho / last_rho : 0, direction);
        multiply(&descent, direction, work);
        const double curvature = vector_dot(size, direction, work);
        if (!(rho > 0 && curvature > 0)) {
            break;
        }
        vector_combine(size, -rho / curvature, direction, 1, prolongation->value);
        vector_combine(size, -rho / curvature, work, 1, gradient);
        last_rho = rho;
    }
    return CAIRN_OK;
}
