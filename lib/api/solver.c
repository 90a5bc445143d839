#include <cairn/solver.h>

#include "api/run.h"
#include "api/threads.h"

struct CairnSolver {
    Pool pool; /* owns this struct too */
    const CairnProblem *problem;
    RunOptions options;
    Run run;
};

static Status set_up(CairnSolver *solver, const CairnOptions *options, Error *error) {
    TRY(run_options_read(&solver->pool, options, &solver->options, error));
    USE_THREADS(solver->options.threads);
    Run *const run = &solver->run;
    TRY(run_setup(&solver->pool, &solver->problem->system, solver->options.pc, 0, run, error));
    if (!run->is_set_up) {
        *error = run->failure;
        return error_prefix(error, "%s", solver->options.pc);
    }
    return CAIRN_OK;
}

Status cairn_solver_create(const CairnProblem *problem, const CairnOptions *options,
                           CairnSolver **solver, Error *error) {
    Pool pool = {0};
    *solver = NULL;
    ALLOCATE(&pool, *solver, 1);
    **solver = (CairnSolver){.pool = pool, .problem = problem};
    const Status status = team_settle(problem->ranks.team, set_up(*solver, options, error), error);
    if (status != CAIRN_OK) {
        cairn_solver_destroy(solver);
    }
    return status;
}

void cairn_solver_destroy(CairnSolver **solver) {
    if (*solver != NULL) {
        Pool pool = (*solver)->pool;
        pool_release(&pool);
        *solver = NULL;
    }
}

static Status solve(CairnSolver *solver, const double *rhs, double *x, CairnRecords *records,
                    Error *error) {
    SCRATCH_POOL(scratch);
    USE_THREADS(solver->options.threads);
    System system = solver->problem->system;
    if (rhs != NULL) {
        TRY(copy_rhs(&scratch, system.matrix.rows, rhs, &system.rhs, error));
    }
    Run run = solver->run;
    TRY(run_iterate(&scratch, &system, &solver->options.krylov, x, &run, error));
    json_t *record = NULL;
    TRY(run_record(&scratch, solver->problem, &solver->options, &run, &record, error));
    if (rhs == NULL && run.has_iterated) {
        TRY(run_record_errors(solver->problem, x, record, error));
    }
    return records_append(records, record, error);
}

Status cairn_solver_solve(CairnSolver *solver, const double *rhs, double *x, CairnRecords *records,
                          Error *error) {
    return team_settle(solver->problem->ranks.team, solve(solver, rhs, x, records, error), error);
}

void cairn_solver_apply(CairnSolver *solver, const double *r, double *z) {
    USE_THREADS(solver->options.threads);
    operator_apply(&solver->run.preconditioner.inverse, r, z);
}

bool cairn_solver_is_symmetric(const CairnSolver *solver) {
    return solver->run.preconditioner.symmetric;
}

bool cairn_solver_is_linear(const CairnSolver *solver) {
    return solver->run.preconditioner.linear;
}
