#include "run/more_solves.h"

#include "core/random.h"

Status solves_count(const CairnProblem *problem, const RunOptions *options, int *count,
                    Error *error) {
    REQUIRE(problem->more_columns == 0 || options->solves == 1, CAIRN_ERROR_INPUT,
            "--solves cannot be combined with a --rhs file of several columns");
    *count = problem->more_columns + options->solves;
    return CAIRN_OK;
}

static Status draw_rhs(const System *system, int number, double *rhs, Error *error) {
    SCRATCH_POOL(scratch);
    double *amounts = NULL;
    ALLOCATE(&scratch, amounts, system->null_space.count);
    Random random = {(uint64_t)number + ((uint64_t)system_share(system).first << 32)};
    for (Index i = 0; i < system->matrix.rows; i++) {
        rhs[i] = random_real(&random, -1, 1);
    }
    TRY(team_check(system_team(system), error));
    null_space_project(&system->null_space, rhs, amounts);
    return CAIRN_OK;
}

Status run_more_solves(Pool *pool, const CairnProblem *problem, const KrylovOptions *options,
                       int count, double *solutions, Run *run, Error *error) {
    SCRATCH_POOL(scratch);
    System system = problem->system;
    const Index rows = system.matrix.rows;
    double *drawn = NULL;
    double *x = NULL;
    ALLOCATE(&scratch, drawn, count > 1 ? rows : 0);
    ALLOCATE(&scratch, x, count > 1 ? rows : 0);
    for (int number = 1; number < count && run_solved(run); number++) {
        if (problem->more_columns == 0) {
            TRY(draw_rhs(&system, number, drawn, error));
        }
        system.rhs =
            problem->more_columns > 0 ? problem->system.rhs + (Offset)number * rows : drawn;
        const Run before = *run;
        TRY(run_iterate(pool, &system, options,
                        solutions != NULL ? solutions + (Offset)(number - 1) * rows : x, run,
                        error));
        run->solves = number + 1;
        run->all_iterations += before.all_iterations;
        run->solve_seconds += before.solve_seconds;
        run->sent_bytes += before.sent_bytes;
        run->sent_messages += before.sent_messages;
        if (run_solved(run)) {
            run->result = before.result;
        }
    }
    return CAIRN_OK;
}
