#include "support/small_systems.h"
#include "support/testing.h"

#include <math.h>
#include <omp.h>
#include <string.h>

static const char *const variants[] = {
    "krylov=cg",
    "krylov=fcg",
    "krylov=gmres,restart=7",
    "krylov=fgmres,restart=7",
    "krylov=none",
    "krylov=cgnr",
    "krylov=cg,norm=preconditioned",
    "krylov=fcg,norm=preconditioned",
    "krylov=gmres,restart=7,norm=preconditioned",
    "krylov=none,norm=preconditioned",
    "krylov=cgnr,norm=preconditioned",
};

static const double *filled(Pool *pool, Index size, double value) {
    double *const values = pool_allocate(pool, size, sizeof *values, false, &(Error){0});
    for (Index i = 0; i < size; i++) {
        values[i] = value;
    }
    return values;
}

TEST(every_variant_gives_the_direct_answer_at_any_scale) {
    const double scales[] = {1e-30, 1e30};
    for (int floating = 0; floating <= 2; floating++) {
        GridSystem grid = {.side = 8, .bodies = 2, .floating = floating};
        const System plain = grid_system(pool, grid);
        assert_int_equal(plain.null_space.count, floating);
        const double energy = converged_solve(pool, &plain, "cholmod", "").energy;
        for (int v = 0; v < COUNT_OF(variants); v++) {
            const int iterations = converged_solve(pool, &plain, "sgs", variants[v]).iterations;
            for (int s = 0; s < COUNT_OF(scales); s++) {
                grid.scale = scales[s];
                const System system = grid_system(pool, grid);
                const KrylovResult result = converged_solve(pool, &system, "sgs", variants[v]);
                assert_close(result.energy, energy * scales[s], 1e-7);
                assert_between(result.iterations, iterations - 1, iterations + 1);
            }
        }
    }
}

TEST(cg_and_gmres_end_after_as_many_steps_as_there_are_eigenvalues) {
    const System system = grid_system(pool, (GridSystem){.side = 3});
    for (int v = 0; v < 4; v++) {
        assert_int_equal(converged_solve(pool, &system, "none", variants[v]).iterations, 5);
    }
}

TEST(the_last_ratio_of_jacobi_is_its_spectral_radius) {
    System system = grid_system(pool, (GridSystem){.side = 7});
    system.rhs = filled(pool, 49, 1);
    const KrylovResult result = converged_solve(pool, &system, "jacobi", "krylov=none");
    assert_close(result.last_ratio, cos(M_PI / 8), 1e-6);
    assert_close(pow(result.factor, result.iterations), result.residual, 1e-4);
}

TEST(auto_picks_a_valid_method_and_cg_refuses_the_rest) {
    const System windy = grid_system(pool, (GridSystem){.side = 12, .wind = 3});
    const System calm = grid_system(pool, (GridSystem){.side = 12});
    KrylovResult result;
    assert_int_equal(converged_solve(pool, &calm, "sgs", "").method, KRYLOV_CG);
    assert_int_equal(converged_solve(pool, &calm, "krylov:rtol=0.1", "").method, KRYLOV_FCG);
    assert_int_equal(converged_solve(pool, &windy, "sgs", "").method, KRYLOV_GMRES);
    assert_int_equal(converged_solve(pool, &windy, "krylov:rtol=0.1", "").method, KRYLOV_FGMRES);
    assert_int_equal(converged_solve(pool, &windy, "krylov:rtol=1e-9,restart=3", "").iterations, 1);
    converged_solve(pool, &windy, "jacobi", "krylov=cgnr");
    assert_fails(try_solve(pool, &windy, "jacobi", "krylov=cg", &result, error),
                 CAIRN_ERROR_INAPPLICABLE, "symmetric matrix");
    assert_fails(try_solve(pool, &calm, "lu", "krylov=cg", &result, error),
                 CAIRN_ERROR_INAPPLICABLE, "symmetric preconditioner");
}

TEST(a_tolerance_below_the_rounding_floor_is_limited) {
    System system = grid_system(pool, (GridSystem){.side = 16, .island = 1e8});
    system.rhs = filled(pool, 256, 1);
    const char *const options[] = {"rtol=1e-12", "rtol=1e-12,krylov=gmres", "rtol=1e-30"};
    for (int i = 0; i < COUNT_OF(options); i++) {
        KrylovResult result;
        assert_ok(try_solve(pool, &system, "boomeramg", options[i], &result, error));
        assert_int_equal(result.outcome, OUTCOME_LIMITED);
        assert_between(result.residual, 1e-12, 1e-5);
        assert_between(result.backward_error, 0, 2e-15);
    }
}

static void multiply_inexactly(void *matrix, const double *x, double *y) {
    csr_multiply(matrix, x, y);
    for (Index i = 0; i < ((const Csr *)matrix)->rows; i++) {
        y[i] += 1e-5 * x[i];
    }
}

