#include "krylov/krylov.h"

#include "krylov/iteration.h"
#include "krylov/residual.h"
#include "linalg/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define FIELD(name) offsetof(KrylovOptions, name)

const Setting krylov_settings[] = {
    {"krylov", SETTING_CHOICE, FIELD(krylov), "auto",
     "the outer iteration; none is the plain one, cgnr is CG on A'BA", KRYLOV_NAMES, 0, 0},
    {"restart", SETTING_INTEGER, FIELD(restart), "50", "GMRES restarts after this many steps", "N",
     1, 10000},
    {"rtol", SETTING_REAL, FIELD(rtol), "1e-8", "stop when the norm has fallen by this factor", "X",
     1e-30, 0.999},
    {"norm", SETTING_CHOICE, FIELD(norm), "residual", "the norm that --rtol applies to",
     "residual|preconditioned", 0, 0},
    {"max-iterations", SETTING_INTEGER, FIELD(max_iterations), "10000",
     "give up after this many iterations", "N", 0, 10000000},
    {0},
};

/* A rounding floor above this is no solution: the matrix is singular to working precision. */
static const double highest_floor = 1e-2;

typedef struct {
    const System *system;
    Rhs rhs;
    Iteration iteration;
    Stop stop;
    TrueResidual truth;
    bool at_floor;
} Solve;

/* Each update of x adds a rounding error, and these pile up like a random walk. */
static bool is_at_floor(const Solve *solve) {
    const Iteration *const iteration = &solve->iteration;
    const double floor = (4 + sqrt(iteration->count) / 2) * DBL_EPSILON * solve->truth.magnitude;
    /* The preconditioned norm can reach its floor long before the Euclidean one does. */
    const bool by_drift = solve->stop == STOP_TOLERANCE && iteration->arnoldi == NULL &&
                          iteration->linear && iteration->options.norm == NORM_PRECONDITIONED;
    return isfinite(floor) && (by_drift ? solve->truth.drift : solve->truth.norm) <= floor;
}

static bool meets_tolerance(const Solve *solve) {
    const Iteration *const iteration = &solve->iteration;
    const double rtol = iteration->options.rtol;
    if (iteration->options.norm == NORM_RESIDUAL) {
        return solve->truth.norm <= rtol * solve->rhs.norm;
    }
    return solve->stop == STOP_TOLERANCE &&
           iteration_norm(iteration, iteration->residual) <= rtol * iteration->reference;
}

static void recompute(Solve *solve, const double *x) {
    solve->truth =
        residual_recompute(solve->system, solve->rhs.values, x, solve->iteration.residual);
}

/* Runs the recurrence, again from the true residual whenever that disagrees with it. */
static Outcome iterate(Solve *solve, double *x, KrylovResult *result) {
    Iteration *const iteration = &solve->iteration;
    for (;;) {
        const int count_before = iteration->count;
        solve->stop = iteration_run(iteration, x);
        if (iteration->steps != NULL) {
            result->step_count = iteration->count;
            iteration->steps = NULL;
        }
        recompute(solve, x);
        if (meets_tolerance(solve)) {
            return OUTCOME_CONVERGED;
        }
        switch (solve->stop) {
        case STOP_MAX_ITERATIONS:
        case STOP_BUDGET:
        case STOP_SLOW:
            return OUTCOME_MAX_ITERATIONS;
        case STOP_INDEFINITE_MATRIX:
        case STOP_INDEFINITE_PRECONDITIONER:
            return OUTCOME_NOT_SPD;
        case STOP_DIVERGED:
            return OUTCOME_BREAKDOWN;
        default:
            break;
        }
        solve->at_floor = is_at_floor(solve);
        if (solve->at_floor) {
            const bool solved = solve->truth.norm <= highest_floor * solve->rhs.norm;
            return solved ? OUTCOME_LIMITED : OUTCOME_BREAKDOWN;
        }
        if (solve->stop == STOP_BREAKDOWN || iteration->count == count_before) {
            return OUTCOME_BREAKDOWN;
        }
    }
}

static Status start(Pool *pool, Solve *solve, const Preconditioner *preconditioner, double *x,
                    Error *error) {
    Iteration *const iteration = &solve->iteration;
    const Index size = solve->system->matrix.rows;
    vector_copy(size, solve->rhs.values, iteration->residual);
    const bool resumes = iteration->options.resumes;
    if (preconditioner->start.apply == NULL && !resumes) {
        vector_zero(size, x);
        return CAIRN_OK;
    }
    Operator guess = preconditioner->start;
    TRY(null_space_confine(pool, &solve->system->null_space, &guess, error));
    TRY(team_check(system_team(solve->system), error));
    iteration->reference = iteration_norm(iteration, solve->rhs.values);
    if (resumes) {
        for (Index i = 0; i < size; i++) {
            x[i] /= solve->rhs.scale;
        }
    } else {
        operator_apply(&guess, solve->rhs.values, x);
    }
    recompute(solve, x);
    iteration->history[0] = iteration_norm(iteration, iteration->residual) / iteration->reference;
    if (preconditioner->one_pass) {
        iteration->options.max_iterations = 0;
    }
    return CAIRN_OK;
}

