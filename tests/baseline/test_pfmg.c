#include "run/problem/problem_setup.h"
#include "support/small_systems.h"
#include "support/task_calls.h"

#include <math.h>

static const System *system_of(Pool *pool, const char *problem) {
    return &problem_from(pool, options_from(pool, cairn_solve_options, problem))->system;
}

static double *solution_by(Pool *pool, const System *system, const char *spec, Error *error) {
    Preconditioner method;
    KrylovOptions options = {0};
    KrylovResult result;
    assert_ok(
        settings_reset(pool, (const SettingGroup[]){{krylov_settings, 0}, {0}}, &options, error));
    assert_ok(try_method(pool, system, spec, &method, error));
    assert_between(asymmetry_of(pool, &method.inverse), 0, 1e-10);
    double *const x = pool_allocate(pool, system->matrix.rows, sizeof *x, true, error);
    assert_ok(krylov_solve(pool, system, &method, &options, x, &result, error));
    assert_in_range(result.iterations, 1, 20);
    return x;
}

static void assert_solves(Pool *pool, const char *problem, const char *spec, Error *error) {
    const System *const system = system_of(pool, problem);
    const double *const x = solution_by(pool, system, spec, error);
    const double *const exact = solution_by(pool, system, "cholmod", error);
    double largest = 0;
    double miss = 0;
    for (Index i = 0; i < system->matrix.rows; i++) {
        largest = fmax(largest, fabs(exact[i]));
        miss = fmax(miss, fabs(x[i] - exact[i]));
    }
    assert_between(miss, 0, 1e-6 * largest);
}

TEST(every_stencil_and_setting_is_symmetric_and_agrees_with_a_direct_solve) {
    static const char *const problems[] = {
        "box=2,2",
        "box=17,9 kappa=1+9*x",
        "box=20,13 space=q1 dirichlet=xmax=1",
        "box=13,13 neumann=0 source=x-0.5",
        "box=2,20,3",
        "box=7,8,9 kappa=[2,2,2,0.3,0.2,0.1] dirichlet=zmin=0",
        "box=6,7,8 rho=1",
        "box=9,6,7 space=q1 neumann=0 source=x-0.5",
    };
    for (int i = 0; i < COUNT_OF(problems); i++) {
        assert_solves(pool, problems[i], "pfmg", error);
        assert_solves(pool, problems[i], "pfmg:symmetric=no,skip=no,sweeps=2,weight=0.7", error);
    }
    assert_solves(pool, "box=8,9,10", "pfmg:relax=red-black", error);
    assert_solves(pool, "box=8,9,10", "pfmg:operators=star", error);
}

TEST(its_count_is_bounded_under_refinement) {
    static const char *const problems[] = {"box=16,16", "box=128,128", "box=8,8,8", "box=24,24,24"};
    for (int i = 0; i < COUNT_OF(problems); i++) {
        assert_between(converged_solve(pool, system_of(pool, problems[i]), "pfmg", "").iterations,
                       5, 14);
    }
}

TEST(it_declines_what_is_no_stencil_on_a_box) {
    static const char *const cases[][3] = {
        {"box=4,4 space=p2", "pfmg", "p1 or q1"},
        {"box=4,4 space=dg1", "pfmg", "p1 or q1"},
        {"problem=interface-circle", "pfmg", "next neighbours"},
        {"box=4,4 space=q1", "pfmg:relax=red-black", "this has 9"},
        {"box=4,4", "pfmg:relax=red-black,operators=galerkin", "needs operators=star"},
        {"box=4,4", "pfmg:relax=jacobi,weight=0.5", "needs relax=weighted-jacobi"},
    };
    Preconditioner unused;
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_fails(try_method(pool, system_of(pool, cases[i][0]), cases[i][1], &unused, error),
                     CAIRN_ERROR_INAPPLICABLE, cases[i][2]);
    }
    const System bare = grid_system(pool, (GridSystem){.side = 5});
    assert_fails(try_method(pool, &bare, "pfmg", &unused, error), CAIRN_ERROR_INAPPLICABLE,
                 "on a box");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_stencil_and_setting_is_symmetric_and_agrees_with_a_direct_solve),
        cmocka_unit_test(its_count_is_bounded_under_refinement),
        cmocka_unit_test(it_declines_what_is_no_stencil_on_a_box),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
