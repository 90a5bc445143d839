#include "krylov/krylov.h"

#include "krylov/verdict.h"
#include "linalg/split/split_cycle.h"
#include "linalg/vector.h"

#include <math.h>
#include <string.h>

#define FIELD(name) offsetof(KrylovOptions, name)

const Setting krylov_settings[] = {
    {"krylov", SETTING_CHOICE, FIELD(krylov), "auto",
     "the outer iteration; none is the plain one, cgnr is CG on A'BA", KRYLOV_NAMES, 0, 0},
    {"restart", SETTING_INTEGER, FIELD(restart), "50", "GMRES restarts after this many steps", "N",
     1, 10000},
    {"rtol", SETTING_REAL, FIELD(rtol), "1e-8", "stop when the norm has fallen by this factor", "X",
     0, 0.999},
    {"atol", SETTING_REAL, FIELD(atol), "0", "or when the norm is below this", "X", 0, 1e300},
    {"norm", SETTING_CHOICE, FIELD(norm), "residual", "the norm that --rtol and --atol apply to",
     "residual|preconditioned", 0, 0},
    {"max-iterations", SETTING_INTEGER, FIELD(max_iterations), "10000",
     "give up after this many iterations", "N", 0, 10000000},
    {0},
};

KrylovOptions krylov_options_after(const KrylovOptions *options, int count, Index rows) {
    KrylovOptions rest = *options;
    rest.watch.column += count;
    rest.start_count = MAX(0, options->start_count - count);
    rest.start = rest.start_count > 0 && rows > 0 ? options->start + (Offset)count * rows : NULL;
    return rest;
}

/* Runs the recurrence, again from the true residual for as long as the stopping rule asks. Its
 * first run is over if the solve has a stop. */
static Status iterate(Solve *solve, double *x, KrylovResult *result, Error *error) {
    Iteration *const iteration = &solve->iteration;
    for (bool is_final = false, has_run = solve->stop != STOP_NOT_YET; !is_final; has_run = false) {
        if (!has_run) {
            iteration->has_stepped = false;
            solve->stop = iteration_run(iteration, x);
        }
        if (iteration->steps != NULL) {
            result->step_count = iteration->count;
            iteration->steps = NULL;
        }
        TRY(verdict_reach(solve, x, &result->outcome, &is_final, error));
    }
    const bool is_solved = result->outcome <= OUTCOME_LIMITED;
    const double *const defect = solve->form != NULL ? solve->form->defect : NULL;
    return is_solved && solve->system->null_space.is_lopsided
               ? rhs_check_balance(solve->system, defect, x, &solve->rhs, error)
               : CAIRN_OK;
}

/* The absolute tolerance becomes the relative one that means the same, so that the whole of the
 * stopping rule holds for it too. */
static void convert_atol(Solve *solve) {
    Iteration *const iteration = &solve->iteration;
    KrylovOptions *const options = &iteration->options;
    double scale = solve->rhs.scale;
    double norm = 0;
    if (solve->form != NULL && options->norm == NORM_RESIDUAL) {
        scale = scale_of_vector(solve->given, solve->given->rhs);
        for (Index i = 0; i < solve->given->matrix.rows; i++) {
            const double entry = solve->given->rhs[i] / scale;
            norm += entry * entry;
        }
        norm = sqrt(team_sum(system_team(solve->given), norm));
    } else {
        norm = iteration_norm(iteration, solve->rhs.values);
    }
    if (norm > 0) {
        iteration->target = options->rtol = MAX(options->rtol, options->atol / scale / norm);
    }
    options->atol = 0;
}

/* A part in the null space would only raise the rounding floor. */
static void take_start(const Solve *solve, const double *start, double *x) {
    for (Index i = 0; i < solve->system->matrix.rows; i++) {
        x[i] = solve->form != NULL && solve->form->is_fixed[i] ? 0 : start[i] / solve->rhs.scale;
    }
    if (solve->system->null_space.count > 0) {
        null_space_project(&solve->system->null_space, x, solve->rhs.amounts);
    }
}

static void start_from_zero(Solve *solve, double *x) {
    const Index size = solve->system->matrix.rows;
    vector_copy(size, solve->rhs.values, solve->iteration.residual);
    vector_zero(size, x);
    solve->iteration.history[0] = 1;
}

/* The recurrence carries the rounding of its first residual to the end. So a start that is far
 * worse than zero is first brought down to the size of b, in runs of its own. */
static void approach(Solve *solve, double *x) {
    const double far = 1e3;
    const double most_gain = 1e-10;
    Iteration *const iteration = &solve->iteration;
    for (int before = -1; solve->stop == STOP_NOT_YET && iteration->count > before &&
                          iteration->history[iteration->count] > far;) {
        before = iteration->count;
        iteration->target = MAX(1, most_gain * iteration->history[before]);
        const Stop stop = iteration_run(iteration, x);
        solve->stop = stop == STOP_TOLERANCE || stop == STOP_RESTART ? STOP_NOT_YET : stop;
        verdict_recompute(solve, x);
    }
    iteration->target = iteration->options.rtol;
}

