#include "krylov/verdict.h"

#include "krylov/hidden_error.h"

#include <math.h>

/* A rounding floor above this is no solution: the matrix is singular to working precision. */
static const double highest_floor = 1e-2;

/* The hidden error may be this many times rtol; less once the residual has been caught hiding more.
 * It need not be below the least. */
static const double first_allowance = 30;
static const double later_allowance = 10;
static const double least_hidden_error = 1e-12;

/* Within these multiples of rtol, a residual bounds the error well enough without a search: by the
 * maximum principle, and by the softest row. */
static const double safe_against_load = 100;
static const double safe_against_links = 0.03;

enum { MOST_STALLS = 4 };

/* Each update of x adds a rounding error, and these pile up like a random walk. */
static double rounding_level(const Solve *solve) {
    return (4 + sqrt(solve->iteration.count) / 2) * DBL_EPSILON;
}

static bool is_at_floor(const Solve *solve) {
    const Iteration *const iteration = &solve->iteration;
    const double floor = rounding_level(solve) * solve->truth.magnitude;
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

void verdict_recompute(Solve *solve, const double *x) {
    double *const r = solve->iteration.residual;
    solve->truth = residual_recompute(solve->system, solve->rhs.values, x, r);
    solve->is_given_known = false;
    if (solve->system->null_space.is_lopsided) {
        rhs_rebalance(solve->system, &solve->rhs, r);
        solve->truth = residual_recompute(solve->system, solve->rhs.values, x, r);
    }
}

Status verdict_measure_given(Solve *solve, const double *x, Error *error) {
    if (!solve->is_given_known) {
        TRY(residual_of_given(solve->given, solve->form, &solve->rhs, x, &solve->of_given, error));
    }
    solve->is_given_known = true;
    return CAIRN_OK;
}

/* OUTCOME_CONVERGED if nothing speaks against going on. */
static Outcome outcome_of_stop(Stop stop) {
    switch (stop) {
    case STOP_MAX_ITERATIONS:
    case STOP_BUDGET:
    case STOP_SLOW:
        return OUTCOME_MAX_ITERATIONS;
    case STOP_CALLED_OFF:
        return OUTCOME_STOPPED;
    case STOP_INDEFINITE_MATRIX:
    case STOP_INDEFINITE_PRECONDITIONER:
        return OUTCOME_NOT_SPD;
    case STOP_DIVERGED:
        return OUTCOME_BREAKDOWN;
    default:
        return OUTCOME_CONVERGED;
    }
}

/* GMRES that restarts leaves a smooth residual, whose error the bounds fall far short of. That
 * matters once the residual is large beside the softest row. */
static double hidden_tolerance(const Solve *solve) {
    const Iteration *const iteration = &solve->iteration;
    const double rtol = iteration->options.rtol;
    const bool is_smooth =
        iteration->arnoldi != NULL && iteration->count > iteration->options.restart;
    return is_smooth && solve->truth.against_links > rtol ? rtol / first_allowance : rtol;
}

/* For an iterate whose residual is small: by what factor it still misses the rule, if above 1. */
static Status find_shortfall(Solve *solve, const double *x, double *shortfall, Outcome *outcome,
                             Error *error) {
    const KrylovOptions *const options = &solve->iteration.options;
    const bool is_safe =
        solve->shortfall == 0 && (solve->truth.against_load <= safe_against_load * options->rtol ||
                                  solve->truth.against_links <= safe_against_links * options->rtol);
    const double allowance = solve->shortfall == 0 ? first_allowance : later_allowance;
    const double allowed = MAX(allowance * hidden_tolerance(solve), least_hidden_error);
    double hidden = 0;
    if (!is_safe) {
        TRY(hidden_error_find(solve->system, solve->rhs.values, x, allowed,
                              solve->iteration.residual, &hidden, error));
    }
    solve->hidden_error = hidden > allowed ? hidden : 0;
    *shortfall =
        solve->hidden_error / MAX(later_allowance * hidden_tolerance(solve), least_hidden_error);
    if (*shortfall > 1 || solve->form == NULL || options->norm != NORM_RESIDUAL) {
        return CAIRN_OK;
    }
    TRY(verdict_measure_given(solve, x, error));
    const Accuracy given = solve->of_given;
    const bool is_small = given.residual <= options->rtol;
    const bool at_floor =
        solve->at_floor || given.backward_error <= rounding_level(solve) + solve->rounding;
    *outcome = is_small ? OUTCOME_CONVERGED : OUTCOME_LIMITED;
    *shortfall = is_small || at_floor ? 0 : given.residual / options->rtol;
    return CAIRN_OK;
}

/* Returns false if the last targets have brought nothing. */
static bool lower_target(Solve *solve, double shortfall) {
    Iteration *const iteration = &solve->iteration;
    const bool has_stalled = solve->shortfall > 0 && shortfall > solve->shortfall / 2;
    solve->stalls = has_stalled ? solve->stalls + 1 : 0;
    solve->shortfall = shortfall;
    iteration->continues = !has_stalled && solve->truth.drift < solve->truth.norm / 2;
    const double now = iteration_norm(iteration, iteration->residual) / iteration->reference;
    iteration->target = MIN(iteration->target, now) / (3 * shortfall * pow(100, solve->stalls));
    return solve->stalls <= MOST_STALLS && iteration->target > 0;
}

Status verdict_reach(Solve *solve, const double *x, Outcome *outcome, bool *is_final,
                     Error *error) {
    verdict_recompute(solve, x);
    const bool is_small = meets_tolerance(solve);
    const Outcome stopped = outcome_of_stop(solve->stop);
    solve->at_floor = !is_small && stopped == OUTCOME_CONVERGED && is_at_floor(solve);
    *outcome = is_small ? OUTCOME_CONVERGED : OUTCOME_LIMITED;
    *is_final = true;
    if (solve->at_floor && solve->truth.norm > highest_floor * solve->rhs.norm) {
        *outcome = OUTCOME_BREAKDOWN;
        return CAIRN_OK;
    }
    bool may_go_on = solve->stop != STOP_BREAKDOWN && solve->iteration.has_stepped;
    if (is_small || solve->at_floor) {
        double shortfall = 0;
        TRY(find_shortfall(solve, x, &shortfall, outcome, error));
        if (shortfall <= 1) {
            return CAIRN_OK;
        }
        if (solve->stop == STOP_TOLERANCE || solve->shortfall == 0) {
            may_go_on = lower_target(solve, shortfall);
        }
        solve->at_floor = false;
    }
    *is_final = stopped != OUTCOME_CONVERGED || !may_go_on;
    *outcome = stopped != OUTCOME_CONVERGED ? stopped : OUTCOME_BREAKDOWN;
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

static Status explain_limited(const Solve *solve, const KrylovResult *result, Text *text,
                              Error *error) {
    if (solve->rounding > 0) {
        return text_append(text, error,
                           "the matrix is singular to the digits that it was stored with; solved "
                           "as exactly so, it leaves a residual of %.1e",
                           result->residual);
    }
    return text_append(text, error, "rounding keeps the true residual at %.1e", result->residual);
}

Status verdict_explain(const Solve *solve, bool one_pass, const KrylovResult *result, Text *text,
                       Error *error) {
    const char *const advice = system_definiteness_advice(solve->system);
    if (result->outcome == OUTCOME_LIMITED) {
        return explain_limited(solve, result, text, error);
    }
    if (result->outcome == OUTCOME_STOPPED) {
        return text_append(text, error,
                           "stopped by the caller at a residual of %.1e after %d iterations",
                           result->residual, result->iterations);
    }
    if (solve->at_floor) {
        return text_append(text, error,
                           "the matrix is singular to working precision: rounding alone leaves a "
                           "residual of %.1e",
                           result->residual);
    }
    if (solve->hidden_error > 0 && result->outcome != OUTCOME_NOT_SPD && !one_pass) {
        return text_append(text, error,
                           "a few large rows make the residual small, but after %d iterations the "
                           "others still show a relative error of at least %.1e",
                           result->iterations, solve->hidden_error);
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
