/* BPX, the cascade, full multigrid and the Baumann-Oden preconditioners on the papers' problems. */
#include "fem/cases.h"
#include "support/small_systems.h"
#include "support/testing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define PAPER_LEVELS "coarse-size=0,below-mesh=no"

static System inclusions(Pool *pool, Domain domain, int level, const char *equation) {
    return case_new(pool, domain, level, equation)->system;
}

static System dg_cube(Pool *pool, int level, const char *equation) {
    return case_new(pool, DOMAIN_DG_CUBE, level, equation)->system;
}

static KrylovResult any_solve(Pool *pool, const System *system, const char *spec,
                              const char *options) {
    Error *const error = &(Error){0};
    KrylovResult result;
    assert_ok(try_solve(pool, system, spec, options, &result, error));
    return result;
}

static void expect_count(Pool *pool, const System *system, const char *spec, const char *options,
                         int expected, int slack) {
    const KrylovResult result = any_solve(pool, system, spec, options);
    if (result.outcome > OUTCOME_LIMITED || abs(result.iterations - expected) > slack) {
        fail_msg("%s with %s: %d iterations, not %d (%s)", spec, options, result.iterations,
                 expected, result.reason != NULL ? result.reason : "converged");
    }
}

/* The counts are those of an independent calculation in SciPy. */
TEST(bpx_and_gauss_seidel_take_the_reference_counts) {
    const char *const rule = "norm=preconditioned,rtol=1e-12";
    const int plain[] = {19, 28, 32};
    const int jumping[] = {20, 31, 38};
    const int gauss_seidel[] = {15, 28, 51};
    for (int level = 1; level <= 3; level++) {
        const System even = inclusions(pool, DOMAIN_CUBE, level, "rho=1");
        const System rough = inclusions(pool, DOMAIN_CUBE, level, "kappa=1=1e-8 rho=1e-8");
        expect_count(pool, &even, "bpx:" PAPER_LEVELS, rule, plain[level - 1], 1);
        expect_count(pool, &rough, "bpx:" PAPER_LEVELS, rule, jumping[level - 1], 1);
        expect_count(pool, &even, "sgs", rule, gauss_seidel[level - 1], 1);
    }
}

TEST(the_cascade_takes_the_reference_counts_in_each_use) {
    const struct {
        Domain domain;
        int level;
        const char *equation;
        int fcg, fgmres, symmetric, guess;
    } cases[] = {
        {DOMAIN_CUBE, 2, "", 9, 9, 7, 7},
        {DOMAIN_CUBE, 2, "kappa=1=1e-8", 19, 12, 10, 10},
        {DOMAIN_SQUARE, 4, "", 7, 7, 6, 6},
        {DOMAIN_SQUARE, 4, "kappa=1=1e-8", 15, 10, 9, 10},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const System system = inclusions(pool, cases[i].domain, cases[i].level, cases[i].equation);
        expect_count(pool, &system, "cascadic:" PAPER_LEVELS, "krylov=fcg", cases[i].fcg, 1);
        expect_count(pool, &system, "cascadic:" PAPER_LEVELS, "krylov=fgmres", cases[i].fgmres, 1);
        expect_count(pool, &system, "cascadic:use=symmetric," PAPER_LEVELS, "", cases[i].symmetric,
                     1);
        expect_count(pool, &system, "cascadic:use=guess," PAPER_LEVELS, "", cases[i].guess, 1);
    }
    const System system = inclusions(pool, DOMAIN_CUBE, 2, "");
    expect_count(pool, &system, "cascadic:use=guess,then=sgs," PAPER_LEVELS, "", 20, 1);
    assert_fails(try_solve(pool, &system, "cascadic", "krylov=cg", &(KrylovResult){0}, error),
                 CAIRN_ERROR_INAPPLICABLE, "nonsymmetric");
    assert_fails(try_spectrum(pool, &system, "cascadic", "", &(Spectrum){0}, error),
                 CAIRN_ERROR_INAPPLICABLE, "nonsymmetric");
}

/* The energy error of one pass, over the difference between the solutions on two levels. */
static double one_pass_error(Pool *pool, int level, const char *spec) {
    Error *const error = &(Error){0};
    const System coarse = inclusions(pool, DOMAIN_SQUARE, level - 1, "");
    const System fine = inclusions(pool, DOMAIN_SQUARE, level, "");
    const KrylovOptions options = {.krylov = SETTING_AUTO, .rtol = 1e-8, .max_iterations = 100};
    double *const x = NEW_ARRAY(double, fine.matrix.rows);
    double *const image = NEW_ARRAY(double, fine.matrix.rows);
    Preconditioner pass;
    KrylovResult result;
    assert_ok(try_method(pool, &fine, spec, &pass, error));
    assert_ok(krylov_solve(pool, &fine, &pass, &options, x, &result, error));
    assert_int_equal(result.iterations, 0);
    assert_int_equal(result.outcome, OUTCOME_MAX_ITERATIONS);
    const double exact = converged_solve(pool, &fine, "cholmod", "").energy;
    const double square = exact - 2 * result.energy + operator_apply_dot(&pass.product, x, image);
    return sqrt(square / (exact - converged_solve(pool, &coarse, "cholmod", "").energy));
}

