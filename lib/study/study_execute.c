/* The two halves of a run's work, which the runner calls. */
#include "run/problem/problem_setup.h"
#include "study/checked_study.h"

#include <cairn/tasks.h>

/* The task reports progress itself, run by run. */
static void forward_note(void *context, CairnEvent event, const char *text) {
    if (event == CAIRN_EVENT_NOTE) {
        options_notify(*(const CairnOptions **)context, event, "%s", text);
    }
}

Status cairn_run_assemble(const CairnRun *run, CairnProblem **problem, Error *error) {
    SCRATCH_POOL(scratch);
    *problem = NULL;
    if (run->command == COMMAND_CONVERGE || run->is_trial || run->ranks > 1) {
        return CAIRN_OK;
    }
    CairnOptions *options = NULL;
    const CairnOptions *listening = run->study->options;
    TRY(run_build_options(&scratch, run, true, &options, error));
    cairn_options_listen(options, forward_note, &listening);
    TRY(cairn_problem_create(options, problem, error));
    if (!run->is_bare) {
        return CAIRN_OK;
    }
    CairnProblem *whole = *problem;
    const CairnCsr matrix = cairn_problem_matrix(whole);
    const Status status = cairn_problem_from_csr(&matrix, cairn_problem_rhs(whole), problem, error);
    cairn_problem_destroy(&whole);
    return status;
}

Status cairn_run_execute(const CairnRun *run, const CairnProblem *problem, CairnRecords *records,
                         Error *error) {
    SCRATCH_POOL(scratch);
    CairnOptions *options = NULL;
    TRY(run_build_options(&scratch, run, true, &options, error));
    if (run->is_trial) {
        json_t *record = NULL;
        TRY(problem_check_inputs(options, error));
        TRY(record_create(&scratch, &record, error));
        return records_append(records, record, error);
    }
    if (run->ranks > 1) {
        return run_launch(run, options, records, error);
    }
    if (run->command == COMMAND_SOLVE) {
        return cairn_solve(problem, options, NULL, records, error);
    }
    if (run->command == COMMAND_SPECTRUM) {
        return cairn_spectrum(problem, options, records, error);
    }
    const int first = cairn_records_count(records);
    TRY(cairn_converge(options, records, error));
    if (cairn_records_count(records) > first + 1) {
        json_array_remove(records_json(records), (size_t)first);
    }
    return CAIRN_OK;
}
