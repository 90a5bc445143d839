#include "support/command.h"

#include <stdio.h>
#include <string.h>

#define PAPER_PROBLEM                                                                              \
    "--problem dg-cube --penalty 10 --face-size sqrt-2area --norm preconditioned --threads 1"
#define PAPER_KEYS                                                                                 \
    "partitioner=bisection,counts=binary,weights=none,mix-regions=yes,smoother=sgs,coarse-size=1," \
    "count-products=yes"

/* A row of Dobrev's Tables 4.1 to 4.3, at levels 2 and 3. */
typedef struct {
    const char *method;
    int iterations[2];
    double v_complexity[2];
    double w_complexity[2];
    double setup_complexity[2];
} Row;

TEST(the_tables_of_chapter_4_are_reproduced) {
    static const Row rows[] = {
        {"agglom:theta=8,cycle=v,growth=2",
         {20, 26},
         {1.079, 1.081},
         {1.192, 1.210},
         {1.376, 1.382}},
        {"agglom:theta=8,cycle=w", {20, 24}, {1.079, 1.081}, {1.192, 1.210}, {1.376, 1.382}},
        {"agglom-sa:theta=8,cycle=v", {20, 22}, {1.103, 1.121}, {1.301, 1.426}, {1.972, 2.557}},
        {"agglom-sa:theta=16,cycle=v", {20, 24}, {1.079, 1.084}, {1.186, 1.215}, {1.580, 1.712}},
        {"agglom-sa:theta=32,cycle=w", {20, 24}, {1.071, 1.073}, {1.154, 1.164}, {1.501, 1.562}},
    };
    for (const Row *row = rows; row < rows + COUNT_OF(rows); row++) {
        for (int i = 0; i < 2; i++) {
            const json_t *const records = cairn_records(
                pool, "solve " PAPER_PROBLEM " --refine %d --pc %s," PAPER_KEYS "%s", i + 2,
                row->method, strstr(row->method, "-sa") != NULL ? ",smoothing=unscaled" : "");
            assert_between(number_in(records, 0, "iterations") - row->iterations[i], -2, 2);
            assert_between(number_in(records, 0, "operator_complexity") - row->v_complexity[i],
                           -0.01, 0.01);
            assert_between(number_in(records, 0, "w_complexity") - row->w_complexity[i], -0.03,
                           0.03);
            assert_close(number_in(records, 0, "setup_complexity"), row->setup_complexity[i], 0.05);
        }
    }
}

TEST(every_space_agrees_with_the_direct_solve) {
    static const char *const problems[] = {
        "--problem square --refine 4 --kappa 2=1e6",
        "--problem square --refine 3 --kappa 2=1e-6 --space p2",
        "--problem cube --refine 1 --kappa 2=1e6 --space cr",
        "--problem dg-fichera --refine 2 --kappa 2=1e-6",
        "--box 50,40 --space q1 --kappa '1+1e5*(x>0.4)'",
        "--box 29,20 --space rt",
        "--box 30,30 --space dg0",
        "--box 16,16 --space dg2",
    };
    for (int i = 0; i < COUNT_OF(problems); i++) {
        const json_t *const records = cairn_records(
            pool,
            "compare %s --pc cholmod --pc agglom --pc agglom-sa --pc agglom-sa:finest=partitioned "
            "--pc agglom-sa:via=constants --pc agglom:via=continuous --pc agglom:finest=grown",
            problems[i]);
        for (size_t run = 0; run < 7; run++) {
            assert_close(number_in(records, run, "energy"), number_in(records, 0, "energy"), 1e-7);
            assert_between(number_in(records, run, "iterations"), 0, 70);
            assert_true(strcmp(text_in(records, run, "pc"), "cholmod") == 0 ||
                        number_in(records, run, "levels") >= 2);
        }
    }
}

TEST(iterations_grow_slowly_under_refinement) {
    static const struct {
        const char *run;
        int levels[2];
        int most;
    } cases[] = {
        {"--problem square --kappa 2=1e4 --pc agglom-sa:finest=partitioned", {4, 6}, 40},
        {"--problem square --kappa 2=1e4 --pc agglom-sa", {4, 6}, 16},
        {"--problem cube --kappa 2=1e4 --pc agglom-sa", {2, 3}, 16},
        {"--problem dg-fichera --kappa 2=1e-6 --pc agglom-sa", {2, 3}, 25},
        {"--problem channels --box 32,32 --feature-size 0.2 --contrast 1e8 --pc agglom-sa",
         {0, 2},
         22},
    };
    for (int c = 0; c < COUNT_OF(cases); c++) {
        double iterations[2];
        for (int i = 0; i < 2; i++) {
            iterations[i] = number_in(
                cairn_records(pool, "solve %s --refine %d", cases[c].run, cases[c].levels[i]), 0,
                "iterations");
        }
        assert_between(iterations[1], 1, MIN(cases[c].most, 1.5 * iterations[0]));
    }
}

TEST(the_keys_of_the_partitioner_select_it) {
    static const char *const keys[] = {"theta=8",      "partitioner=rough", "jump=30",
                                       "weights=area", "counts=binary",     "smoothing=unscaled"};
    const char *const run = "solve --box 12,12 --space dg1 --threads 1 --pc %s%s";
    for (int i = 0; i < COUNT_OF(keys); i++) {
        const json_t *const records = cairn_records(pool, run, "agglom-sa:", keys[i]);
        assert_non_null(
            strstr(text_in(records, 0, "settings"), "finest=partitioned,via=constants"));
    }
    const json_t *const plain = cairn_records(pool, run, "agglom-sa:", "coarse-size=5");
    const json_t *const pasted = cairn_records(pool, run, text_in(plain, 0, "settings"), "");
    assert_non_null(strstr(text_in(pasted, 0, "settings"), "finest=grown,via=continuous"));
    assert_close(number_in(pasted, 0, "residual"), number_in(plain, 0, "residual"), 0);
    assert_refused(pool, "need finest=partitioned", run, "agglom-sa:", "finest=grown,jump=5");
    assert_refused(pool, "needs finest=grown", run,
                   "agglom-sa:", "finest=partitioned,largest-graph=9");
}

/* Squares of 4 x 4 cells, or as many agglomerates scattered over the whole mesh. */
static const char *label_file(Pool *pool, bool scattered) {
    char text[4 * 1024];
    size_t length = 0;
    for (int cell = 0; cell < 1024; cell++) {
        const int label = scattered ? cell * 37 % 64 : cell % 32 / 4 + 8 * (cell / 128);
        length += snprintf(text + length, sizeof text - length, "%d\n", label - 5);
    }
    return temporary_file(pool, "labels.txt", text, length);
}

TEST(good_labels_give_a_better_solver_than_bad_ones) {
    double iterations[2];
    for (int scattered = 0; scattered < 2; scattered++) {
        const json_t *const records =
            cairn_records(pool, "solve --box 32,32 --space q1 --pc agglom-sa:labels=%s",
                          label_file(pool, scattered));
        iterations[scattered] = number_in(records, 0, "iterations");
    }
    assert_between(iterations[0], 1, 0.7 * iterations[1]);
    assert_refused(pool, "1024 lines of labels for a mesh of 900 cells",
                   "solve --box 30,30 --space q1 --pc agglom:labels=%s", label_file(pool, false));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tables_of_chapter_4_are_reproduced),
        cmocka_unit_test(every_space_agrees_with_the_direct_solve),
        cmocka_unit_test(iterations_grow_slowly_under_refinement),
        cmocka_unit_test(the_keys_of_the_partitioner_select_it),
        cmocka_unit_test(good_labels_give_a_better_solver_than_bad_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