TEST(a_recurrence_that_has_drifted_restarts_from_the_true_residual) {
    System system = grid_system(pool, (GridSystem){.side = 10});
    KrylovOptions options = {.krylov = KRYLOV_CG, .rtol = 1e-10, .max_iterations = 500};
    Preconditioner jacobi;
    KrylovResult result;
    assert_ok(try_method(pool, &system, "jacobi", &jacobi, error));
    jacobi.product = (Operator){.size = 100, .state = &system.matrix, .apply = multiply_inexactly};
    assert_ok(
        krylov_solve(pool, &system, &jacobi, &options, NEW_ARRAY(double, 100), &result, error));
    assert_int_equal(result.outcome, OUTCOME_CONVERGED);
    assert_between(result.residual, 0, 1e-10);
    assert_true(result.step_count < result.iterations);
}

static void expect_ending(Pool *pool, const System *system, const char *spec, const char *options,
                          Outcome outcome, const char *words) {
    Error *const error = &(Error){0};
    KrylovResult result;
    assert_ok(try_solve(pool, system, spec, options, &result, error));
    assert_int_equal(result.outcome, outcome);
    assert_non_null(strstr(result.reason, words));
}

TEST(each_failure_has_its_own_outcome) {
    const System plain = grid_system(pool, (GridSystem){.side = 10});
    const System indefinite = grid_system(pool, (GridSystem){.side = 10, .shift = -1});
    expect_ending(pool, &plain, "none", "max-iterations=3", OUTCOME_MAX_ITERATIONS, "after 3");
    expect_ending(pool, &plain, "none", "krylov=none", OUTCOME_BREAKDOWN, "diverges");
    expect_ending(pool, &indefinite, "jacobi", "", OUTCOME_NOT_SPD, "the matrix is not");
    converged_solve(pool, &indefinite, "jacobi", "krylov=gmres,restart=100");

    System negated = grid_system(pool, (GridSystem){.side = 10, .scale = -1});
    negated.symmetric = false;
    Preconditioner negative;
    KrylovResult result;
    const KrylovOptions options = {.krylov = KRYLOV_CG, .rtol = 1e-8, .max_iterations = 50};
    assert_ok(try_method(pool, &negated, "jacobi", &negative, error));
    assert_ok(
        krylov_solve(pool, &plain, &negative, &options, NEW_ARRAY(double, 100), &result, error));
    assert_int_equal(result.outcome, OUTCOME_NOT_SPD);
    assert_non_null(strstr(result.reason, "the preconditioner is not"));
}

TEST(an_incompatible_source_is_refused_and_never_solved) {
    System system = grid_system(pool, (GridSystem){.side = 6, .bodies = 2, .floating = 1});
    system.rhs = filled(pool, 72, 1);
    KrylovResult result;
    assert_fails(try_solve(pool, &system, "sgs", "", &result, error), CAIRN_ERROR_INPUT,
                 "incompatible");
    system.null_space = (NullSpace){0};
    for (int v = 0; v < COUNT_OF(variants) - 1; v++) {
        assert_ok(try_solve(pool, &system, "sgs", variants[v], &result, error));
        assert_true(result.outcome > OUTCOME_LIMITED);
    }
}

TEST(zero_tiny_and_empty_systems_are_solved) {
    const char *const methods[] = {"none", "jacobi", "sgs", "cholmod", "lu", "boomeramg", "krylov"};
    for (int m = 0; m < COUNT_OF(methods); m++) {
        for (Index side = 0; side <= 2; side++) {
            System system = grid_system(pool, (GridSystem){.side = side});
            converged_solve(pool, &system, methods[m], "");
            system.rhs = filled(pool, side * side, 1e-250);
            converged_solve(pool, &system, methods[m], "");
            system.rhs = filled(pool, side * side, 0);
            assert_int_equal(converged_solve(pool, &system, methods[m], "").iterations, 0);
        }
    }
}

TEST(threads_do_not_change_the_answer) {
    const System system = grid_system(pool, (GridSystem){.side = 160, .shift = 0.5});
    double energy[3];
    for (int threads = 3; threads >= 1; threads--) {
        omp_set_num_threads(threads);
        energy[threads - 1] = converged_solve(pool, &system, "sgs", "").energy;
    }
    assert_close(energy[1], energy[0], 1e-12);
    assert_close(energy[2], energy[0], 1e-12);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_variant_gives_the_direct_answer_at_any_scale),
        cmocka_unit_test(cg_and_gmres_end_after_as_many_steps_as_there_are_eigenvalues),
        cmocka_unit_test(the_last_ratio_of_jacobi_is_its_spectral_radius),
        cmocka_unit_test(auto_picks_a_valid_method_and_cg_refuses_the_rest),
        cmocka_unit_test(a_tolerance_below_the_rounding_floor_is_limited),
        cmocka_unit_test(a_recurrence_that_has_drifted_restarts_from_the_true_residual),
        cmocka_unit_test(each_failure_has_its_own_outcome),
        cmocka_unit_test(an_incompatible_source_is_refused_and_never_solved),
        cmocka_unit_test(zero_tiny_and_empty_systems_are_solved),
        cmocka_unit_test(threads_do_not_change_the_answer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
