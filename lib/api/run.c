#include "api/run.h"

#include "api/methods.h"
#include "core/timer.h"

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

Status run_setup(Pool *pool, const System *system, const char *spec, double budget_seconds,
                 Run *run, Error *error) {
    *run = (Run){.spec = spec};
    const Setup setup = {
        .pool = pool, .system = system, .methods = method_table, .budget_seconds = budget_seconds};
    Team *const team = system_team(system);
    TRY(team_check(team, error));
    const size_t bytes_before = pool->bytes;
    const double start = timer_now();
    const Status status =
        team_settle(team, preconditioner_create(&setup, spec, &run->preconditioner, &run->failure),
                    &run->failure);
    const double seconds = timer_now() - start;
    run->setup_seconds = team_max(team, MAX(0, seconds - run->preconditioner.uncounted_seconds));
    run->memory_bytes = (size_t)team_sum(
        team, (double)(pool->bytes - bytes_before + run->preconditioner.foreign_bytes));
    run->is_set_up = status == CAIRN_OK;
    return run_keep_failure(status, run, error);
}

Status run_iterate(Pool *pool, const System *system, const KrylovOptions *options, double *x,
                   Run *run, Error *error) {
    if (!run->is_set_up) {
        return CAIRN_OK;
    }
    Team *const team = system_team(system);
    TRY(team_check(team, error));
    const Team before = team != NULL ? *team : (Team){0};
    const double start = timer_now();
    const Status status = team_settle(
        team,
        krylov_solve(pool, system, &run->preconditioner, options, x, &run->result, &run->failure),
        &run->failure);
    run->solve_seconds = team_max(team, timer_now() - start);
    if (team != NULL) {
        run->sent_bytes = (int64_t)team_sum(team, (double)(team->sent_bytes - before.sent_bytes));
        run->sent_messages =
            (int64_t)team_sum(team, (double)(team->sent_messages - before.sent_messages));
    }
    run->has_iterated = status == CAIRN_OK;
    if (run->has_iterated && run->result.outcome == OUTCOME_MAX_ITERATIONS &&
        options->limit_seconds > 0 && run->result.iterations < options->max_iterations) {
        error_set(&run->failure, CAIRN_ERROR_INAPPLICABLE,
                  "far slower than the best: stopped after %d iterations and %.1f s, at a residual "
                  "of %.1e; name it with --pc to run it to the end",
                  run->result.iterations, run->solve_seconds, run->result.residual);
        run->has_iterated = false;
        return CAIRN_OK;
    }
    return run_keep_failure(status, run, error);
}

bool run_solved(const Run *run) {
    return run->has_iterated &&
           (run->result.outcome == OUTCOME_CONVERGED || run->result.outcome == OUTCOME_LIMITED);
}
