/* The rule of the speed suite, with a runner that makes its times up. */
#include "study/checked_study.h"
#include "study/study_testing.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    char order[64]; /* the initial of each method that ran; a capital if it was stopped */
    int turns;
    char record[128];
} Script;

/* `none` is ours. Of the baselines `sgs` leads the screening, and `jacobi` wins the final. */
static CairnStatus pretend(void *context, const CairnJob *job, CairnJobResult *result,
                           CairnError *error) {
    (void)error;
    static const double times[] = {9,  30, 4,  5, 7, 99, /* rounds of ours, sgs and jacobi: */
                                   50, 50, 50, 1, 8, 6,  2, 8, 1, 9, 8, 7};
    Script *const script = context;
    assert_in_range(script->turns, 0, COUNT_OF(times) - 1);
    const Choice *const method =
        point_find(&job->run->point, job->run->is_baseline ? "baseline" : "pc");
    const double seconds = times[script->turns];
    const bool is_stopped = job->run_seconds > 0 && seconds > job->run_seconds;
    script->order[script->turns++] = (char)(method->line.value[0] - (is_stopped ? 'a' - 'A' : 0));
    snprintf(script->record, sizeof script->record,
             "{\"status\":\"converged\",\"requested\":\"%s\",\"total_s\":%.0f}", method->line.value,
             seconds);
    *result = (CairnJobResult){.end = is_stopped ? CAIRN_JOB_TIME_LIMIT : CAIRN_JOB_RECORDED,
                               .text = script->record,
                               .run_seconds = seconds};
    return CAIRN_OK;
}

TEST(the_ratio_is_that_of_the_medians_of_the_final) {
    const SweepFiles files = sweep_files(pool, "box = 2,2\npc = none\nrequired = 3.5\n"
                                               "baseline = sgs | jacobi | cholmod | boomeramg\n");
    CairnOptions *options = NULL;
    CairnRecords *records = NULL;
    Script script = {0};
    assert_ok(cairn_bench_options(&options, error));
    assert_ok(cairn_records_create(&records, error));
    assert_ok(cairn_bench(files.study, options, (CairnRunner){pretend, &script}, records, error));
    assert_string_equal(script.order, "nssjcBnsjnsjnsjnsj");
    const CairnRecord *const record = cairn_records_at(records, 0);
    assert_string_equal(cairn_record_text(record, "baseline_requested"), "jacobi");
    assert_close(cairn_record_real(record, "ratio"), 6.0 / 2, 1e-15);
    assert_string_equal(cairn_record_text(record, "verdict"), "miss");
    cairn_records_destroy(&records);
    cairn_options_destroy(&options);
}

TEST(the_suite_runs_shrunken_and_skips_what_lacks_its_input) {
    const CommandResult result =
        run_cairn(pool, "bench square-bare part --set refine=1 --inputs %s --format json",
                  temporary_path(pool, "none"));
    assert_int_equal(number_in(result.records, 0, "unknowns"), 49);
    assert_close(number_in(result.records, 0, "ratio"),
                 number_in(result.records, 0, "baseline_total_s") /
                     number_in(result.records, 0, "total_s"),
                 1e-12);
    assert_string_equal(text_in(result.records, 1, "verdict"), "skipped");
    assert_non_null(strstr(text_in(result.records, 1, "reason"), "gmsh -3"));
    assert_refused(pool, "did you mean 'cube'", "bench cbue");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_ratio_is_that_of_the_medians_of_the_final),
        cmocka_unit_test(the_suite_runs_shrunken_and_skips_what_lacks_its_input),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