static Status start(Pool *pool, Solve *solve, const Preconditioner *preconditioner, double *x,
                    Error *error) {
    Iteration *const iteration = &solve->iteration;
    const bool is_given = iteration->options.start_count > 0;
    if (iteration->options.atol > 0) {
        convert_atol(solve);
    }
    if (preconditioner->start.apply == NULL && !is_given) {
        start_from_zero(solve, x);
        return CAIRN_OK;
    }
    Operator guess = preconditioner->start;
    TRY(null_space_confine(pool, &solve->system->null_space, &guess, error));
    TRY(team_check(system_team(solve->system), error));
    iteration->reference = iteration_norm(iteration, solve->rhs.values);
    if (is_given) {
        take_start(solve, iteration->options.start, x);
    } else {
        operator_apply(&guess, solve->rhs.values, x);
    }
    vector_copy(solve->system->matrix.rows, solve->rhs.values, iteration->residual);
    verdict_recompute(solve, x);
    iteration->history[0] = iteration_norm(iteration, iteration->residual) / iteration->reference;
    if (preconditioner->one_pass) {
        iteration->options.max_iterations = 0;
    } else if (is_given && !(solve->truth.norm * DBL_EPSILON < solve->rhs.norm)) {
        start_from_zero(solve, x); /* b is lost in the rounding of so large a residual */
    } else if (is_given && iteration->history[0] <= iteration->target) {
        solve->stop = STOP_TOLERANCE;
    } else if (is_given) {
        approach(solve, x);
    }
    return CAIRN_OK;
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

static Status summarise(Solve *solve, const double *x, KrylovResult *result, Error *error) {
    const TrueResidual *const truth = &solve->truth;
    Accuracy accuracy = {0};
    if (solve->rhs.norm > 0) {
        summarise_history(solve->iteration.history, solve->iteration.count, result);
        accuracy = (Accuracy){truth->norm / solve->rhs.norm, truth->norm / truth->magnitude,
                              truth->energy * solve->rhs.scale * solve->rhs.scale};
    }
    if (solve->form != NULL) {
        TRY(verdict_measure_given(solve, x, error));
        accuracy = solve->of_given;
    }
    result->was_slow = solve->stop == STOP_SLOW && result->outcome == OUTCOME_MAX_ITERATIONS;
    result->residual = accuracy.residual;
    result->backward_error = accuracy.backward_error;
    result->energy = accuracy.energy;
    result->imbalance = solve->rhs.imbalance;
    return CAIRN_OK;
}

/* Turns the iterate into the solution of the given system. */
static Status finish(const Solve *solve, Outcome outcome, double *x, Error *error) {
    const Index size = solve->system->matrix.rows;
    if (solve->rhs.scale == 1 && solve->form == NULL) {
        return CAIRN_OK;
    }
    for (Index i = 0; i < size; i++) {
        x[i] *= solve->rhs.scale;
    }
    if (solve->form != NULL) {
        plain_form_complete(solve->form, solve->given->rhs, x);
    }
    for (Index i = 0; i < size && outcome <= OUTCOME_LIMITED; i++) {
        REQUIRE(isfinite(x[i]), CAIRN_ERROR_INPUT,
                "the solution overflows double precision; rescale the problem");
    }
    return CAIRN_OK;
}

static Status keep_arrays(Pool *pool, const double *history, const ConjugateStep *steps,
                          KrylovResult *result, Error *error) {
    ALLOCATE(pool, result->history, result->iterations + 1);
    memcpy(result->history, history, (size_t)(result->iterations + 1) * sizeof *history);
    ALLOCATE(pool, result->steps, result->step_count);
    memcpy(result->steps, steps, (size_t)result->step_count * sizeof *steps);
    return CAIRN_OK;
}

/* All up to the first run of the recurrence. */
static Status prepare(Pool *pool, Solve *solve, const Preconditioner *preconditioner,
                      const KrylovOptions *options, double *x, KrylovResult *result, Error *error) {
    Iteration *const iteration = &solve->iteration;
    TRY(rhs_prepare(pool, solve->given, solve->form, &solve->rhs, error));
    TRY(iteration_create(pool, solve->system, preconditioner, options, iteration, error));
    *result = (KrylovResult){.method = iteration->options.krylov, .outcome = OUTCOME_CONVERGED};
    ALLOCATE(pool, iteration->history, options->max_iterations + 1);
    ALLOCATE(pool, result->steps, options->max_iterations);
    iteration->steps = result->method == KRYLOV_CG ? result->steps : NULL;
    iteration->history[0] = 1;
    TRY(team_check(system_team(solve->given), error));
    if (solve->rhs.norm != 0) {
        return start(pool, solve, preconditioner, x, error);
    }
    vector_zero(solve->given->matrix.rows, x);
    return rhs_check_balance(solve->system, NULL, NULL, &solve->rhs, error);
}

static Status conclude(Pool *pool, Solve *solve, const Preconditioner *preconditioner, double *x,
                       KrylovResult *result, Error *error) {
    if (solve->rhs.norm != 0) {
        TRY(iterate(solve, x, result, error));
    }
    TRY(summarise(solve, x, result, error));
    TRY(finish(solve, result->outcome, x, error));
    if (result->outcome != OUTCOME_CONVERGED) {
        Text reason = {.pool = pool};
        TRY(verdict_explain(solve, preconditioner->one_pass, result, &reason, error));
        result->reason = reason.chars;
    }
    return keep_arrays(pool, solve->iteration.history, result->steps, result, error);
}

static Status solve_system(Pool *pool, Solve solve, const Preconditioner *preconditioner,
                           const KrylovOptions *options, double *x, KrylovResult *result,
                           Error *error) {
    SCRATCH_POOL(scratch);
    TRY(prepare(&scratch, &solve, preconditioner, options, x, result, error));
    return conclude(pool, &solve, preconditioner, x, result, error);
}

/* A singular matrix of few digits is solved as it is stored. At a high contrast its rounding can
 * swamp the soft rows or make it indefinite, and then it is solved as it was meant. */
static Status solve_rounded(Pool *pool, Solve solve, const Preconditioner *preconditioner,
                            const KrylovOptions *options, double *x, KrylovResult *result,
                            Error *error) {
    SCRATCH_POOL(scratch);
    Solve as_stored = solve;
    Preconditioner with_product = *preconditioner;
    as_stored.system = &solve.form->stored;
    TRY(operator_from_csr(&scratch, &as_stored.system->matrix, &with_product.product, error));
    TRY(operator_add_border(&scratch, solve.system->border, &with_product.product, error));
    with_product.product.team = system_team(solve.system);
    KrylovOptions rest = *options;
    if (!solve.form->is_spoilt) {
        TRY(solve_system(pool, as_stored, &with_product, options, x, result, error));
        if (result->outcome < OUTCOME_BREAKDOWN) {
            return CAIRN_OK;
        }
        rest.start_count = 0;
    }
    solve.rounding = solve.form->rounding;
    return solve_system(pool, solve, preconditioner, &rest, x, result, error);
}

static Solve solve_of(const System *system, const Preconditioner *preconditioner) {
    const PlainForm *const form = preconditioner->form;
    return (Solve){.given = system, .form = form, .system = form != NULL ? &form->system : system};
}

Status krylov_solve(Pool *pool, const System *system, const Preconditioner *preconditioner,
                    const KrylovOptions *options, double *x, KrylovResult *result, Error *error) {
    const Solve solve = solve_of(system, preconditioner);
    return (solve.form != NULL && solve.form->defect != NULL ? solve_rounded : solve_system)(
        pool, solve, preconditioner, options, x, result, error);
}

bool krylov_solves_together(const System *system, const Preconditioner *preconditioner,
                            const KrylovOptions *options) {
    const Solve solve = solve_of(system, preconditioner);
    const SplitCycle *const cycle = preconditioner->inverse.split;
    const bool is_cg =
        options->krylov == KRYLOV_CG || (options->krylov == SETTING_AUTO && preconditioner->linear);
    return cycle != NULL && cycle == preconditioner->product.split && cycle->widen != NULL &&
           is_cg && preconditioner->symmetric && !preconditioner->one_pass &&
           solve.system->symmetric && solve.system->null_space.count == 0 &&
           (solve.form == NULL || solve.form->defect == NULL);
}

Status krylov_solve_together(Pool *pool, int count, const System *systems,
                             const Preconditioner *preconditioner, const KrylovOptions *options,
                             double *const *x, KrylovResult *results, Error *error) {
    SCRATCH_POOL(scratch);
    Solve solves[LANE_COUNT];
    SharedRun runs[LANE_COUNT];
    int running = 0;
    for (int k = 0; k < count; k++) {
        solves[k] = solve_of(&systems[k], preconditioner);
        const KrylovOptions own = krylov_options_after(options, k, systems->matrix.rows);
        TRY(prepare(&scratch, &solves[k], preconditioner, &own, x[k], &results[k], error));
        if (solves[k].rhs.norm != 0 && solves[k].stop == STOP_NOT_YET) {
            runs[running++] = (SharedRun){&solves[k].iteration, x[k], &solves[k].stop};
        }
    }
    if (running > 0) {
        TRY(split_cg_run_together(running, runs, error));
    }
    for (int k = 0; k < count; k++) {
        TRY(conclude(pool, &solves[k], preconditioner, x[k], &results[k], error));
    }
    return CAIRN_OK;
}
