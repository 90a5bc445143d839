#include "parallel/crossing.h"

#include "baseline/hypre_runtime.h"
#include "baseline/parcsr.h"
#include "linalg/product.h"

static Status read_part(Pool *pool, const hypre_CSRMatrix *part, Index rows, Csr *copy,
                        Error *error) {
    const HYPRE_Int *const start = hypre_CSRMatrixI(part);
    TRY(csr_allocate(pool, rows, hypre_CSRMatrixNumCols(part), start != NULL ? start[rows] : 0,
                     copy, error));
    for (Index i = 0; start != NULL && i < rows; i++) {
        for (Offset k = start[i]; k < start[i + 1]; k++) {
            copy->column[k] = hypre_CSRMatrixJ(part)[k];
            copy->value[k] = hypre_CSRMatrixData(part)[k];
        }
        copy->row_start[i + 1] = start[i + 1];
        csr_sort_row(copy->column + start[i], copy->value + start[i], start[i + 1] - start[i]);
    }
    return CAIRN_OK;
}

/* The foreign part of the product goes to `pool`, and its own part to `own_pool`. */
static Status multiply(Pool *pool, Pool *own_pool, Team *team, const RowBlock *thin,
                       const RowBlock *prolongation, RowBlock *product, Error *error) {
    SCRATCH_POOL(scratch);
    hypre_ParCSRMatrix *a = NULL;
    hypre_ParCSRMatrix *p = NULL;
    TRY(parcsr_create(&scratch, team, thin, false, &a, error));
    TRY(parcsr_create(&scratch, team, prolongation, false, &p, error));
    TRY(team_check(team, error));
    hypre_MatvecCommPkgCreate(a);
    hypre_MatvecCommPkgCreate(p);
    /* The products of hypre 2.26 that transpose for themselves either search all shared unknowns
     * for each coarse row, or crash on such sparse input. */
    hypre_ParCSRMatrix *restriction = NULL;
    hypre_ParCSRMatrixTranspose(p, &restriction, 1);
    hypre_ParCSRMatrix *const half = hypre_ParMatmul(a, p);
    hypre_ParCSRMatrix *const result = hypre_ParMatmul(restriction, half);
    hypre_ParCSRMatrixDestroy(half);
    hypre_ParCSRMatrixDestroy(restriction);
    TRY(parcsr_adopt(&scratch, result, error));
    TRY(hypre_runtime_check("form a coarse matrix", error));

    const Share share = prolongation->columns;
    *product = (RowBlock){.rows = share, .columns = share};
    TRY(read_part(own_pool, hypre_ParCSRMatrixDiag(result), share.count, &product->own, error));
    TRY(read_part(pool, hypre_ParCSRMatrixOffd(result), share.count, &product->foreign, error));
    ALLOCATE(pool, product->ghosts, product->foreign.columns);
    for (Index ghost = 0; ghost < product->foreign.columns; ghost++) {
        product->ghosts[ghost] = hypre_ParCSRMatrixColMapOffd(result)[ghost];
    }
    return CAIRN_OK;
}

/* Where terms have cancelled, an entry would widen a stencil for nothing. */
static Status drop_noise(const Csr *matrix, Error *error) {
    SCRATCH_POOL(scratch);
    double *scale = NULL;
    ALLOCATE(&scratch, scale, matrix->rows);
    for (Index i = 0; i < matrix->rows; i++) {
        /* Three products have been rounded. */
        scale[i] = 3 * csr_entry(matrix, i, i);
    }
    Offset kept = 0;
    Offset k = 0;
    for (Index i = 0; i < matrix->rows; i++) {
        for (; k < matrix->row_start[i + 1]; k++) {
            const Index j = matrix->column[k];
            matrix->column[kept] = j;
            matrix->value[kept] = matrix->value[k];
            kept += j == i || !is_rounding_noise(matrix->value[k], scale[i], scale[j]);
        }
        matrix->row_start[i + 1] = kept;
    }
    return CAIRN_OK;
}

Status crossing_add(Pool *pool, const Csr *own_product, const Csr *lacking, Csr *sum,
                    Error *error) {
    TRY(csr_add(pool, own_product, 1, lacking, sum, error));
    return drop_noise(sum, error);
}

Status crossing_terms(Pool *pool, const System *system, const SomeRows *prolongation,
                      RowBlock *lacking, Error *error) {
    SCRATCH_POOL(scratch);
    Thin thin = {0};
    Csr twice;
    TRY(thin_create(&scratch, system, prolongation, &thin, error));
    TRY(multiply(pool, &scratch, system_team(system), &thin.matrix, &thin.prolongation, lacking,
                 error));
    TRY(csr_galerkin(&scratch, &thin.matrix.own, &thin.prolongation.own, false, &twice, error));
    const Csr whole = lacking->own;
    return csr_add(pool, &whole, -1, &twice, &lacking->own, error);
}
