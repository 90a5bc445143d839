#include "report/samples.h"

TEST(numbers_are_sorted_and_failed_runs_keep_their_place) {
    const char *const study = sample_study(pool, 2, "bpx");
    assert_string_equal(REPORT(study, "rows", "refine,contrast"),
                        "| refine | contrast | gmg | amg |    bpx |\n"
                        "|--------|----------|----:|----:|-------:|\n"
                        "| 1      | 1        |   9 |  13 |     30 |\n"
                        "| 1      | 100      |   9 |  14 |     30 |\n"
                        "| 1      | 1e4      |   9 |  17 |     30 |\n"
                        "| 2      | 1        |  10 |  14 |     60 |\n"
                        "| 2      | 100      |  10 |  15 |     60 |\n"
                        "| 2      | 1e4      |  10 |  18 | failed |\n");
    assert_contains(REPORT(study, "format", "csv"), "\"cube, refine=1, contrast=100\",9,14,30\n");
}

TEST(records_that_share_a_cell_follow_the_chosen_rule) {
    const char *const study = sample_study(pool, 2, "bpx");
    const char *const cases[][2] = {{"median", "refine,gmg,amg,bpx\n1,9,14,30\n2,10,15,failed\n"},
                                    {"min", "refine,gmg,amg,bpx\n1,9,13,30\n2,10,14,failed\n"},
                                    {"max", "refine,gmg,amg,bpx\n1,9,17,30\n2,10,18,failed\n"},
                                    {"count", "refine,gmg,amg,bpx\n1,3,3,3\n2,3,3,3\n"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_string_equal(
            REPORT(study, "rows", "refine", "format", "csv", "combine", cases[i][0]), cases[i][1]);
    }
    assert_contains(REPORT(study, "rows", "refine", "format", "csv", "value", "status"),
                    "2,converged,converged,(differs)\n");
}

TEST(latex_has_powers_of_ten_and_csv_every_digit) {
    const char *const path = sample_lines(
        pool, (const char *[]){"'pc':'a','status':'converged','refine':1,'l2_error':1.23456e-5",
                               "'pc':'a','status':'limited','refine':2,'l2_error':0.5",
                               "'pc':'b','status':'max_iterations','refine':2,'l2_error':1", NULL});
    assert_string_equal(
        REPORT(path, "rows", "pc", "columns", "refine", "value", "l2_error", "format", "latex"),
        "\\begin{tabular}{lrr}\n\\hline\n"
        "pc  &            refine=1 &        refine=2 \\\\\n\\hline\n"
        "a   & $1.23\\times10^{-5}$ &           0.500 \\\\\n"
        "b   &                     & max\\_iterations \\\\\n"
        "\\hline\n\\end{tabular}\n");
    assert_contains(REPORT(path, "rows", "refine", "value", "l2_error", "format", "csv"),
                    "1,1.23456e-05,\n");
}

TEST(awkward_names_stay_text) {
    const char *const study = sample_study(pool, 1, awkward_name);
    assert_contains(REPORT(study, "format", "csv"), ",\"'=\"\"a'<b>`c`\n@d_%&|\\\"\n");
    assert_contains(REPORT(study, "format", "markdown"),
                    "| =\"a'&lt;b&gt;\\`c\\`<br>\\@d\\_%&amp;\\|\\\\ |\n");
    assert_contains(REPORT(study, "format", "latex"),
                    "& =\\texttt{\\char34}a\\textquotesingle{}\\textless{}b\\textgreater{}"
                    "\\textasciigrave{}c\\textasciigrave{} @d\\_\\%\\&\\textbar{}\\textbackslash{} "
                    "\\\\\n");
}

TEST(the_last_record_of_a_run_counts) {
    const char *const path = sample_lines(
        pool, (const char *[]){"'run':'1','pc':'a','status':'failed'",
                               "'run':'1','pc':'a','status':'converged','iterations':7", NULL});
    assert_string_equal(REPORT(path, "format", "csv"), "case,a\nproblem,7\n");
}

TEST(the_steps_of_a_spectrum_are_not_mixed_with_iterations) {
    const char *const path = sample_lines(
        pool,
        (const char *[]){"'run':'1','problem_id':'1','pc':'a','status':'converged','iterations':7",
                         "'run':'2','problem_id':'1','pc':'a','status':'converged','iterations':99,"
                         "'lambda_max':2",
                         NULL});
    assert_string_equal(REPORT(path, "format", "csv"), "case,a\nproblem,7\n");
    assert_string_equal(REPORT(path, "format", "csv", "value", "lambda_max"),
                        "case,a\nproblem,2\n");
}

TEST(bad_requests_name_their_cause) {
    const char *const study = sample_study(pool, 1, "bpx");
    const char *const cases[][3] = {
        {"rows", "refine,contrst", "--rows: unknown field 'contrst'; did you mean 'contrast'?"},
        {"columns", "pc,", "--columns: unknown field ''"},
        {"value", "iteration", "--value: unknown field 'iteration'; did you mean 'iterations'?"},
        {"out", "report.pdf", "does not end in .html"},
        {"title", "A table", "--title is for the page"}};
    const char *text = NULL;
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const char *const options[] = {cases[i][0], cases[i][1], NULL};
        assert_fails(report_on(pool, study, options, &text, error), CAIRN_ERROR_INPUT, cases[i][2]);
    }
    const char *const overwriting[] = {"out", study, "format", "csv", NULL};
    assert_fails(report_on(pool, study, overwriting, &text, error), CAIRN_ERROR_INPUT, "overwrite");
}

TEST(files_without_runs_are_refused) {
    const char *const cases[][2] = {
        {temporary_file(pool, "empty.jsonl", "", 0), "empty.jsonl holds no records"},
        {sample_lines(pool, (const char *[]){"'dim':3", NULL}), "lines.jsonl: a record has no"},
        {sample_lines(pool, (const char *[]){"'pc':'a','status':'failed'", NULL}),
         "unknown field 'iterations'"},
        {sample_lines(pool, (const char *[]){"'pc':'a','status':'failed','iterations':null", NULL}),
         "no record has a value for 'iterations'"}};
    const char *text = NULL;
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_fails(report_on(pool, cases[i][0], (const char *[]){NULL}, &text, error),
                     CAIRN_ERROR_INPUT, cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_sorted_and_failed_runs_keep_their_place),
        cmocka_unit_test(records_that_share_a_cell_follow_the_chosen_rule),
        cmocka_unit_test(latex_has_powers_of_ten_and_csv_every_digit),
        cmocka_unit_test(awkward_names_stay_text),
        cmocka_unit_test(the_last_record_of_a_run_counts),
        cmocka_unit_test(the_steps_of_a_spectrum_are_not_mixed_with_iterations),
        cmocka_unit_test(bad_requests_name_their_cause),
        cmocka_unit_test(files_without_runs_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
