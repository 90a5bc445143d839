#include "multilevel/foreign_rest.h"

#include <math.h>

/* The l1 Gauss-Seidel of Baker, Falgout, Kolev and Yang. With e added to the diagonal d, sweeps
 * that ignore foreign entries of total size f converge if d + 2 e > f. A block's d says too little,
 * and counts for nothing. */
static double excess_of(double diagonal, double foreign, int block_size) {
    const double covered = block_size > 1 ? 0 : 0.5 * fabs(diagonal);
    return copysign(MAX(0, foreign - covered) / 2, diagonal);
}

Status foreign_rest_create(Pool *pool, const System *system, int block_size, ForeignRest *rest,
                           Error *error) {
    const Border *const border = system->border;
    *rest = (ForeignRest){.border = border, .count = border != NULL ? border->count : 0};
    ALLOCATE_ZEROED(pool, rest->raised, rest->count);
    ALLOCATE_ZEROED(pool, rest->excess, rest->count);
    for (Index k = 0; border != NULL && k < rest->count; k++) {
        const Index row = border->rows[k];
        const double *const entry = csr_find(&system->matrix, row, row);
        if (entry != NULL) {
            const double foreign = csr_row_magnitude(&border->block.foreign, row);
            rest->raised[k] = *entry + excess_of(*entry, foreign, block_size);
            rest->excess[k] = rest->raised[k] - *entry;
        }
    }
    return CAIRN_OK;
}

double foreign_rest_add(const ForeignRest *rest, double sign, const double *x, double *y) {
    const Border *const border = rest->border;
    if (border == NULL) {
        return 0;
    }
    border->fetch(border, x);
    double energy = 0;
    for (Index k = 0; k < border->count; k++) {
        const Index row = border->rows[k];
        const double term =
            csr_row_times(&border->block.foreign, row, border->values) - rest->excess[k] * x[row];
        y[row] += sign * term;
        energy += x[row] * term;
    }
    return energy;
}
