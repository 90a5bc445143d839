#include "run/run.h"

#include "core/spare_pages.h"
#include "core/timer.h"
#include "run/methods.h"
#include "run/own/own_method.h"
#include "system/bare/plain_form.h"

#include <float.h>
#include <math.h>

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

static Status create_on_plain_form(Setup setup, Run *run, Error *error) {
    Preconditioner *const made = &run->preconditioner;
    const System *const given = setup.system;
    setup.system = system_in_plain_form(given);
    TRY(run->own != NULL ? own_method_create(&setup, given, run->own, made, error)
                         : preconditioner_create(&setup, run->spec, made, error));
    made->form = given->plain;
    return made->form != NULL && made->product.apply == NULL
               ? operator_from_csr(setup.pool, &setup.system->matrix, &made->product, error)
               : CAIRN_OK;
}

Status run_setup(Setup setup, Run *run, Error *error) {
    setup.methods = method_table;
    Team *const team = system_team(setup.system);
    TRY(team_check(team, error));
    const size_t bytes_before = setup.pool->bytes;
    const double start = timer_now();
    Preconditioner *const made = &run->preconditioner;
    spare_pages_begin();
    const Status status =
        team_settle(team, create_on_plain_form(setup, run, &run->failure), &run->failure);
    spare_pages_end();
    run->setup_seconds = team_max(team, MAX(0, timer_now() - start - made->uncounted_seconds));
    run->memory_bytes =
        (size_t)team_sum(team, (double)(setup.pool->bytes - bytes_before + made->foreign_bytes));
    run->is_set_up = status == CAIRN_OK;
    run->setup = setup;
    run->setup.previous = NULL;
    return run_keep_failure(status, run, error);
}

Status run_require_setup(Setup setup, Run *run, Error *error) {
    TRY(run_setup(setup, run, error));
    if (run->is_set_up) {
        return CAIRN_OK;
    }
    *error = run->failure;
    return error_prefix(error, "%s", run->spec);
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

/* The time that the iteration promises to need yet, by a count of its work: a clock would make the
 * choice of a method differ from run to run. */
static double seconds_ahead(const Run *run, const KrylovOptions *options) {
    const double seconds_an_entry = 5e-9;
    const KrylovResult *const result = &run->result;
    const int half = result->iterations / 2;
    const double rate = log(result->history[half] / result->history[result->iterations]) / half;
    const double steps =
        rate > 0 ? MIN(-log(MAX(options->rtol, DBL_EPSILON)) / rate, options->max_iterations)
                 : options->max_iterations;
    double entries = 0;
    for (int level = 0; level < run->preconditioner.level_count; level++) {
        entries += (double)run->preconditioner.levels[level].nonzeros;
    }
    return MAX(1, steps * entries * seconds_an_entry);
}

/* Sets up another method, and solves with that. If it declines, a slow iteration goes on as it was
 * and a broken one stays so. */
static Status switch_method(Pool *pool, const System *system, KrylovOptions options, double *x,
                            Run *run, Error *error) {
    const KrylovResult first = run->result;
    Preconditioner *const present = &run->preconditioner;
    Run next = {.spec = first.was_slow ? present->stronger : present->rescue};
    Setup setup = run->setup;
    if (first.was_slow && system->space == NULL) {
        setup.budget_seconds = seconds_ahead(run, &options);
    }
    TRY(run_setup(setup, &next, error));
    if (next.failure.status == CAIRN_ERROR_NOT_SPD && present->rescue != NULL) {
        run->setup_seconds += next.setup_seconds;
        next = (Run){.spec = present->rescue};
        TRY(run_setup(setup, &next, error));
    }
    run->setup_seconds += next.setup_seconds;
    run->memory_bytes += next.memory_bytes;
    present->stronger = NULL;
    if (next.is_set_up) {
        run->switched_from = present->name;
        run->switched_after = first.iterations;
        *present = next.preconditioner;
    } else if (!first.was_slow) {
        present->rescue = NULL;
        return CAIRN_OK;
    }
    options.gives_up = false;
    options.start = x;
    options.start_count = first.was_slow;
    options.watch.earlier_steps += first.iterations;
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
        TRY(switch_method(pool, system, watched, x, run, error));
    }
    const bool has_broken = run->has_iterated && run->result.outcome >= OUTCOME_BREAKDOWN;
    if (has_broken && run->preconditioner.rescue != NULL && options->krylov != KRYLOV_CG &&
        options->krylov != KRYLOV_FCG) {
        TRY(switch_method(pool, system, watched, x, run, error));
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
