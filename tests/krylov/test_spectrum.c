#include "support/small_systems.h"
#include "support/testing.h"

#include <lapacke.h>
#include <math.h>

/* All eigenvalues of B A, from the dense matrices. */
static const double *dense_eigenvalues(Pool *pool, const System *system, const char *spec) {
    Error *const error = &(Error){0};
    const Index size = system->matrix.rows;
    Preconditioner preconditioner;
    assert_ok(try_method(pool, system, spec, &preconditioner, error));
    double *const matrix = NEW_ARRAY(double, size *size);
    double *const inverse = NEW_ARRAY(double, size *size);
    double *const values = NEW_ARRAY(double, size);
    for (Index j = 0; j < size; j++) {
        values[j] = 1;
        csr_multiply(&system->matrix, values, matrix + j * size);
        operator_apply(&preconditioner.inverse, values, inverse + j * size);
        values[j] = 0;
    }
    assert_int_equal(
        LAPACKE_dsygv(LAPACK_COL_MAJOR, 3, 'N', 'U', size, matrix, size, inverse, size, values), 0);
    return values;
}

TEST(lanczos_finds_the_dense_eigenvalues_with_their_multiplicities) {
    const GridSystem grids[] = {
        {.side = 2},
        {.side = 12},
        {.side = 9, .bodies = 2, .island = 1e6},
        {.side = 8, .bodies = 3, .floating = 2},
        {.side = 8, .scale = 1e-30},
    };
    const char *const methods[] = {"none", "jacobi", "sgs", "boomeramg"};
    for (int g = 0; g < COUNT_OF(grids); g++) {
        const System system = grid_system(pool, grids[g]);
        const Index size = system.matrix.rows;
        /* The dense solver needs a regular B, which BoomerAMG's is not on floating bodies. */
        for (int m = 0; m < COUNT_OF(methods) - (grids[g].floating > 0); m++) {
            const double *const dense = dense_eigenvalues(pool, &system, methods[m]);
            Spectrum found;
            assert_ok(try_spectrum(pool, &system, methods[m], "eigenvalues=6", &found, error));
            assert_int_equal(found.outcome, OUTCOME_CONVERGED);
            assert_int_equal(found.count, MIN(6, size));
            assert_close(found.largest, dense[size - 1], 1e-4);
            for (int i = 0; i < found.count; i++) {
                assert_close(found.smallest[i], dense[grids[g].floating + i], 1e-4);
            }
        }
    }
}

TEST(the_inverse_gives_the_dense_eigenvalues_of_the_matrix_in_few_steps) {
    const GridSystem grids[] = {{.side = 2},
                                {.side = 9, .bodies = 2, .island = 1e6},
                                {.side = 8, .bodies = 3, .floating = 2},
                                {.side = 8, .scale = 1e-30}};
    const SpectrumOptions options = {.eigenvalues = 5, .max_steps = 60, .eigen_tolerance = 1e-4};
    for (int g = 0; g < COUNT_OF(grids); g++) {
        const System system = grid_system(pool, grids[g]);
        const double *const dense = dense_eigenvalues(pool, &system, "none");
        Preconditioner none;
        Preconditioner direct;
        Spectrum found;
        assert_ok(try_method(pool, &system, "none", &none, error));
        assert_ok(try_method(pool, &system, "cholmod", &direct, error));
        assert_ok(spectrum_by_inverse(&system, &none, &direct, &options, &found, error));
        assert_int_equal(found.outcome, OUTCOME_CONVERGED);
        assert_close(found.largest, dense[system.matrix.rows - 1], 1e-4);
        for (int i = 0; i < MIN(5, system.matrix.rows); i++) {
            assert_close(found.smallest[i], dense[grids[g].floating + i], 1e-4);
        }
    }
}

TEST(the_condition_number_of_the_laplacian_is_a_squared_cotangent) {
    const System system = grid_system(pool, (GridSystem){.side = 127});
    Spectrum found;
    assert_ok(try_spectrum(pool, &system, "none", "eigenvalues=1", &found, error));
    assert_close(found.largest / found.smallest[0], pow(tan(M_PI / 256), -2), 1e-4);
    assert_ok(try_spectrum(pool, &system, "none", "max-steps=10", &found, error));
    assert_int_equal(found.outcome, OUTCOME_MAX_ITERATIONS);
}

TEST(the_cg_estimate_approaches_the_dense_extremes) {
    const System system = grid_system(pool, (GridSystem){.side = 10, .island = 100});
    const double *const dense = dense_eigenvalues(pool, &system, "jacobi");
    Spectrum found;
    assert_ok(try_spectrum(pool, &system, "jacobi", "estimate=cg,rtol=1e-12", &found, error));
    assert_close(found.smallest[0], dense[0], 1e-6);
    assert_close(found.smallest[1], dense[1], 1e-4);
    assert_close(found.largest, dense[99], 1e-6);
}

TEST(a_direct_solver_has_the_spectrum_one) {
    const System system = grid_system(pool, (GridSystem){.side = 9, .floating = 1});
    Spectrum found;
    assert_ok(try_spectrum(pool, &system, "cholmod", "", &found, error));
    assert_close(found.smallest[0], 1, 1e-10);
    assert_close(found.largest, 1, 1e-10);
}

TEST(what_has_no_positive_spectrum_is_refused) {
    const System indefinite = grid_system(pool, (GridSystem){.side = 8, .shift = -1});
    const System windy = grid_system(pool, (GridSystem){.side = 8, .wind = 1});
    const System plain = grid_system(pool, (GridSystem){.side = 8});
    Spectrum found;
    assert_fails(try_spectrum(pool, &indefinite, "jacobi", "", &found, error), CAIRN_ERROR_NOT_SPD,
                 "not positive definite");
    assert_fails(try_spectrum(pool, &windy, "none", "", &found, error), CAIRN_ERROR_INAPPLICABLE,
                 "nonsymmetric");
    assert_fails(try_spectrum(pool, &plain, "krylov", "", &found, error), CAIRN_ERROR_INAPPLICABLE,
                 "nonlinear");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lanczos_finds_the_dense_eigenvalues_with_their_multiplicities),
        cmocka_unit_test(the_inverse_gives_the_dense_eigenvalues_of_the_matrix_in_few_steps),
        cmocka_unit_test(the_condition_number_of_the_laplacian_is_a_squared_cotangent),
        cmocka_unit_test(the_cg_estimate_approaches_the_dense_extremes),
        cmocka_unit_test(a_direct_solver_has_the_spectrum_one),
        cmocka_unit_test(what_has_no_positive_spectrum_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
