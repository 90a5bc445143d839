#include "run/steering.h"

#include "core/timer.h"
#include "io/matrix_file.h"

#include <math.h>
#include <stdio.h>

static const double progress_seconds = 0.2;

void cairn_options_set_monitor(CairnOptions *options, CairnMonitor *monitor, void *context) {
    Attachments attachments = options_attachments(options);
    attachments.monitor = monitor;
    attachments.monitor_context = context;
    options_attach(options, attachments);
}

void cairn_options_set_start(CairnOptions *options, const double *x0) {
    Attachments attachments = options_attachments(options);
    attachments.start = x0;
    options_attach(options, attachments);
}

Status start_from_array(const System *system, const double *x0, int count, KrylovOptions *krylov,
                        Error *error) {
    Team *const team = system_team(system);
    const Index rows = system->matrix.rows;
    TRY(team_check(team, error));
    /* A rank without rows may have no array. */
    krylov->start_count = team_max(team, x0 != NULL) > 0 ? count : 0;
    krylov->start = x0;
    for (Offset i = 0; i < (Offset)krylov->start_count * rows; i++) {
        REQUIRE(x0 != NULL, CAIRN_ERROR_INPUT, "only some ranks have a starting vector");
        REQUIRE(isfinite(x0[i]), CAIRN_ERROR_INPUT, "entry %d of the starting vector is not finite",
                (int)(i % rows));
    }
    return team_check(team, error);
}

static Status read_columns(Pool *pool, const char *path, Index rows, int solves, Columns *columns,
                           Error *error) {
    if (columns_read_vectors(pool, path, rows, columns, error) != CAIRN_OK) {
        return error_prefix(error, "--x0");
    }
    REQUIRE(columns->rows == rows, CAIRN_ERROR_INPUT,
            "--x0: %s: there are %d entries, but the system has %d unknowns", path, columns->rows,
            rows);
    REQUIRE(columns->columns <= solves, CAIRN_ERROR_INPUT,
            "--x0: %s: there are %d columns, for %d right-hand side%s", path, columns->columns,
            solves, solves == 1 ? "" : "s");
    return CAIRN_OK;
}

/* Rank 0 reads the file, and each takes the entries of its own rows. */
static Status read_on_ranks(Pool *pool, const CairnProblem *problem, const char *path, Columns *own,
                            Error *error) {
    REQUIRE(problem->file_rows != NULL, CAIRN_ERROR_INPUT,
            "on several ranks --x0 needs --matrix, since other unknowns have no order");
    SCRATCH_POOL(scratch);
    const Index total = (Index)system_share(&problem->system).total;
    Columns whole = {0};
    *own = (Columns){.rows = problem->system.matrix.rows, .columns = 1};
    ALLOCATE(pool, own->values, own->rows);
    if (problem->ranks.rank == 0) {
        TRY(read_columns(&scratch, path, total, 1, &whole, error));
    } else {
        ALLOCATE_ZEROED(&scratch, whole.values, total);
    }
    TRY(team_check(problem->ranks.team, error));
    team_reduce(problem->ranks.team, REDUCE_SUM, total, whole.values);
    for (Index i = 0; i < own->rows; i++) {
        own->values[i] = whole.values[(Index)problem->file_rows[i]];
    }
    return CAIRN_OK;
}

Status start_from_options(Pool *pool, const CairnProblem *problem, const CairnOptions *options,
                          int solves, KrylovOptions *krylov, Error *error) {
    const System *const system = &problem->system;
    const char *const path = cairn_options_get(options, "x0");
    TRY(start_from_array(system, options_attachments(options).start, 1, krylov, error));
    if (path == NULL || krylov->start_count > 0) {
        return CAIRN_OK;
    }
    Columns start;
    TRY(problem->ranks.team != NULL
            ? read_on_ranks(pool, problem, path, &start, error)
            : read_columns(pool, path, system->matrix.rows, solves, &start, error));
    return start_from_array(system, start.values, start.columns, krylov, error);
}

static void tell(const Audience *audience, CairnEvent event, int column, int iteration,
                 double residual) {
    char of_column[40] = "";
    if (column > 0) {
        snprintf(of_column, sizeof of_column, "right-hand side %d, ", column + 1);
    }
    const char *const method = audience->method;
    options_notify(audience->options, event, "%.200s%s%siteration %d: residual %.3e",
                   method != NULL ? method : "", method != NULL ? ", " : "", of_column, iteration,
                   residual);
}

static bool see_step(void *context, int column, int iteration, double residual) {
    Audience *const audience = context;
    if (audience->lists_steps) {
        tell(audience, CAIRN_EVENT_ITERATION, column, iteration, residual);
    } else if (timer_now() > audience->next_progress) {
        tell(audience, CAIRN_EVENT_PROGRESS, column, iteration, residual);
        audience->next_progress = timer_now() + progress_seconds;
    }
    const Attachments caller = options_attachments(audience->options);
    return caller.monitor != NULL &&
           team_max(audience->team,
                    caller.monitor(caller.monitor_context, column, iteration, residual)) > 0;
}

void audience_attend(Audience *audience, KrylovOptions *krylov) {
    audience->next_progress = MAX(audience->next_progress, timer_now() + progress_seconds);
    krylov->watch = (Watch){see_step, audience, 0, 0};
}
