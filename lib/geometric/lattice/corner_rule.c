#include "geometric/lattice/corner_rule.h"

#include "fem/problem/data.h"
#include "linalg/product.h"

#include <math.h>

/* The two ends of an edge see it through different cells, whose vertices were rounded. */
static const double largest_mismatch = 1e-8;

bool corner_rule_holds(const Space *fine) {
    const Problem *const problem = fine->problem;
    bool holds = fine->element == ELEMENT_P1 && fine->continuity == CONTINUITY_PLAIN &&
                 fine->mesh->grid == NULL && problem->levels->rule == REFINEMENT_RED &&
                 !problem_has_robin(problem);
    for (Index region = 0; holds && region < fine->mesh->region_count; region++) {
        const Material *const material = &problem->data->materials[region];
        holds = !material->kappa.varies && expression_is_zero(&material->field[FIELD_RHO]);
    }
    return holds;
}

/* The coarse unknown at the other end of the edge that a fine one lies on. */
static inline Index far_end(const Csr *prolongation, Index midpoint, Index near) {
    const Offset first = prolongation->row_start[midpoint];
    const Offset last = prolongation->row_start[midpoint + 1] - 1;
    if (last <= first) {
        return last == first && prolongation->value[first] == 1 ? near : NO_INDEX;
    }
    return prolongation->column[first] + prolongation->column[last] - near;
}

/* The lower triangle from the rows of the old vertices, and the sum of each whole row. */
static void read_rows(const Csr *matrix, const Csr *prolongation, const Index *copy, double scale,
                      const Csr *lower, double *sums) {
    Offset filled = 0;
    for (Index i = 0; i < lower->rows; i++) {
        for (Offset k = matrix->row_start[copy[i]]; k < matrix->row_start[copy[i] + 1]; k++) {
            const Index j = far_end(prolongation, matrix->column[k], i);
            lower->column[filled] = j;
            lower->value[filled] = scale * matrix->value[k];
            sums[i] += j != NO_INDEX ? lower->value[filled] : 0;
            filled += j != NO_INDEX && j <= i;
        }
        lower->row_start[i + 1] = filled;
    }
}

/* Mirroring moves a row's sum by a rounding error of the geometry, which a high contrast would
 * magnify. Returns the largest relative change that takes it back. */
static double restore_sums(const Csr *coarse, double *sums) {
    double largest = 0;
    for (Index i = 0; i < coarse->rows; i++) {
        Offset diagonal = 0;
        for (Offset k = coarse->row_start[i]; k < coarse->row_start[i + 1]; k++) {
            sums[i] -= coarse->value[k];
            diagonal = coarse->column[k] == i ? k : diagonal;
        }
        largest = MAX(largest, fabs(sums[i] / coarse->value[diagonal]));
        coarse->value[diagonal] += sums[i];
    }
    return largest;
}

Status corner_rule_apply(Pool *pool, const Csr *matrix, const Csr *prolongation, int dim,
                         Csr *coarse, Error *error) {
    SCRATCH_POOL(scratch);
    const Index size = prolongation->columns;
    Index *copy = NULL; /* of each coarse unknown among the fine ones */
    double *sums = NULL;
    ALLOCATE_ZEROED(&scratch, copy, size);
    ALLOCATE_ZEROED(&scratch, sums, size);
    Offset entries = 1;
    for (Index i = 0; i < prolongation->rows; i++) {
        const Offset k = prolongation->row_start[i];
        if (k < prolongation->row_start[i + 1] && prolongation->value[k] == 1) {
            copy[prolongation->column[k]] = i;
            entries += matrix->row_start[i + 1] - matrix->row_start[i];
        }
    }
    Csr lower;
    TRY(csr_allocate(&scratch, size, size, entries, &lower, error));
    read_rows(matrix, prolongation, copy, ldexp(1, dim - 2), &lower, sums);
    TRY(csr_mirror(pool, &lower, coarse, error));
    if (!(restore_sums(coarse, sums) <= largest_mismatch)) {
        csr_free(pool, coarse);
    }
    return CAIRN_OK;
}
