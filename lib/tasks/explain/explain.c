#include <cairn/tasks.h>

#include "core/threads.h"
#include "run/options/output_paths.h"
#include "run/race.h"
#include "system/bare/plain_form.h"
#include "tasks/explain/explain_page.h"
#include "tasks/explain/explain_record.h"
#include "tasks/explain/stopwatch.h"
#include "tasks/solution_file.h"

#include <string.h>

/* The whole method gets about as many steps as its solve took. */
enum { FEWEST_STEPS = 14, MOST_STEPS = 300 };

static const Setting output_settings[] = {
    {"report", SETTING_TEXT, 0, NULL, "also write an HTML page, with pictures of the slowest error",
     "FILE", 0, 0},
    {"out", SETTING_TEXT, 0, NULL, "write the slowest error: .vtu or .mtx", "FILE", 0, 0},
    {0},
};

static Status check_explain(const CairnOptions *options, Error *error) {
    TRY(run_options_check(options, error));
    TRY(check_output_option(options, "report", error));
    const char *const page = cairn_options_get(options, "report");
    const char *const out = cairn_options_get(options, "out");
    REQUIRE(page == NULL || out == NULL || !name_same_file(page, out), CAIRN_ERROR_INPUT,
            "--report and --out name the same file");
    return solution_file_check(options, NULL, error);
}

Status cairn_explain_options(CairnOptions **options, Error *error) {
    static const OptionSection output_section = {"Output", output_settings, NULL};
    static const OptionSection *const sections[] = {PROBLEM_SECTIONS, &method_section,
                                                    &krylov_section,  &threads_section,
                                                    &output_section,  NULL};
    static const OptionSet set = {sections, check_explain};
    return options_create(&set, options, error);
}

/* By a count of the solve's work, so that the factors do not depend on a clock. */
static double seconds_for_factorising(const Examination *seen, int iterations) {
    const double seconds_an_entry = 1e-8;
    return 0.005 + seconds_an_entry * iterations * (double)csr_entries(&seen->system->matrix);
}

static Status find_slowest_error(Pool *pool, int iterations, Examination *seen, Error *error) {
    double *mode = NULL;
    ALLOCATE(pool, mode, seen->system->matrix.rows);
    const Status status = contraction_examine(seen->system, seen->method,
                                              MAX(FEWEST_STEPS, MIN(iterations, MOST_STEPS)),
                                              &seen->whole, mode, error);
    if (status != CAIRN_OK) {
        return status == CAIRN_ERROR_FAILED ? CAIRN_OK : status;
    }
    seen->mode = mode;
    return error_place_find(pool, seen->system, mode, &seen->place, error);
}

/* Keeping the levels takes time that is not the method's, so a plain setup gives theirs. */
static Status time_setup(const CairnProblem *problem, Examination *seen, Error *error) {
    SCRATCH_POOL(scratch);
    Run run = {seen->spec, .own = seen->own};
    if (seen->levels.smoothed > 0) {
        TRY(run_setup((Setup){&scratch, .system = &problem->system}, &run, error));
    }
    LevelView views[MAX_LEVELS];
    const int count = run.is_set_up ? levels_view(seen->system, &run.preconditioner, views) : 0;
    for (int level = 0; level < count; level++) {
        seen->levels.views[level].seconds = views[level].seconds;
    }
    return CAIRN_OK;
}

/* Builds the method again, this time keeping its levels. Of `auto` that is its first choice. */
static Status examine(Pool *pool, const CairnProblem *problem, Examination *seen, Error *error) {
    Run *run = NULL;
    ALLOCATE(pool, run, 1);
    *run = (Run){seen->spec, .own = seen->own};
    TRY(run_setup((Setup){pool, &problem->system, .keeps_levels = true}, run, error));
    if (!run->is_set_up) {
        return CAIRN_OK;
    }
    seen->method = &run->preconditioner;
    if (seen->own == NULL && strncmp(seen->spec, "auto", strlen("auto")) == 0) {
        seen->spec = seen->method->name;
    }
    const int iterations = (int)cairn_record_integer(seen->record, "iterations");
    LevelFactors *const levels = &seen->levels;
    TRY(level_factors_measure(seen->system, seen->method, seconds_for_factorising(seen, iterations),
                              levels, error));
    TRY(time_setup(problem, seen, error));
    const bool is_exact = levels->count == 1 && is_direct_method(levels->views[0].solver);
    return is_exact ? CAIRN_OK : find_slowest_error(pool, iterations, seen, error);
}

static Status write_files(const CairnProblem *problem, const CairnOptions *options,
                          const Examination *seen, Error *error) {
    const char *const page = cairn_options_get(options, "report");
    const char *const out = cairn_options_get(options, "out");
    if (out != NULL && seen->mode == NULL) {
        options_notify(options, CAIRN_EVENT_NOTE, "%s is not written: there is no slowest error",
                       out);
    } else if (out != NULL) {
        TRY(solution_file_write(options, problem, (Vectors){seen->mode, 1, .are_modes = true},
                                error));
    }
    return page != NULL ? explain_page_save(seen->record, seen->mode != NULL ? &seen->place : NULL,
                                            page, error)
                        : CAIRN_OK;
}

Status cairn_explain(const CairnProblem *problem, const CairnOptions *options,
                     CairnRecords *records, Error *error) {
    SCRATCH_POOL(scratch);
    REQUIRE(problem->ranks.team == NULL, CAIRN_ERROR_INPUT,
            "explain runs on one rank, since it needs each level whole");
    REQUIRE(problem->system.matrix.rows > 0, CAIRN_ERROR_INPUT,
            "there are no unknowns, so nothing to explain");
    RunOptions run_options;
    TRY(run_options_read(&scratch, options, &run_options, error));
    TRY(solution_file_check(options, problem, error));
    TRY(check_output_option(options, "report", error));
    USE_THREADS(run_options.threads);
    const Stopwatch watch = stopwatch_start();
    double *x = NULL;
    ALLOCATE(&scratch, x, problem->system.matrix.rows);
    Contestant solve = {run_options.pc, .own = run_options.own};
    TRY(race(&scratch, problem, options, &solve, 1, x, error));
    pool_free(&scratch, x);

    const CairnRecord *const record = record_from_json(solve.record);
    Examination seen = {.system = system_in_plain_form(&problem->system),
                        .record = record,
                        .seconds =
                            fmin(cairn_record_real(record, "total_s"), stopwatch_read(watch)),
                        .krylov = run_options.krylov,
                        .spec = run_options.pc,
                        .own = run_options.own,
                        .whole = {.smallest = NAN, .largest = NAN}};
    Causes causes;
    Advice advice;
    options_notify(options, CAIRN_EVENT_PROGRESS, "measuring the levels of %s", seen.spec);
    TRY(examine(&scratch, problem, &seen, error));
    options_notify(options, CAIRN_EVENT_PROGRESS, "looking for causes");
    TRY(causes_find(&scratch, &seen, &causes, error));
    TRY(advice_find(&scratch, &problem->system, &seen, &causes, options, &advice, error));
    TRY(explain_record(&seen, &causes, &advice, solve.record, error));
    TRY(RECORD_SET(solve.record, real_field("explain_cost", stopwatch_read(watch) / seen.seconds)));
    TRY(write_files(problem, options, &seen, error));
    return records_append(records, solve.record, error);
}
