/* Interface problems through the real command: errors, iteration counts, warnings and refusals. */
#include "core/random.h"
#include "core/text.h"
#include "support/command.h"

#include <math.h>
#include <string.h>

static const char *const spaces[] = {"p1", "q1", "cr", "rt"};

/* The errors at n = 64 come from an independent calculation in SciPy. */
TEST(errors_match_the_check_values) {
    const struct {
        const char *problem;
        double l2;
        double h1;
    } cases[] = {
        {"cubic --edge-terms pointwise --penalty 0.7", 9.149e-4, 8.515e-2},
        {"cubic", 1.048e-3, 8.718e-2},
        {"cubic --space q1", 9.784e-4, 8.738e-2},
        {"cubic --space rt --edge-terms none", 5.070e-4, 6.188e-2},
        {"circle", 1.196e-3, 9.750e-2},
        {"circle --space cr --edge-terms none", 5.464e-4, 8.046e-2},
        {"heart", 5.836e-4, 3.737e-2},
        {"heart --space q1", 5.088e-4, 3.307e-2},
        {"dipole --edge-terms none", 1.347e-3, 1.017e-1},
        {"dipole", 3.182e-4, 3.156e-2},
        {"dipole --space q1", 1.119e-4, 1.846e-2},
        {"dipole --space cr --edge-terms none", 3.595e-3, 3.299e-1},
        {"dipole --space cr", 3.374e-4, 3.028e-2},
        {"dipole --space rt", 1.843e-4, 1.822e-2},
    };
    for (int k = 0; k < COUNT_OF(cases); k++) {
        const json_t *const records =
            cairn_records(pool, "solve --refine 3 --threads 1 --pc cholmod --problem interface-%s",
                          cases[k].problem);
        assert_close(number_in(records, 0, "l2_error"), cases[k].l2, 0.002);
        assert_close(number_in(records, 0, "h1_error"), cases[k].h1, 0.002);
    }
}

static void assert_optimal_orders(Pool *pool, const char *problem, const char *space) {
    const json_t *const records =
        cairn_records(pool, "converge --threads 1 --refine 1..3 --space %s %s", space, problem);
    assert_between(log2(number_in(records, 0, "l2_error") / number_in(records, 2, "l2_error")) / 2,
                   1.9, 2.4);
    assert_between(log2(number_in(records, 0, "h1_error") / number_in(records, 2, "h1_error")) / 2,
                   0.95, 1.25);
}

TEST(orders_are_optimal) {
    for (int k = 0; k < COUNT_OF(spaces); k++) {
        assert_optimal_orders(pool, "--problem interface-dipole", spaces[k]);
        /* Several closed curves, on a box that is not square. */
        assert_optimal_orders(
            pool,
            "--box 9,7 --extent 0,2,0,1 --interface 'sin(3.3*x)*sin(3.3*y)-0.5' --kappa 1=10 "
            "--source '2*3.3^2*(phi+0.5)' --exact 1=phi/10 --exact 2=phi "
            "--dirichlet 'phi<0 ? phi/10 : phi'",
            spaces[k]);
    }
}

static void assert_few_iterations(Pool *pool, const char *problem, int trial) {
    const json_t *const records =
        cairn_records(pool, "solve %s --space %s --kappa 1 --kappa %d=1e6 --rtol 1e-6 --threads %d",
                      problem, spaces[trial % 4], 1 + trial / 4 % 2, 1 + trial % 3);
    assert_string_equal(text_in(records, 0, "pc"), "gmg");
    assert_between(number_in(records, 0, "iterations"), 2, 10);
}

TEST(the_default_ignores_the_contrast) {
    const char *const problems[] = {
        "--problem interface-cubic --refine 3 --rho 0",
        "--problem interface-circle --box 75,61 --rho 0",
        "--problem interface-heart --refine 3 --rho 0",
        "--box 64,64 --interface 'max(abs(x-31/64),abs(y-31/64))-1/4'", /* along grid lines */
    };
    for (int trial = 0; trial < 8 * COUNT_OF(problems); trial++) {
        assert_few_iterations(pool, problems[trial / 8], trial);
    }
}

TEST(so_it_does_on_random_circles_and_ellipses) {
    Random random = {11};
    for (int trial = 0; trial < 16; trial++) {
        const double x = random_real(&random, 0.2, 0.8);
        const double y = random_real(&random, 0.2, 0.8);
        const double a = random_real(&random, 0.05, 0.4);
        const double b = trial < 8 ? a : random_real(&random, 0.05, 0.4);
        const double shear = trial < 8 ? 0 : random_real(&random, 0, 1);
        Text problem = {.pool = pool};
        assert_ok(text_append(&problem, error,
                              "--box 64,64 --interface '((x-%g+%g*(y-%g))/%g)^2+((y-%g)/%g)^2-1'",
                              x, shear, y, a, y, b));
        assert_few_iterations(pool, problem.chars, trial);
    }
}

