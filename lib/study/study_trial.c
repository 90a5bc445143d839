/* The checks of a study that need its meshes and matrices. They go through the runner, since
 * reading a mesh starts OpenMP and may exceed a limit. */
#include "study/checked_study.h"

#include "run/records/results.h"
#include "study/checksum.h"

#include <string.h>

/* Equal for runs that read the same input and name the same regions and boundaries. */
static uint64_t trial_key(const CairnRun *run) {
    uint64_t key = CHECKSUM_START;
    for (int i = 0; i < run->point.count; i++) {
        const StudyLine *const line = &run->point.choices[i].line;
        const char *const equals = strchr(line->value, '=');
        if (key_names_inputs(line->key) || key_shapes_mesh(line->key)) {
            key = checksum_text(checksum_text(key, line->key), line->value);
        } else if (equals != NULL && is_problem_option(line->key)) {
            key = checksum_bytes(checksum_text(key, line->key), line->value,
                                 (size_t)(equals - line->value));
        }
    }
    return key;
}

Status study_try_inputs(Pool *pool, const Study *study, CairnRunner runner, Error *error) {
    SCRATCH_POOL(scratch);
    json_t *const seen = json_object();
    TRY(json_keep(&scratch, seen, error));
    CairnRun *trials = NULL;
    Offset capacity = 0;
    int count = 0;
    for (int i = 0; i < study->count; i++) {
        CairnRun trial = study->runs[i];
        trial.is_trial = true;
        trial.problem_key = checksum_text(trial_key(&trial), "trial");
        int first = 0;
        TRY(first_seen(seen, trial.problem_key, i, &first, error));
        if (first == i) {
            RESERVE(pool, trials, capacity, count + 1);
            trials[count++] = trial;
        }
    }
    for (int i = 0; i < count; i++) {
        const CairnJob job = run_job(&trials[i]);
        CairnJobResult result = {0};
        TRY(runner.carry_out(runner.context, &job, &result, error));
        /* A crash or a limit is left to the runs, whose records then tell of it. */
        if (result.end == CAIRN_JOB_ERROR) {
            error_set(error, CAIRN_ERROR_INPUT, "%s", result.text);
            return run_locate_error(job.run, error);
        }
    }
    return CAIRN_OK;
}
