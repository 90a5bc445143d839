/* UMFPACK (Davis). It stores by columns, so it factorises the transpose and solves with that
 * factorisation's transpose. */
#include "baseline/direct.h"

#include "baseline/budget.h"
#include "core/private_rand.h"

#include <umfpack.h>

typedef struct {
    Index size;
    double control[UMFPACK_CONTROL];
    void *symbolic;
    void *numeric;
    SuiteSparse_long *index_work;
    double *work;
} Lu;

static void release(void *state) {
    Lu *const lu = state;
    umfpack_dl_free_symbolic(&lu->symbolic);
    umfpack_dl_free_numeric(&lu->numeric);
}

static void apply(void *state, const double *b, double *x) {
    const Lu *const lu = state;
    if (lu->size > 0) {
        umfpack_dl_wsolve(UMFPACK_At, NULL, NULL, NULL, x, b, lu->numeric, lu->control, NULL,
                          lu->index_work, lu->work);
    }
}

static Status check(SuiteSparse_long status, Error *error) {
    REQUIRE(status != UMFPACK_ERROR_out_of_memory, CAIRN_ERROR_MEMORY, "UMFPACK ran out of memory");
    REQUIRE(status != UMFPACK_WARNING_singular_matrix, CAIRN_ERROR_FAILED,
            "the matrix is singular");
    REQUIRE(status >= UMFPACK_OK, CAIRN_ERROR_FAILED, "UMFPACK failed with status %ld",
            (long)status);
    return CAIRN_OK;
}

/* The general estimates are loose bounds; those for a symmetric pattern are nearly exact. */
static Status check_cost(const Setup *setup, const double *info, Error *error) {
    const bool is_symmetric = info[UMFPACK_STRATEGY_USED] == UMFPACK_STRATEGY_SYMMETRIC &&
                              info[UMFPACK_SYMMETRIC_LUNZ] > 0;
    const double flops =
        is_symmetric ? 2 * info[UMFPACK_SYMMETRIC_FLOPS] : info[UMFPACK_FLOPS_ESTIMATE];
    const double bytes = is_symmetric
                             ? 16 * info[UMFPACK_SYMMETRIC_LUNZ]
                             : info[UMFPACK_PEAK_MEMORY_ESTIMATE] * info[UMFPACK_SIZE_OF_UNIT];
    return budget_check_factorisation(setup, flops, bytes, true, error);
}

static Status factorise(const Setup *setup, Lu *lu, size_t *bytes, Error *error) {
    SCRATCH_POOL(scratch);
    Csr matrix;
    TRY(null_space_pin(&scratch, &setup->system->null_space, &setup->system->matrix, &matrix,
                       error));
    SuiteSparse_long *index = NULL;
    ALLOCATE(&scratch, index, csr_entries(&matrix));
    for (Offset k = 0; k < csr_entries(&matrix); k++) {
        index[k] = matrix.column[k];
    }
    double info[UMFPACK_INFO];
    SuiteSparse_long status = 0;
#pragma omp critical(cairn_metis)
    {
        USE_PRIVATE_RAND();
        status = umfpack_dl_symbolic(lu->size, lu->size, matrix.row_start, index, matrix.value,
                                     &lu->symbolic, lu->control, info);
    }
    TRY(check(status, error));
    TRY(check_cost(setup, info, error));
    const ThreadState threads = budget_hold_threads();
    status = umfpack_dl_numeric(matrix.row_start, index, matrix.value, lu->symbolic, &lu->numeric,
                                lu->control, info);
    budget_restore_threads(threads);
    umfpack_dl_free_symbolic(&lu->symbolic);
    TRY(check(status, error));
    *bytes = (size_t)(info[UMFPACK_NUMERIC_SIZE] * info[UMFPACK_SIZE_OF_UNIT]);
    return CAIRN_OK;
}

static Status create(const Setup *setup, void *settings, Preconditioner *preconditioner,
                     Error *error) {
    (void)settings;
    const System *const system = setup->system;
    TRY(budget_check_size(setup, error));
    Lu *lu = NULL;
    ALLOCATE_ZEROED(setup->pool, lu, 1);
    TRY(pool_defer(setup->pool, release, lu, error));
    lu->size = system->matrix.rows;
    ALLOCATE(setup->pool, lu->index_work, lu->size);
    ALLOCATE(setup->pool, lu->work, lu->size);
    umfpack_dl_defaults(lu->control);
    lu->control[UMFPACK_IRSTEP] = 0; /* the outer iteration refines */
    lu->control[UMFPACK_ORDERING] = UMFPACK_ORDERING_CHOLMOD;
    if (lu->size > 0) {
        TRY(factorise(setup, lu, &preconditioner->foreign_bytes, error));
    }
    preconditioner->inverse = (Operator){.size = lu->size, .state = lu, .apply = apply};
    /* Even for a symmetric matrix: it may be indefinite, which GMRES can take and CG cannot. */
    preconditioner->symmetric = false;
    preconditioner->linear = true;
    return null_space_confine(setup->pool, &system->null_space, &preconditioner->inverse, error);
}

/* A bare matrix may be indefinite. */
static bool is_needed(const System *system) {
    bool has_weak_diagonal = false;
    for (Index i = 0; system->space == NULL && i < system->matrix.rows; i++) {
        has_weak_diagonal |= csr_entry(&system->matrix, i, i) <= 0;
    }
    return !system->symmetric || team_max(system_team(system), has_weak_diagonal) > 0;
}

const Method method_lu = {
    .name = "lu",
    .summary = "the direct solve for nonsymmetric or indefinite matrices: UMFPACK's sparse LU",
    .create = create,
    .on_ranks = ON_RANKS_GATHERS,
    .is_needed = is_needed,
};
