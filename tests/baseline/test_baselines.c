#include "run/methods.h"
#include "support/small_systems.h"
#include "support/testing.h"

TEST(direct_solvers_need_one_iteration) {
    const GridSystem grids[] = {
        {.side = 5},
        {.side = 60, .island = 1e4},
        {.side = 20, .bodies = 3, .floating = 2, .island = 1e4},
        {.side = 1, .bodies = 3, .floating = 2},
    };
    for (int g = 0; g < COUNT_OF(grids); g++) {
        const System system = grid_system(pool, grids[g]);
        assert_int_equal(converged_solve(pool, &system, "cholmod", "rtol=1e-11").iterations, 1);
        assert_int_equal(converged_solve(pool, &system, "lu", "rtol=1e-11").iterations, 1);
    }
    const System windy = grid_system(pool, (GridSystem){.side = 30, .wind = 5});
    assert_int_equal(converged_solve(pool, &windy, "lu", "rtol=1e-11").iterations, 1);
    assert_fails(try_method(pool, &windy, "cholmod", &(Preconditioner){0}, error),
                 CAIRN_ERROR_INAPPLICABLE, "symmetric");
}

TEST(cholmod_notices_an_indefinite_matrix_small_or_large) {
    for (Index side = 4; side <= 100; side *= 5) {
        const System system = grid_system(pool, (GridSystem){.side = side, .shift = -1.1});
        assert_fails(try_method(pool, &system, "cholmod", &(Preconditioner){0}, error),
                     CAIRN_ERROR_NOT_SPD, "not positive definite");
    }
}

TEST(direct_solvers_decline_what_exceeds_the_budget) {
    const System system = grid_system(pool, (GridSystem){.side = 40});
    const Setup setup = {
        .pool = pool, .system = &system, .methods = method_table, .budget_seconds = 1e-4};
    Preconditioner unused;
    assert_fails(preconditioner_create(&setup, "cholmod", &unused, error), CAIRN_ERROR_INAPPLICABLE,
                 "too long");
    assert_fails(preconditioner_create(&setup, "lu", &unused, error), CAIRN_ERROR_INAPPLICABLE,
                 "too long");
}

TEST(boomeramg_is_uniform_under_refinement) {
    for (Index side = 16; side <= 128; side *= 2) {
        for (int floating = 0; floating <= 1; floating++) {
            const System system =
                grid_system(pool, (GridSystem){.side = side, .floating = floating, .island = 1e4});
            assert_between(converged_solve(pool, &system, "boomeramg", "").iterations, 3, 12);
        }
    }
    const System windy = grid_system(pool, (GridSystem){.side = 40, .wind = 5});
    assert_between(converged_solve(pool, &windy, "boomeramg", "").iterations, 3, 15);
}

TEST(boomeramg_is_symmetric_in_every_setting_and_when_coarsening_stalls) {
    const char *const specs[] = {
        "boomeramg",
        "boomeramg:levels=1",
        "boomeramg:levels=2",
        "boomeramg:relax=l1-sgs,aggressive=1,threshold=0.5",
        "boomeramg:relax=gs,coarsen=falgout,interp=classical,interp-entries=0",
        "boomeramg:relax=sgs,coarsen=pmis,interp=extended,cycle=w",
        "boomeramg:relax=l1-jacobi,coarsen=cljp,interp=direct,sweeps=2",
        "boomeramg:relax=chebyshev,coarsen=ruge-stueben,interp=standard",
        "boomeramg:interp=multipass",
    };
    const double shifts[] = {0, 1, 1e4};
    for (int s = 0; s < COUNT_OF(shifts); s++) {
        const System system = grid_system(pool, (GridSystem){.side = 30, .shift = shifts[s]});
        for (int i = 0; i < COUNT_OF(specs); i++) {
            Preconditioner boomer;
            assert_ok(try_method(pool, &system, specs[i], &boomer, error));
            assert_between(asymmetry_of(pool, &boomer.inverse), 0, 1e-13);
            assert_int_equal(boomer.levels[0].nonzeros, csr_entries(&system.matrix));
            assert_true(boomer.foreign_bytes > 12 * (size_t)boomer.levels[0].nonzeros);
            converged_solve(pool, &system, specs[i], "");
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(direct_solvers_need_one_iteration),
        cmocka_unit_test(cholmod_notices_an_indefinite_matrix_small_or_large),
        cmocka_unit_test(direct_solvers_decline_what_exceeds_the_budget),
        cmocka_unit_test(boomeramg_is_uniform_under_refinement),
        cmocka_unit_test(boomeramg_is_symmetric_in_every_setting_and_when_coarsening_stalls),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
