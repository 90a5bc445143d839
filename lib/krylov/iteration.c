#include "krylov/iteration.h"

#include "core/timer.h"
#include "linalg/vector.h"

static KrylovMethod pick_method(const System *system, const Preconditioner *preconditioner,
                                StoppingNorm norm) {
    if (preconditioner->one_pass) {
        return KRYLOV_NONE;
    }
    if (system->symmetric && preconditioner->symmetric) {
        return preconditioner->linear ? KRYLOV_CG : KRYLOV_FCG;
    }
    if (preconditioner->prefers_cgnr) {
        return KRYLOV_CGNR;
    }
    return preconditioner->linear || norm == NORM_PRECONDITIONED ? KRYLOV_GMRES : KRYLOV_FGMRES;
}

static Status check_method(const System *system, const Preconditioner *preconditioner,
                           const KrylovOptions *options, Error *error) {
    const bool conjugate = options->krylov == KRYLOV_CG || options->krylov == KRYLOV_FCG;
    REQUIRE(!conjugate || system->symmetric, CAIRN_ERROR_INAPPLICABLE,
            "CG needs a symmetric matrix, and this one is nonsymmetric; use --krylov gmres");
    REQUIRE(options->krylov != KRYLOV_CG || preconditioner->symmetric, CAIRN_ERROR_INAPPLICABLE,
            "plain CG needs a symmetric preconditioner, and this one is nonsymmetric; "
            "use --krylov fcg or fgmres");
    REQUIRE(options->krylov != KRYLOV_CGNR || preconditioner->symmetric, CAIRN_ERROR_INAPPLICABLE,
            "CG on the normal equations needs a symmetric preconditioner; use --krylov gmres");
    REQUIRE(options->krylov != KRYLOV_CGNR || system->border == NULL, CAIRN_ERROR_INAPPLICABLE,
            "CG on the normal equations runs on one rank only; use --krylov gmres");
    REQUIRE(options->krylov != KRYLOV_FGMRES || options->norm == NORM_RESIDUAL,
            CAIRN_ERROR_INAPPLICABLE,
            "FGMRES has no preconditioned norm; use --norm residual or --krylov gmres");
    return CAIRN_OK;
}

Status iteration_create(Pool *pool, const System *system, const Preconditioner *preconditioner,
                        const KrylovOptions *options, Iteration *iteration, Error *error) {
    *iteration = (Iteration){.options = *options,
                             .target = options->rtol,
                             .matrix = preconditioner->product,
                             .inverse = preconditioner->inverse,
                             .linear = preconditioner->linear};
    if (options->krylov == SETTING_AUTO || preconditioner->one_pass) {
        iteration->options.krylov = pick_method(system, preconditioner, options->norm);
    }
    REQUIRE(options->start_count <= 0 || !preconditioner->one_pass, CAIRN_ERROR_INAPPLICABLE,
            "one pass takes no starting vector; use=guess iterates from one");
    TRY(check_method(system, preconditioner, &iteration->options, error));
    if (iteration->matrix.apply == NULL) {
        TRY(operator_from_csr(pool, &system->matrix, &iteration->matrix, error));
    }
    TRY(null_space_confine(pool, &system->null_space, &iteration->matrix, error));
    TRY(null_space_confine(pool, &system->null_space, &iteration->inverse, error));
    iteration->deadline = options->limit_seconds > 0 ? timer_now() + options->limit_seconds : 0;

    const KrylovMethod method = iteration->options.krylov;
    ALLOCATE(pool, iteration->residual, system->matrix.rows);
    const int vectors = method == KRYLOV_CGNR                                 ? 4
                        : method == KRYLOV_FCG || split_cg_applies(iteration) ? 3
                                                                              : 2;
    for (int i = 0; i < vectors; i++) {
        ALLOCATE(pool, iteration->work[i], system->matrix.rows);
    }
    if (method == KRYLOV_GMRES || method == KRYLOV_FGMRES) {
        iteration->tests_definiteness =
            options->krylov == SETTING_AUTO && system->symmetric && preconditioner->level_count > 1;
        return gmres_allocate(pool, system_share(system).total, iteration, error);
    }
    if (method == KRYLOV_CGNR) {
        Csr transpose;
        TRY(csr_transpose(pool, &system->matrix, &transpose, error));
        TRY(operator_from_csr(pool, &transpose, &iteration->transpose, error));
    }
    iteration->inner_product =
        method != KRYLOV_NONE || (system->symmetric && preconditioner->symmetric);
    return CAIRN_OK;
}

/* x += B (b - A x) */
static Stop run_plain(Iteration *iteration, double *x) {
    const Index size = iteration->matrix.size;
    double *const r = iteration->residual;
    double *const z = iteration->work[0];
    double *const image = iteration->work[1];
    Stop stop = iteration_begin(iteration, iteration_norm(iteration, r));
    while (stop == STOP_NOT_YET) {
        if (iteration->options.norm == NORM_RESIDUAL) {
            operator_apply(&iteration->inverse, r, z);
        }
        operator_apply(&iteration->matrix, z, image);
        vector_combine(size, 1, z, 1, x);
        vector_combine(size, -1, image, 1, r);
        stop = iteration_step(iteration, iteration_norm(iteration, r));
    }
    return stop;
}

Stop iteration_run(Iteration *iteration, double *x) {
    if (iteration->options.krylov == KRYLOV_NONE) {
        return run_plain(iteration, x);
    }
    if (iteration->options.krylov == KRYLOV_CGNR) {
        return cgnr_run(iteration, x);
    }
    if (split_cg_applies(iteration)) {
        return split_cg_run(iteration, x);
    }
    return iteration->arnoldi != NULL ? gmres_run(iteration, x) : cg_run(iteration, x);
}

void iteration_solve(Iteration *iteration, const double *b, double *x, bool from_zero) {
    iteration->count = 0;
    iteration->reference = 0;
    if (from_zero) {
        vector_zero(iteration->matrix.size, x);
        vector_copy(iteration->matrix.size, b, iteration->residual);
    } else {
        operator_residual(&iteration->matrix, b, x, iteration->residual);
    }
    while (iteration_run(iteration, x) == STOP_RESTART) {
        operator_residual(&iteration->matrix, b, x, iteration->residual);
    }
}
