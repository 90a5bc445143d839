#include <cairn/solver.h>

#include "core/threads.h"
#include "multilevel/level_view.h"
#include "multilevel/repeat.h"
#include "run/more_solves.h"
#include "run/problem/caller_csr.h"
#include "run/steering.h"
#include "system/bare/plain_form.h"

#include <math.h>

struct CairnSolver {
    Pool pool;      /* owns this struct too */
    Pool setups[2]; /* one owns the preconditioner, and the other its successor */
    const CairnProblem *problem;
    CairnOptions *given; /* a copy, for its listener and monitor */
    RunOptions options;
    Run run;
    Pool opened_pool;        /* owns the next, once a caller has asked for the levels' arrays: */
    const Hierarchy *opened; /* the hierarchy of which `twin` is a second setup that keeps them */
    Preconditioner twin;
    double *load; /* workspace for a system that has a plain form */
};

static Setup next_setup(const CairnSolver *solver, Pool *pool, const CairnProblem *problem) {
    const bool repeats = solver->run.is_set_up && repeat_is_possible(&solver->run.preconditioner);
    return (Setup){.pool = pool,
                   .system = &problem->system,
                   .keeps_transfers = true,
                   .previous = repeats ? &solver->run.preconditioner : NULL,
                   .repeat = repeat_setup};
}

/* A failure leaves the solver as it was. */
static Status set_up(CairnSolver *solver, const CairnProblem *problem, Error *error) {
    USE_THREADS(solver->options.threads);
    const int next = solver->run.setup.pool == &solver->setups[0];
    Run run = {.spec = solver->options.pc, .own = solver->options.own};
    const Status status =
        run_require_setup(next_setup(solver, &solver->setups[next], problem), &run, error);
    pool_release(&solver->setups[status == CAIRN_OK ? !next : next]);
    if (status == CAIRN_OK) {
        solver->run = run;
        solver->problem = problem;
        solver->opened = NULL;
        pool_release(&solver->opened_pool);
    }
    return status;
}

static Status create(const CairnProblem *problem, const CairnOptions *options, CairnSolver **solver,
                     Error *error) {
    Pool pool = {0};
    ALLOCATE(&pool, *solver, 1);
    **solver = (CairnSolver){.pool = pool};
    TRY(run_options_read(&(*solver)->pool, options, &(*solver)->options, error));
    REQUIRE((*solver)->options.x0 == NULL && options_attachments(options).start == NULL,
            CAIRN_ERROR_INPUT, "a solver takes x0 with each solve, and not as an option");
    TRY(options_copy(&(*solver)->pool, options, &(*solver)->given, error));
    ALLOCATE(&(*solver)->pool, (*solver)->load, problem->system.matrix.rows);
    return set_up(*solver, problem, error);
}

Status cairn_solver_create(const CairnProblem *problem, const CairnOptions *options,
                           CairnSolver **solver, Error *error) {
    *solver = NULL;
    const Status status =
        team_settle(problem->ranks.team, create(problem, options, solver, error), error);
    if (status != CAIRN_OK) {
        cairn_solver_destroy(solver);
    }
    return status;
}

static Status update(CairnSolver *solver, const CairnProblem *problem, Error *error) {
    const System *const old = &solver->problem->system;
    const System *const system = &problem->system;
    REQUIRE(system->matrix.rows == old->matrix.rows && system->block_size == old->block_size &&
                (system->border == NULL) == (old->border == NULL),
            CAIRN_ERROR_INPUT, "new values need the same unknowns, but these are %d for %d",
            system->matrix.rows, old->matrix.rows);
    return set_up(solver, problem, error);
}

Status cairn_solver_update(CairnSolver *solver, const CairnProblem *problem, Error *error) {
    return team_settle(problem->ranks.team, update(solver, problem, error), error);
}

void cairn_solver_destroy(CairnSolver **solver) {
    if (*solver != NULL) {
        pool_release(&(*solver)->opened_pool);
        pool_release(&(*solver)->setups[0]);
        pool_release(&(*solver)->setups[1]);
        Pool pool = (*solver)->pool;
        pool_release(&pool);
        *solver = NULL;
    }
}

/* For up to LANE_COUNT right-hand sides. */
static Status solve_batch(CairnSolver *solver, const KrylovOptions *krylov, int count,
                          const double *rhs, double *x, CairnRecords *records, Error *error) {
    SCRATCH_POOL(scratch);
    const Index rows = solver->problem->system.matrix.rows;
    Batch batch = {.count = count};
    for (int k = 0; k < count; k++) {
        batch.systems[k] = solver->problem->system;
        batch.x[k] = x + (Offset)k * rows;
        if (rhs != NULL) {
            TRY(copy_rhs(&scratch, rows, rhs + (Offset)k * rows, &batch.systems[k].rhs, error));
        }
    }
    Run *const run = &solver->run;
    batch_solve(&scratch, krylov, run, &batch);
    for (int k = 0; k < count; k++) {
        run->failure.status = CAIRN_OK;
        TRY(batch_finish(&scratch, krylov, &batch, k, run, error));
        json_t *record = NULL;
        TRY(run_record(&scratch, solver->problem, &solver->options, run, &record, error));
        if (rhs == NULL && run->has_iterated) {
            TRY(run_record_errors(solver->problem, x, run_solved(run), record, error));
        }
        TRY(records_append(records, record, error));
    }
    return CAIRN_OK;
}