TEST(the_band_bounds_the_spectrum) {
    const char *const problem = "--problem interface-heart --refine 3 --kappa 2=1e6 --eigenvalues "
                                "1 --eigen-tolerance 0.01 --threads 1";
    const json_t *const with = cairn_records(pool, "spectrum %s --pc gmg", problem);
    const json_t *const without = cairn_records(pool, "spectrum %s --pc gmg:band=0", problem);
    assert_between(number_in(with, 0, "condition"), 1, 3);
    assert_between(number_in(with, 0, "lambda_max"), 0.9, 1 + 1e-8);
    assert_true(number_in(without, 0, "condition") > 100);
}

TEST(a_stiff_inclusion_may_nearly_touch_the_boundary) {
    const json_t *const records =
        cairn_records(pool, "spectrum --box 96,96 --interface '(x-0.6)^2+(y-0.4)^2-0.385^2' "
                            "--kappa 1=1e6 --eigenvalues 1 --eigen-tolerance 0.01");
    assert_between(number_in(records, 0, "condition"), 1, 3);
}

TEST(all_methods_agree) {
    const char *const problems[] = {"--problem interface-cubic --space cr --refine 2",
                                    "--box 24,24 --interface 'sin(20*x)+cos(17*y)' --kappa 2=99 "
                                    "--neumann 0 --source x-0.5"};
    for (int k = 0; k < COUNT_OF(problems); k++) {
        const json_t *const records =
            cairn_records(pool,
                          "compare --threads 1 --repeat 1 %s --pc cholmod --pc gmg --pc "
                          "gmg:transfer=immersed --pc amg "
                          "--pc boomeramg",
                          problems[k]);
        for (size_t i = 0; i < 5; i++) {
            assert_close(number_in(records, i, "energy"), number_in(records, 0, "energy"), 1e-7);
        }
    }
}

TEST(published_tables_hold) {
    const json_t *const figures = cairn_records(
        pool, "reproduce jo-kwak-1 jo-kwak-2 jo-kwak-10 jo-kwak-13 --set 'quick=refine <= 3'");
    int judged = 0;
    for (size_t i = 0; i < json_array_size(figures); i++) {
        judged += strcmp(text_in(figures, i, "verdict"), "ok") == 0;
    }
    assert_int_equal(judged, 4 + 4 + 4 + 4);
}

TEST(an_unresolved_interface_gives_a_warning) {
    const char *const cases[][2] = {
        {"(x-0.53)^2+(y-0.46)^2-0.001^2", "between the vertices"},
        {"abs(y-0.3)-0.01", "between the vertices"},
        {"(x-0.5)^2+(y-0.5)^2-0.05^2", "turns sharply"},
        {"(x-0.55)*(y-0.55)", "one cell twice"},
        {"x+2", "the whole box is region 2"},
        {"(x-0.53)^2+(y-0.46)^2-0.3^2", NULL},
        {"(x-0.5625)^2+(y-0.5)^2-0.2501^2", NULL}, /* grazes a grid line */
        {"x-0.5", NULL},
    };
    for (int k = 0; k < COUNT_OF(cases); k++) {
        const CommandResult result =
            run_cairn(pool, "solve --box 8,8 --space q1 --kappa 2=9 --interface '%s'", cases[k][0]);
        assert_int_equal(result.exit_status, 0);
        assert_int_equal(strstr(result.err, "warning") != NULL, cases[k][1] != NULL);
        assert_true(cases[k][1] == NULL || strstr(result.err, cases[k][1]) != NULL);
    }
}

TEST(what_cannot_be_immersed_is_refused) {
    assert_refused(pool, "this is a 3D box", "solve --box 2,2,2 --interface x-0.3");
    assert_refused(pool, "needs a 2D box", "solve --mesh %s --interface x",
                   source_path(pool, "data/meshes/part.msh"));
    assert_refused(pool, "not dg1", "solve --problem interface-heart --space dg1");
    assert_refused(pool, "must be finite", "solve --box 4,4 --interface 'sqrt(x-0.5)'");
    assert_refused(pool, "0 at every vertex", "solve --box 4,4 --interface 0");
    assert_refused(pool, "bad formula", "solve --box 4,4 --interface x+");
    assert_refused(pool, "needs --interface", "solve --box 4,4 --edge-terms none");
    assert_refused(pool, "need --interface", "solve --box 4,4 --source phi");
    assert_refused(pool, "needs a number",
                   "solve --problem interface-heart --edge-terms pointwise");
    assert_refused(pool, "needs --edge-terms", "solve --problem interface-heart --penalty 2");
    assert_refused(pool, "needs --exact",
                   "converge --problem interface-heart --refine 0..1 --rho 1");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(errors_match_the_check_values),
        cmocka_unit_test(orders_are_optimal),
        cmocka_unit_test(the_default_ignores_the_contrast),
        cmocka_unit_test(so_it_does_on_random_circles_and_ellipses),
        cmocka_unit_test(the_band_bounds_the_spectrum),
        cmocka_unit_test(a_stiff_inclusion_may_nearly_touch_the_boundary),
        cmocka_unit_test(all_methods_agree),
        cmocka_unit_test(published_tables_hold),
        cmocka_unit_test(an_unresolved_interface_gives_a_warning),
        cmocka_unit_test(what_cannot_be_immersed_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