TEST(one_pass_reaches_the_accuracy_of_the_discretisation) {
    assert_close(one_pass_error(pool, 4, "cascadic:use=solver," PAPER_LEVELS), 0.13, 0.05);
    assert_close(one_pass_error(pool, 4, "cascadic:use=solver,improve=sweeps," PAPER_LEVELS), 0.32,
                 0.02);
    for (int level = 3; level <= 5; level++) {
        assert_between(one_pass_error(pool, level, "fmg:use=solver," PAPER_LEVELS), 0, 0.5);
    }
    const System system = inclusions(pool, DOMAIN_SQUARE, 5, "");
    assert_true(converged_solve(pool, &system, "fmg", "").iterations <
                converged_solve(pool, &system, "gmg", "").iterations);
}

TEST(every_variant_solves_singular_and_discontinuous_problems) {
    const char *const specs[] = {"bpx:coarse-size=20",
                                 "cascadic:coarse-size=20",
                                 "cascadic:improve=cg,coarse-size=20",
                                 "fmg:coarse-size=20",
                                 "fmg:use=preconditioner,coarse-size=20",
                                 "gmg:levels=2,coarse=[krylov:pc=sgs,rtol=1e-2]"};
    const char *const equations[] = {"neumann=0 source=x", "space=dg1", "space=cr rho=1"};
    for (int e = 0; e < COUNT_OF(equations); e++) {
        const System system = inclusions(pool, DOMAIN_SQUARE, 3, equations[e]);
        const double energy = converged_solve(pool, &system, "cholmod", "").energy;
        for (int i = 0; i < COUNT_OF(specs); i++) {
            const KrylovResult result = converged_solve(pool, &system, specs[i], "");
            assert_close(result.energy, energy, 1e-7);
            assert_between(result.iterations, 1, 80);
        }
    }
}

#define DOBREV "form=baumann-oden face-size=sqrt-2area"
#define INNER_CG "coarse=[krylov:pc=sgs,norm=preconditioned]"
#define W_CYCLE "coarse=[gmg:cycle=w,smoother=sgs,operators=assembled,coarse-size=0]"

TEST(the_baumann_oden_methods_take_dobrevs_counts) {
    const int published[2][4] = {{22, 37, 54, 87}, {46, 55, 79, 109}};
    const char *const iterations[] = {"krylov=cgnr,norm=preconditioned",
                                      "restart=300,norm=preconditioned",
                                      "restart=10,norm=preconditioned"};
    for (int level = 1; level <= 2; level++) {
        const System system = dg_cube(pool, level, "space=dg2 " DOBREV);
        const int *const counts = published[level - 1];
        expect_count(pool, &system, "baumann-oden:penalty=1," INNER_CG, iterations[0], counts[0],
                     2);
        for (int m = 1; m < 4; m++) {
            expect_count(pool, &system, "baumann-oden:penalty=1," W_CYCLE, iterations[m - 1],
                         counts[m], counts[m] / 10);
        }
    }
    const System linear = dg_cube(pool, 2, "space=dg1 " DOBREV);
    assert_int_equal(linear.null_space.count, 1);
    expect_count(pool, &linear, "baumann-oden:penalty=0.1," INNER_CG, iterations[0], 48, 2);
    assert_close(converged_solve(pool, &linear, "baumann-oden", "").energy,
                 converged_solve(pool, &linear, "lu", "").energy, 1e-7);
    assert_between(converged_solve(pool, &linear, "baumann-oden", "").iterations, 1, 80);
    const System quadratic = dg_cube(pool, 1, "space=dg2 " DOBREV);
    assert_close(converged_solve(pool, &quadratic, "baumann-oden", "rtol=1e-12").energy,
                 2.06660276855e-2, 1e-9);
}

TEST(the_schur_complement_bounds_the_count_of_linear_baumann_oden) {
    for (int level = 1; level <= 3; level++) {
        const System system = dg_cube(pool, level, "space=dg1 dirichlet=x*x+y " DOBREV);
        assert_between(converged_solve(pool, &system, "baumann-oden:coarse=cholmod", "").iterations,
                       1, 45);
        assert_between(converged_solve(pool, &system, "baumann-oden", "").iterations, 1, 55);
        assert_close(
            converged_solve(pool, &system, "baumann-oden", "rtol=1e-11").energy,
            converged_solve(pool, &system, "baumann-oden:means=penalty", "rtol=1e-11").energy,
            1e-8);
    }
}

TEST(too_small_a_penalty_gives_advice) {
    const System system = dg_cube(pool, 1, "space=dg1 penalty=1");
    assert_fails(try_method(pool, &system, "cholmod", &(Preconditioner){0}, error),
                 CAIRN_ERROR_NOT_SPD, "--penalty");
    assert_non_null(strstr(any_solve(pool, &system, "none", "").reason, "--penalty"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bpx_and_gauss_seidel_take_the_reference_counts),
        cmocka_unit_test(the_cascade_takes_the_reference_counts_in_each_use),
        cmocka_unit_test(one_pass_reaches_the_accuracy_of_the_discretisation),
        cmocka_unit_test(every_variant_solves_singular_and_discontinuous_problems),
        cmocka_unit_test(the_baumann_oden_methods_take_dobrevs_counts),
        cmocka_unit_test(the_schur_complement_bounds_the_count_of_linear_baumann_oden),
        cmocka_unit_test(too_small_a_penalty_gives_advice),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
