#include <cairn/tasks.h>

#include "api/race.h"
#include "api/solution_file.h"
#include "api/threads.h"

#include <string.h>

static const Setting out_settings[] = {
    {"out", SETTING_TEXT, 0, NULL,
     "write the solution: a .vtu or .pvtu file for ParaView, or the unknowns as a .mtx vector",
     "FILE", 0, 0},
    {0},
};

static Status check_out(const CairnOptions *options, bool on_mesh, Error *error) {
    const char *const path = cairn_options_get(options, "out");
    if (path != NULL && solution_file_check(path, on_mesh, error) != CAIRN_OK) {
        return error_prefix(error, "--out");
    }
    return check_output_option(options, "out", error);
}

static Status check_solve(const CairnOptions *options, Error *error) {
    TRY(run_options_check(options, error));
    return check_out(options, cairn_options_get(options, "matrix") == NULL, error);
}

Status cairn_solve_options(CairnOptions **options, Error *error) {
    static const OptionSection out_section = {"Output", out_settings, NULL};
    static const OptionSection *const sections[] = {
        PROBLEM_SECTIONS, &method_section, &krylov_section, &threads_section,
        &timing_section,  &out_section,    &detail_section, NULL};
    static const OptionSet set = {sections, check_solve};
    return options_create(&set, options, error);
}

static Status solve(const CairnProblem *problem, const CairnOptions *options, double *x,
                    CairnRecords *records, Error *error) {
    SCRATCH_POOL(scratch);
    RunOptions run_options;
    TRY(run_options_read(&scratch, options, &run_options, error));
    TRY(check_out(options, problem->system.space != NULL, error));
    const char *const path = cairn_options_get(options, "out");
    if (path != NULL) {
        TRY(solution_file_check_ranks(path, problem, options, error));
    }
    if (x == NULL) {
        ALLOCATE(&scratch, x, problem->system.matrix.rows);
    }
    Contestant contestant = {.spec = run_options.pc};
    TRY(race(&scratch, problem, options, &contestant, 1, x, error));
    TRY(records_append(records, contestant.record, error));
    const char *const status = cairn_record_text(record_from_json(contestant.record), "status");
    if (problem->system.space == NULL && strcmp(status, "not_spd") == 0) {
        options_notify(options, CAIRN_EVENT_NOTE,
                       "for an indefinite matrix try --pc lu, or --pc none --krylov gmres");
    }
    if (path == NULL) {
        return CAIRN_OK;
    }
    if (!contestant.has_answer) {
        options_notify(options, CAIRN_EVENT_NOTE, "%s is not written: there is no solution", path);
        return CAIRN_OK;
    }
    options_notify(options, CAIRN_EVENT_PROGRESS, "writing %s", path);
    USE_THREADS(run_options.threads);
    return solution_file_write(path, problem, x, error);
}

Status cairn_solve(const CairnProblem *problem, const CairnOptions *options, double *x,
                   CairnRecords *records, Error *error) {
    return team_settle(problem->ranks.team, solve(problem, options, x, records, error), error);
}
