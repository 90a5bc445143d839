/* CHOLMOD (Chen, Davis, Hager and Rajamanickam). */
#include "baseline/direct.h"

#include "baseline/budget.h"
#include "core/private_rand.h"
#include "linalg/vector.h"

#include <cholmod.h>
#include <math.h>

/* Below this size calls to the BLAS cost more than they save, in every solve of a coarse level. */
enum { SMALLEST_SUPERNODAL = 1000 };

typedef struct {
    Index size;
    cholmod_common common;
    cholmod_factor *factor;
    double *rhs;
    cholmod_dense *solution;
    cholmod_dense *work[2];
} Cholesky;

static void release(void *state) {
    Cholesky *const cholesky = state;
    cholmod_l_free_factor(&cholesky->factor, &cholesky->common);
    cholmod_l_free_dense(&cholesky->solution, &cholesky->common);
    cholmod_l_free_dense(&cholesky->work[0], &cholesky->common);
    cholmod_l_free_dense(&cholesky->work[1], &cholesky->common);
    cholmod_l_finish(&cholesky->common);
}

static void apply(void *state, const double *b, double *x) {
    Cholesky *const cholesky = state;
    const size_t size = (size_t)cholesky->size;
    if (size == 0) {
        return;
    }
    vector_copy(cholesky->size, b, cholesky->rhs);
    cholmod_dense rhs = {.nrow = size,
                         .ncol = 1,
                         .nzmax = size,
                         .d = size,
                         .x = cholesky->rhs,
                         .xtype = CHOLMOD_REAL,
                         .dtype = CHOLMOD_DOUBLE};
    const ThreadState threads = budget_hold_threads();
    const bool solved =
        cholmod_l_solve2(CHOLMOD_A, cholesky->factor, &rhs, NULL, &cholesky->solution, NULL,
                         &cholesky->work[0], &cholesky->work[1], &cholesky->common);
    budget_restore_threads(threads);
    if (solved) {
        vector_copy(cholesky->size, cholesky->solution->x, x);
    } else {
        /* It ran out of workspace, which the iteration then reports as a breakdown. */
        vector_combine(cholesky->size, NAN, b, 0, x);
    }
}

/* The lower triangle by rows is the upper one by columns. */
static Status copy_triangle(Pool *pool, const Csr *matrix, cholmod_sparse *triangle, Error *error) {
    SuiteSparse_long *start = NULL;
    SuiteSparse_long *index = NULL;
    double *value = NULL;
    ALLOCATE(pool, start, matrix->rows + 1);
    ALLOCATE(pool, index, csr_entries(matrix));
    ALLOCATE(pool, value, csr_entries(matrix));
    Offset count = 0;
    for (Index i = 0; i < matrix->rows; i++) {
        start[i] = count;
        for (Offset k = matrix->row_start[i];
             k < matrix->row_start[i + 1] && matrix->column[k] <= i; k++) {
            index[count] = matrix->column[k];
            value[count++] = matrix->value[k];
        }
    }
    start[matrix->rows] = count;
    *triangle = (cholmod_sparse){.nrow = (size_t)matrix->rows,
                                 .ncol = (size_t)matrix->rows,
                                 .nzmax = (size_t)count,
                                 .p = start,
                                 .i = index,
                                 .x = value,
                                 .stype = 1,
                                 .itype = CHOLMOD_LONG,
                                 .xtype = CHOLMOD_REAL,
                                 .dtype = CHOLMOD_DOUBLE,
                                 .sorted = true,
                                 .packed = true};
    return CAIRN_OK;
}

static Status check(const cholmod_common *common, Error *error) {
    REQUIRE(common->status != CHOLMOD_OUT_OF_MEMORY && common->status != CHOLMOD_TOO_LARGE,
            CAIRN_ERROR_MEMORY, "CHOLMOD ran out of memory");
    REQUIRE(common->status >= CHOLMOD_OK, CAIRN_ERROR_FAILED, "CHOLMOD failed with status %d",
            common->status);
    return CAIRN_OK;
}

static Status factorise(const Setup *setup, Cholesky *cholesky, Error *error) {
    SCRATCH_POOL(scratch);
    cholmod_common *const common = &cholesky->common;
    Csr regular;
    cholmod_sparse triangle;
    TRY(null_space_pin(&scratch, &setup->system->null_space, &setup->system->matrix, &regular,
                       error));
    TRY(copy_triangle(&scratch, &regular, &triangle, error));
#pragma omp critical(cairn_metis)
    {
        USE_PRIVATE_RAND();
        cholesky->factor = cholmod_l_analyze(&triangle, common);
    }
    TRY(check(common, error));

    const cholmod_factor *const factor = cholesky->factor;
    const double words =
        factor->is_super ? (double)(factor->xsize + factor->maxcsize) : 2 * common->lnz;
    const double bytes = 8 * (words + 4 * (double)triangle.nzmax);
    TRY(budget_check_factorisation(setup, common->fl, bytes, factor->is_super, error));
    const ThreadState threads = budget_hold_threads();
    cholmod_l_factorize(&triangle, cholesky->factor, common);
    budget_restore_threads(threads);
    TRY(check(common, error));
    REQUIRE(common->status != CHOLMOD_NOT_POSDEF && factor->minor == factor->n, CAIRN_ERROR_NOT_SPD,
            "the matrix is not positive definite: Cholesky pivot %zu of %zu is not positive",
            factor->minor + 1, factor->n);
    cholmod_l_free_work(common);
    return CAIRN_OK;
}

static Status create(const Setup *setup, void *settings, Preconditioner *preconditioner,
                     Error *error) {
    (void)settings;
    const System *const system = setup->system;
    REQUIRE(system->symmetric, CAIRN_ERROR_INAPPLICABLE,
            "Cholesky factorisation needs a symmetric matrix; use lu");
    TRY(budget_check_size(setup, error));
    Cholesky *cholesky = NULL;
    ALLOCATE_ZEROED(setup->pool, cholesky, 1);
    cholesky->size = system->matrix.rows;
    ALLOCATE(setup->pool, cholesky->rhs, cholesky->size);
    cholmod_l_start(&cholesky->common);
    TRY(pool_defer(setup->pool, release, cholesky, error));
    cholesky->common.print = 0;
    cholesky->common.final_ll = true; /* LDL' would accept negative pivots */
    cholesky->common.quick_return_if_not_posdef = true;
    if (cholesky->size < SMALLEST_SUPERNODAL) {
        cholesky->common.supernodal = CHOLMOD_SIMPLICIAL;
    }
    if (cholesky->size > 0) {
        TRY(factorise(setup, cholesky, error));
    }
    *preconditioner = (Preconditioner){
        .inverse = {.size = cholesky->size, .state = cholesky, .apply = apply},
        .symmetric = true,
        .linear = true,
        .foreign_bytes = cholesky->common.memory_inuse,
    };
    return null_space_confine(setup->pool, &system->null_space, &preconditioner->inverse, error);
}

const Method method_cholmod = {
    .name = "cholmod",
    .summary = "the direct solve: CHOLMOD's sparse Cholesky factorisation",
    .create = create,
    .on_ranks = ON_RANKS_GATHERS,
};
