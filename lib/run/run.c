#include "run/run.h"

#include "core/timer.h"
#include "run/methods.h"
#include "run/own_method.h"

Status run_keep_failure(Status status, Run *run, Error *error) {
    if (status == CAIRN_OK) {
        /* A method may have recovered from a failure on the way. */
        run->failure.status = CAIRN_OK;
    } else if (status == CAIRN_ERROR_INPUT || status == CAIRN_ERROR_OUTPUT) {
        *error = run->failure;
        return status;
    }
    return CAIRN_OK;
}

Status run_setup(Setup setup, Run *run, Error *error) {
    setup.methods = method_table;
    Team *const team = system_team(setup.system);
    TRY(team_check(team, error));
    const size_t bytes_before = setup.pool->bytes;
    const double start = timer_now();
    Preconditioner *const made = &run->preconditioner;
    const Status status = team_settle(
        team,
        run->own != NULL ? own_method_create(&setup, run->own, made, &run->failure)
                         : preconditioner_create(&setup, run->spec, made, &run->failure),
        &run->failure);
    run->setup_seconds = team_max(team, MAX(0, timer_now() - start - made->uncounted_seconds));
    run->memory_bytes =
        (size_t)team_sum(team, (double)(setup.pool->bytes - bytes_before + made->foreign_bytes));
    run->is_set_up = status == CAIRN_OK;
    run->setup = setup;
    run->setup.previous = NULL;
    return run_keep_failure(status, run, error);
}

/* Adds its time and messages to the run's. */
static Status iterate(Pool *pool, const System *system, const KrylovOptions *options, double *x,
                      Run *run, Error *error) {
    Team *const team = system_team(system);
    TRY(team_check(team, error));
    const Team before = team != NULL ? *team : (Team){0};
    const double start = timer_now();
    const Status status = team_settle(
        team,
        krylov_solve(pool, system, &run->preconditioner, options, x, &run->result, &run->failure),
        &run->failure);
    run->solve_seconds += team_max(team, timer_now() - start);
    if (team != NULL) {
        run->sent_bytes += (int64_t)team_sum(team, (double)(team->sent_bytes - before.sent_bytes));
        run->sent_messages +=
            (int64_t)team_sum(team, (double)(team->sent_messages - before.sent_messages));
    }
    run->has_iterated = status == CAIRN_OK;
    return run_keep_failure(status, run, error);
}

/* If the stronger method declines, the present one goes on. */
static Status strengthen(Pool *pool, const System *system, KrylovOptions options, double *x,
                         Run *run, Error *error) {
    Run stronger = {.spec = run->preconditioner.stronger};
    TRY(run_setup(run->setup, &stronger, error));
    run->setup_seconds += stronger.setup_seconds;
    run->memory_bytes += stronger.memory_bytes;
    run->preconditioner.stronger = NULL;
    const KrylovResult first = run->result;
    if (stronger.is_set_up) {
        run->switched_from = run->preconditioner.name;
        run->switched_after = first.iterations;
        run->preconditioner = stronger.preconditioner;
    }
    options.gives_up = false;
    options.resumes = true;
    options.max_iterations -= first.iterations;
    TRY(iterate(pool, system, &options, x, run, error));
    return run->has_iterated ? krylov_result_prepend(pool, &first, &run->result, error) : CAIRN_OK;
}

Status run_iterate(Pool *pool, const System *system, const KrylovOptions *options, double *x,
                   Run *run, Error *error) {
    if (!run->is_set_up) {
        return CAIRN_OK;
    }
    KrylovOptions watched = *options;
    watched.gives_up = run->preconditioner.stronger != NULL;
    run->solve_seconds = 0;
    run->sent_bytes = run->sent_messages = 0;
    run->solves = 1;
    TRY(iterate(pool, system, &watched, x, run, error));
    if (run->has_iterated && run->result.was_slow) {
        TRY(strengthen(pool, system, watched, x, run, error));
    }
    run->all_iterations = run->result.iterations;
    if (run->has_iterated && run->result.outcome == OUTCOME_MAX_ITERATIONS &&
        options->limit_seconds > 0 && run->result.iterations < options->max_iterations) {
        error_set(&run->failure, CAIRN_ERROR_INAPPLICABLE,
                  "far slower than the best: stopped after %d iterations and %.1f s, at a residual "
                  "of %.1e; name it with --pc to run it to the end",
                  run->result.iterations, run->solve_seconds, run->result.residual);
        run->has_iterated = false;
    }
    return CAIRN_OK;
}

bool run_solved(const Run *run) {
    return run->has_iterated &&
           (run->result.outcome == OUTCOME_CONVERGED || run->result.outcome == OUTCOME_LIMITED);
}
