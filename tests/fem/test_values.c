/* Figures from an independent calculation in SciPy. */
#include "fem/cases.h"

#include <math.h>

#define DG1 "space=dg1 penalty=10 "
#define DG2 "space=dg2 penalty=20 "
#define DOBREV "face-size=sqrt-2area"

TEST(energies_match) {
    static const struct {
        Domain domain;
        int level;
        const char *options;
        double energy;
        double tolerance;
    } rows[] = {{DOMAIN_SQUARE, 0, "", 4.60937500000e-01, 1e-9},
                {DOMAIN_SQUARE, 3, "", 5.60528312675e-01, 1e-9},
                {DOMAIN_SQUARE, 3, "kappa=1=0.001", 5.27392577561e+02, 1e-9},
                {DOMAIN_SQUARE, 3, "kappa=1=0.01 rho=1 rho=2=100", 2.33659475490e+00, 1e-9},
                {DOMAIN_SQUARE, 0, "space=cr", 5.76388888889e-01, 1e-9},
                {DOMAIN_SQUARE, 3, "space=cr", 5.62687608556e-01, 1e-9},
                {DOMAIN_SQUARE, 3, "space=cr kappa=1=0.001", 5.31221163168e+02, 1e-9},
                {DOMAIN_SQUARE, 4, "space=cr kappa=1=1e-5", 5.30362770258e+04, 1e-7},
                {DOMAIN_CUBE, 0, "", 1.42271752451e-02, 1e-9},
                {DOMAIN_CUBE, 2, "", 1.97065724711e-02, 1e-9},
                {DOMAIN_CUBE, 2, "rho=1 rho=2=1e4", 9.68349286232e-03, 1e-9},
                {DOMAIN_CUBE, 2, "kappa=1=0.01 rho=0.01", 1.86143200102e+00, 1e-9},
                {DOMAIN_CUBE, 3, "kappa=1=1e-8 rho=1e-8", 1.89611478694e+06, 1e-5},
                {DOMAIN_CUBE, 3, "kappa=1=1e8 rho=1e8", 4.23977449914e-10, 1e-9},
                {DOMAIN_CUBE, 0, "space=cr", 2.15751627201e-02, 1e-9},
                {DOMAIN_CUBE, 1, "space=cr", 2.06242926807e-02, 1e-9},
                {DOMAIN_CUBE, 2, "space=cr kappa=1=0.001", 1.98398003489e+01, 1e-9},
                {DOMAIN_DG_CUBE, 0, DG1 "form=sipg", 1.75507876783e-2, 1e-9},
                {DOMAIN_DG_CUBE, 1, DG1 "form=sipg", 1.86305749070e-2, 1e-9},
                {DOMAIN_DG_CUBE, 1, DG1 DOBREV, 1.96079451605e-2, 1e-9},
                {DOMAIN_DG_CUBE, 2, DG1 "form=sipg", 1.89216714690e-2, 1e-9},
                {DOMAIN_DG_CUBE, 2, DG1 DOBREV, 1.93589453576e-2, 1e-9},
                {DOMAIN_DG_CUBE, 1, DG2 "form=sipg", 1.98707895885e-2, 1e-9},
                {DOMAIN_DG_CUBE, 1, DG2 DOBREV, 1.99647505186e-2, 1e-9},
                {DOMAIN_DG_CUBE, 2, DG2 DOBREV, 2.01297520199e-2, 1e-9},
                {DOMAIN_DG_FICHERA, 1, DG1 DOBREV, 1.16906630326e-2, 1e-9},
                {DOMAIN_DG_FICHERA, 1, DG1 "kappa=2=1e-3", 1.60109921741, 1e-9},
                {DOMAIN_DG_FICHERA, 1, DG1 "kappa=2=1e-3 " DOBREV, 1.64602081473, 1e-9},
                {DOMAIN_DG_FICHERA, 2, DG1 "kappa=2=1e-6 " DOBREV, 1.71974798224e3, 1e-9},
                {DOMAIN_DG_CUBE, 1, DG1 "form=nipg " DOBREV, 2.12986681456e-2, 1e-9},
                {DOMAIN_DG_CUBE, 1, "space=dg2 form=baumann-oden", 2.06660276855e-2, 1e-9}};
    for (int i = 0; i < COUNT_OF(rows); i++) {
        SCRATCH_POOL(scratch);
        const Case *const made = case_new(&scratch, rows[i].domain, rows[i].level, rows[i].options);
        assert_int_equal(made->system.null_space.count, 0);
        assert_int_equal(csr_is_symmetric(&made->system.matrix, 0), made->system.symmetric);
        assert_close(case_energy(&scratch, &made->system), rows[i].energy, rows[i].tolerance);
    }
}

TEST(subspaces_of_dg_match) {
    const Case *const dg = case_new(pool, DOMAIN_DG_CUBE, 2, DG1 DOBREV);
    Space space;
    System system;
    assert_ok(space_create(pool, &dg->problem, 2, ELEMENT_P1, CONTINUITY_WEAK, &space, error));
    assert_ok(system_from_space(pool, &space, &system, error));
    assert_close(case_energy(pool, &system), 1.83862088935e-2, 1e-9);
    assert_ok(space_create(pool, &dg->problem, 2, ELEMENT_DG0, CONTINUITY_PLAIN, &space, error));
    assert_ok(system_from_space(pool, &space, &system, error));
    assert_close(case_energy(pool, &system), 8.28138030146e-3, 1e-9);
}

TEST(sipg_matrices_have_their_trace_and_norm) {
    const char *const options[] = {DG1 DOBREV, DG2 DOBREV};
    const double expected[2][2] = {{414.722709491, 27.7890205063}, {1082.09753071, 53.0612640871}};
    for (int m = 0; m < 2; m++) {
        const Csr *const matrix = &case_new(pool, DOMAIN_DG_CUBE, 1, options[m])->system.matrix;
        double trace = 0;
        double square = 0;
        for (Index i = 0; i < matrix->rows; i++) {
            trace += csr_entry(matrix, i, i);
        }
        for (Offset k = 0; k < csr_entries(matrix); k++) {
            square += matrix->value[k] * matrix->value[k];
        }
        assert_close(trace, expected[m][0], 1e-10);
        assert_close(sqrt(square), expected[m][1], 1e-10);
    }
}

#define BAUMANN_ODEN                                                                               \
    "space=dg1 form=baumann-oden exact=-(x^2+y^2+z^2)/6 dirichlet=-(x^2+y^2+z^2)/6 " DOBREV

TEST(baumann_oden_errors_are_those_of_dobrev) {
    const double expected[2][5] = {
        {4.4087006e-3, 4.9593253e-2, 2.9975953e-2, 3.3594734e-3, 2.2996312e-2},
        {1.0676339e-3, 2.4175309e-2, 1.2330763e-2, 7.9983685e-4, 1.0150107e-2}};
    for (int level = 1; level <= 2; level++) {
        const ErrorNorms low =
            case_errors(pool, DOMAIN_DG_CUBE, level, BAUMANN_ODEN " quadrature=low");
        const ErrorNorms full = case_errors(pool, DOMAIN_DG_CUBE, level, BAUMANN_ODEN);
        const double found[5] = {low.l2, low.h1, low.jump, full.l2, full.jump};
        for (int k = 0; k < 5; k++) {
            assert_close(found[k], expected[level - 1][k], 1e-6);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(energies_match),
                                       cmocka_unit_test(subspaces_of_dg_match),
                                       cmocka_unit_test(sipg_matrices_have_their_trace_and_norm),
                                       cmocka_unit_test(baumann_oden_errors_are_those_of_dobrev)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
