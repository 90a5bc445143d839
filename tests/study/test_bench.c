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
    static const double times[] = {9, 4, 4.5, 7, 99, /* rounds of ours, sgs and jacobi: */
                                   1, 8, 6,   2, 8,  1, 9, 8, 7};
    Script *const script = context;
    assert_in_range(script->turns, 0, COUNT_OF(times) - 1);
    const Choice *const method =
        point_find(&job->run->point, job->run->is_baseline ? "baseline" : "pc");
    const double seconds = times[script->turns];
    const bool is_stopped = job->run_seconds > 0 && seconds > job->run_seconds;
    script->order[script->turns++] = (char)(method->line.value[0] - (is_stopped ? 'a' - 'A' : 0));
    snprintf(script->record, sizeof script->record,
             "{\"status\":\"converged\",\"requested\":\"%s\",\"total_s\":%g}", method->line.value,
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
    assert_string_equal(script.order, "nsjcBnsjnsjnsj");
    const CairnRecord *const record = cairn_records_at(records, 0);
    assert_string_equal(cairn_record_text(record, "baseline_requested"), "jacobi");
    assert_close(cairn_record_real(record, "ratio"), 6.0 / 2, 1e-15);
    assert_string_equal(cairn_record_text(record, "verdict"), "miss");
    cairn_records_destroy(&records);
    cairn_options_destroy(&options);
}

/* The time grows with each key that is not as in the fastest setting. Counts the runs of baselines
 * in each section. */
static CairnStatus pretend_valley(void *context, const CairnJob *job, CairnJobResult *result,
                                  CairnError *error) {
    (void)error;
    static const char *const fastest[] = {"relax=l1-sgs", "aggressive=0", "threshold=0.5", "pmis"};
    static char record[256];
    const char *const spec =
        point_find(&job->run->point, job->run->is_baseline ? "baseline" : "pc")->line.value;
    double seconds = job->run->is_baseline ? 10 : 1;
    for (int i = 0; job->run->is_baseline && i < COUNT_OF(fastest); i++) {
        seconds += strstr(spec, fastest[i]) == NULL ? 2 : 0;
    }
    ((int *)context)[job->run->section] += job->run->is_baseline;
    snprintf(record, sizeof record,
             "{\"status\":\"limited\",\"residual\":3e-8,\"requested\":\"%s\",\"total_s\":%g}", spec,
             seconds);
    *result = (CairnJobResult){.text = record, .run_seconds = seconds};
    return CAIRN_OK;
}

TEST(a_large_family_is_searched_once_for_each_system) {
    const SweepFiles files = sweep_files(
        pool, "$r = gs | l1-sgs\n$c = hmis | pmis\n$a = 1 | 2 | 0\n$t = 0.25 | 0.5 | 0.8\n"
              "baseline = boomeramg:relax=$r,aggressive=$a,threshold=$t,coarsen=$c\n"
              "box = 2,2\npc = none\n[first]\n[same]\nbare = yes\n[other]\nrtol = 1e-4\n");
    for (int exhaustive = 0; exhaustive <= 1; exhaustive++) {
        CairnOptions *options = NULL;
        CairnRecords *records = NULL;
        int runs[3] = {0};
        assert_ok(cairn_bench_options(&options, error));
        assert_ok(cairn_options_set(options, "exhaustive", exhaustive ? "yes" : "no", error));
        assert_ok(cairn_records_create(&records, error));
        assert_ok(
            cairn_bench(files.study, options, (CairnRunner){pretend_valley, runs}, records, error));
        for (int i = 0; i < COUNT_OF(runs); i++) {
            const CairnRecord *const record = cairn_records_at(records, i);
            assert_string_equal(cairn_record_text(record, "baseline_requested"),
                                "boomeramg:relax=l1-sgs,aggressive=0,threshold=0.5,coarsen=pmis");
            assert_string_equal(cairn_record_text(record, "verdict"), "shown");
            assert_string_equal(cairn_record_text(record, "baseline_status"), "limited");
            assert_close(cairn_record_real(record, "baseline_residual"), 3e-8, 0);
            assert_in_range(runs[i] - 3, exhaustive ? 36 : 1, exhaustive ? 36 : i == 1 ? 1 : 20);
        }
        assert_int_equal(runs[2], runs[0]);
        cairn_records_destroy(&records);
        cairn_options_destroy(&options);
    }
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
        cmocka_unit_test(a_large_family_is_searched_once_for_each_system),
        cmocka_unit_test(the_suite_runs_shrunken_and_skips_what_lacks_its_input),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