static Status solve_all(CairnSolver *solver, int count, const double *rhs, const double *x0,
                        double *x, CairnRecords *records, Error *error) {
    const System *const system = &solver->problem->system;
    const Index rows = system->matrix.rows;
    REQUIRE(count >= 0, CAIRN_ERROR_INPUT, "the number of right-hand sides is %d", count);
    REQUIRE(count <= 1 || rows == 0 || rhs != NULL, CAIRN_ERROR_INPUT,
            "the right-hand sides are missing");
    KrylovOptions krylov = solver->options.krylov;
    TRY(start_from_array(system, x0, count, &krylov, error));
    /* The listener may be gone, so it hears of no progress. */
    Audience audience = {solver->given, system_team(system), .lists_steps = solver->options.monitor,
                         .next_progress = INFINITY};
    audience_attend(&audience, &krylov);
    for (int first = 0; first < count; first += LANE_COUNT) {
        const Offset done = (Offset)first * rows;
        const KrylovOptions rest = krylov_options_after(&krylov, first, rows);
        TRY(solve_batch(solver, &rest, MIN(LANE_COUNT, count - first), done > 0 ? rhs + done : rhs,
                        done > 0 ? x + done : x, records, error));
    }
    return CAIRN_OK;
}

Status cairn_solver_solve_from(CairnSolver *solver, int count, const double *rhs, const double *x0,
                               double *x, CairnRecords *records, Error *error) {
    USE_THREADS(solver->options.threads);
    return team_settle(solver->problem->ranks.team,
                       solve_all(solver, count, rhs, x0, x, records, error), error);
}

Status cairn_solver_solve(CairnSolver *solver, const double *rhs, double *x, CairnRecords *records,
                          Error *error) {
    return cairn_solver_solve_from(solver, 1, rhs, NULL, x, records, error);
}

Status cairn_solver_solve_many(CairnSolver *solver, int count, const double *rhs, double *x,
                               CairnRecords *records, Error *error) {
    if (count > 0 && solver->problem->system.matrix.rows > 0 && rhs == NULL) {
        return team_settle(solver->problem->ranks.team,
                           FAIL(CAIRN_ERROR_INPUT, "the right-hand sides are missing"), error);
    }
    return cairn_solver_solve_from(solver, count, rhs, NULL, x, records, error);
}

void cairn_solver_set_monitor(CairnSolver *solver, CairnMonitor *monitor, void *context) {
    cairn_options_set_monitor(solver->given, monitor, context);
}

void cairn_solver_apply(CairnSolver *solver, const double *r, double *z) {
    USE_THREADS(solver->options.threads);
    const Preconditioner *const preconditioner = &solver->run.preconditioner;
    if (preconditioner->form == NULL) {
        operator_apply(&preconditioner->inverse, r, z);
        return;
    }
    plain_form_load(preconditioner->form, &solver->problem->system, r, solver->load);
    operator_apply(&preconditioner->inverse, solver->load, z);
    plain_form_complete(preconditioner->form, r, z);
}

bool cairn_solver_is_symmetric(const CairnSolver *solver) {
    const Preconditioner *const preconditioner = &solver->run.preconditioner;
    return preconditioner->symmetric &&
           (preconditioner->form == NULL || solver->problem->system.symmetric);
}

bool cairn_solver_is_linear(const CairnSolver *solver) {
    return solver->run.preconditioner.linear;
}

static int view_levels(const CairnSolver *solver, const Preconditioner *preconditioner,
                       LevelView views[MAX_LEVELS]) {
    return levels_view(system_in_plain_form(&solver->problem->system), preconditioner, views);
}

bool cairn_solver_describe_level(const CairnSolver *solver, int level, CairnLevel *info) {
    LevelView views[MAX_LEVELS];
    if (level < 0 || level >= view_levels(solver, &solver->run.preconditioner, views)) {
        return false;
    }
    const LevelView *const view = &views[level];
    const bool is_all = level == 0 && solver->run.preconditioner.hierarchy == NULL;
    *info = (CairnLevel){view->size.unknowns, view->size.nonzeros,
                         view->coarsening,    view->solver,
                         view->sweeps,        is_all ? solver->run.setup_seconds : view->seconds};
    return true;
}

/* A setup gives the same levels each time. */
static Status set_up_twin(CairnSolver *solver, Error *error) {
    USE_THREADS(solver->options.threads);
    const Run *const run = &solver->run;
    solver->opened = NULL;
    pool_release(&solver->opened_pool);
    Setup setup = next_setup(solver, &solver->opened_pool, solver->problem);
    setup.keeps_levels = true;
    Run twin = {.spec = run->switched_from != NULL ? run->preconditioner.name : run->spec,
                .own = run->own};
    TRY(run_require_setup(setup, &twin, error));
    solver->twin = twin.preconditioner;
    solver->opened = run->preconditioner.hierarchy;
    return CAIRN_OK;
}

Status cairn_solver_open_level(CairnSolver *solver, int level, CairnCsr *matrix,
                               CairnCoarsening *next, Error *error) {
    const Preconditioner *const present = &solver->run.preconditioner;
    REQUIRE(solver->problem->ranks.team == NULL, CAIRN_ERROR_INAPPLICABLE,
            "the levels are opened on one rank only");
    if (present->hierarchy != NULL && present->hierarchy != solver->opened) {
        TRY(set_up_twin(solver, error));
    }
    LevelView views[MAX_LEVELS];
    const int count =
        view_levels(solver, present->hierarchy != NULL ? &solver->twin : present, views);
    REQUIRE(level >= 0 && level < count, CAIRN_ERROR_INPUT, "level %d is outside 0..%d", level,
            count - 1);
    const LevelView *const view = &views[level];
    *matrix = caller_csr_view(&view->system.matrix);
    *next = (CairnCoarsening){caller_csr_view(&view->prolongation), view->prolongation.columns,
                              view->aggregates};
    return CAIRN_OK;
}
