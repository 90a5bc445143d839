#include <cairn/tasks.h>

#include "core/threads.h"
#include "linalg/vector.h"
#include "run/more_solves.h"
#include "run/race.h"
#include "tasks/solution_file.h"

static const Setting out_settings[] = {
    {"out", SETTING_TEXT, 0, NULL,
     "write the solution: a .vtu or .pvtu file for ParaView, or the unknowns as a .mtx vector",
     "FILE", 0, 0},
    {0},
};

static Status check_solve(const CairnOptions *options, Error *error) {
    TRY(run_options_check(options, error));
    return solution_file_check(options, NULL, error);
}

Status cairn_solve_options(CairnOptions **options, Error *error) {
    static const OptionSection out_section = {"Output", out_settings, NULL};
    static const OptionSection *const sections[] = {
        PROBLEM_SECTIONS,  &method_section,  &krylov_section,
        &steering_section, &threads_section, &timing_section,
        &out_section,      &detail_section,  NULL};
    static const OptionSet set = {sections, check_solve};
    return options_create(&set, options, error);
}

static Status solve(const CairnProblem *problem, const CairnOptions *options, double *x,
                    CairnRecords *records, Error *error) {
    SCRATCH_POOL(scratch);
    RunOptions run_options;
    TRY(run_options_read(&scratch, options, &run_options, error));
    TRY(solution_file_check(options, problem, error));
    const char *const path = cairn_options_get(options, "out");
    const Index rows = problem->system.matrix.rows;
    int solves = 0;
    TRY(solves_count(problem, &run_options, &solves, error));
    Contestant contestant = {.spec = run_options.pc, .own = run_options.own};
    double *all = x;
    if (x == NULL || (path != NULL && solves > 1)) {
        ALLOCATE(&scratch, all, (Offset)rows * (path != NULL ? solves : 1));
        contestant.more_solutions = path != NULL ? all + rows : NULL;
    }
    TRY(race(&scratch, problem, options, &contestant, 1, all, error));
    if (x != NULL && x != all) {
        vector_copy(rows, all, x);
    }
    TRY(records_append(records, contestant.record, error));
    if (path == NULL) {
        return CAIRN_OK;
    }
    if (!contestant.has_answer) {
        options_notify(options, CAIRN_EVENT_NOTE, "%s is not written: there is no solution", path);
        return CAIRN_OK;
    }
    USE_THREADS(run_options.threads);
    const int solved = (int)cairn_record_integer(record_from_json(contestant.record), "solves");
    return solution_file_write(options, problem, (Vectors){all, solved, false}, error);
}

Status cairn_solve(const CairnProblem *problem, const CairnOptions *options, double *x,
                   CairnRecords *records, Error *error) {
    return team_settle(problem->ranks.team, solve(problem, options, x, records, error), error);
}