static Status explain_unfinished(const Solve *solve, bool one_pass, const KrylovResult *result,
                                 Text *text, Error *error) {
    if (one_pass) {
        return text_append(text, error,
                           "one pass aims at the accuracy of the discretisation, not at --rtol, "
                           "and left a residual of %.1e; use=guess iterates on from there",
                           result->residual);
    }
    const Iteration *const iteration = &solve->iteration;
    const bool has_restarted =
        iteration->arnoldi != NULL && iteration->count > iteration->options.restart;
    return text_append(text, error, "the residual is still %.1e after %d iterations%s",
                       result->residual, result->iterations,
                       has_restarted ? "; a larger --restart may help" : "");
}

static Status explain(const Solve *solve, bool one_pass, const KrylovResult *result, Text *text,
                      Error *error) {
    const char *const advice = system_definiteness_advice(solve->system);
    if (result->outcome == OUTCOME_LIMITED) {
        return text_append(text, error, "rounding keeps the true residual at %.1e",
                           result->residual);
    }
    if (solve->at_floor) {
        return text_append(text, error,
                           "the matrix is singular to working precision: rounding alone leaves a "
                           "residual of %.1e",
                           result->residual);
    }
    switch (solve->stop) {
    case STOP_MAX_ITERATIONS:
        return explain_unfinished(solve, one_pass, result, text, error);
    case STOP_BUDGET:
        return text_append(text, error, "out of time at a residual of %.1e after %d iterations",
                           result->residual, result->iterations);
    case STOP_INDEFINITE_MATRIX:
        return text_append(text, error, "the matrix is not positive definite%s", advice);
    case STOP_INDEFINITE_PRECONDITIONER:
        return text_append(text, error, "the preconditioner is not positive definite%s",
                           *advice != '\0' ? advice : "; try --krylov gmres");
    case STOP_DIVERGED:
        return text_append(text, error, "the iteration diverges%s", advice);
    default:
        return text_append(text, error,
                           "the recurrence broke down after %d iterations: the matrix or the "
                           "preconditioner is singular, or its numbers overflow",
                           result->iterations);
    }
}

static void summarise_history(const double *history, int count, KrylovResult *result) {
    result->iterations = count;
    result->factor = count > 0 ? pow(history[count] / history[0], 1.0 / count) : history[0];
    result->last_ratio = count > 0 ? history[count] / history[count - 1] : history[0];
}

Status krylov_result_prepend(Pool *pool, const KrylovResult *first, KrylovResult *result,
                             Error *error) {
    const int count = first->iterations + result->iterations;
    double *history = NULL;
    ALLOCATE(pool, history, count + 1);
    for (int k = 0; k <= count; k++) {
        history[k] =
            k < first->iterations ? first->history[k] : result->history[k - first->iterations];
    }
    result->history = history;
    summarise_history(history, count, result);
    return CAIRN_OK;
}

static void summarise(const Solve *solve, KrylovResult *result) {
    summarise_history(solve->iteration.history, solve->iteration.count, result);
    result->was_slow = solve->stop == STOP_SLOW && result->outcome == OUTCOME_MAX_ITERATIONS;
    result->residual = solve->truth.norm / solve->rhs.norm;
    result->backward_error = solve->truth.norm / solve->truth.magnitude;
    result->energy = solve->truth.energy * solve->rhs.scale * solve->rhs.scale;
}

static Status keep_arrays(Pool *pool, const double *history, const ConjugateStep *steps,
                          KrylovResult *result, Error *error) {
    ALLOCATE(pool, result->history, result->iterations + 1);
    memcpy(result->history, history, (size_t)(result->iterations + 1) * sizeof *history);
    ALLOCATE(pool, result->steps, result->step_count);
    memcpy(result->steps, steps, (size_t)result->step_count * sizeof *steps);
    return CAIRN_OK;
}

Status krylov_solve(Pool *pool, const System *system, const Preconditioner *preconditioner,
                    const KrylovOptions *options, double *x, KrylovResult *result, Error *error) {
    SCRATCH_POOL(scratch);
    const Index size = system->matrix.rows;
    Solve solve = {.system = system};
    Iteration *const iteration = &solve.iteration;
    ConjugateStep *steps = NULL;
    TRY(rhs_prepare(&scratch, system, &solve.rhs, error));
    TRY(iteration_create(&scratch, system, preconditioner, options, iteration, error));
    ALLOCATE(&scratch, iteration->history, options->max_iterations + 1);
    ALLOCATE(&scratch, steps, options->max_iterations);
    *result = (KrylovResult){.method = iteration->options.krylov,
                             .outcome = OUTCOME_CONVERGED,
                             .imbalance = solve.rhs.imbalance};
    iteration->steps = result->method == KRYLOV_CG ? steps : NULL;
    iteration->history[0] = 1;
    TRY(team_check(system_team(system), error));

    if (solve.rhs.norm == 0) {
        vector_zero(size, x);
    } else {
        TRY(start(&scratch, &solve, preconditioner, x, error));
        result->outcome = iterate(&solve, x, result);
        summarise(&solve, result);
    }
    for (Index i = 0; solve.rhs.scale != 1 && i < size; i++) {
        x[i] *= solve.rhs.scale;
        REQUIRE(isfinite(x[i]) || result->outcome > OUTCOME_LIMITED, CAIRN_ERROR_INPUT,
                "the solution overflows double precision; rescale the problem");
    }
    if (result->outcome != OUTCOME_CONVERGED) {
        Text reason = {.pool = pool};
        TRY(explain(&solve, preconditioner->one_pass, result, &reason, error));
        result->reason = reason.chars;
    }
    return keep_arrays(pool, iteration->history, steps, result, error);
}
