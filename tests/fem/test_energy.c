/* The integral of kappa grad u . grad u + rho u^2. */
#include "fem/cases.h"
#include "run/field_energy.h"
#include "support/command.h"

static const char *joined(Pool *pool, const char *space, const char *rest, Error *error) {
    Text options = {.pool = pool};
    assert_ok(text_append(&options, error, "space=%s %s", space, rest));
    return options.chars;
}

/* u = 3 + x + 2 y on [0, 1] x [0, 0.9], where the mean of u is 4.4 and its variance 4.24 / 12. */
TEST(a_linear_function_has_its_energy_in_every_space) {
    static const char *const spaces[] = {"p1", "p2", "q1", "cr", "dg1", "dg2", "rt"};
    static const Domain domains[] = {DOMAIN_BOX_2D, DOMAIN_MIRRORED, DOMAIN_WARPED_2D};
    for (int k = 0; k < 3 * COUNT_OF(spaces) - 2; k++) {
        const char *const options = joined(
            pool, spaces[k / 3], "kappa=[2,3,1] rho=5 source=5*(3+x+2*y) dirichlet=3+x+2*y", error);
        assert_close(case_field_energy(pool, case_new(pool, domains[k % 3], 1, options)),
                     0.9 * (2 + 12 + 4 + 5 * (4.4 * 4.4 + 4.24 / 12)), 1e-11);
    }
}

TEST(without_boundary_values_it_is_the_work_of_the_load) {
    static const char *const spaces[] = {"p1", "p2", "q1", "cr"};
    static const Domain domains[] = {DOMAIN_SQUARE, DOMAIN_BOX_3D, DOMAIN_WARPED_3D};
    static const char *const data[] = {"rho=2 source=y",
                                       "kappa=1+x*y*y rho=exp(x) dirichlet=xmin=0"};
    for (int k = 0; k < 6 * COUNT_OF(spaces); k++) {
        const Case *const made =
            case_new(pool, domains[k % 3], 1, joined(pool, spaces[k / 6], data[k % 2], error));
        assert_close(case_field_energy(pool, made), case_energy(pool, &made->system), 1e-11);
    }
}

/* The flux 1 crosses 0.37 of kappa 1 and 0.63 of kappa 50. */
TEST(cut_cells_count_piece_by_piece) {
    static const char *const spaces[] = {"p1", "q1", "cr", "rt"};
    for (int k = 0; k < COUNT_OF(spaces); k++) {
        const char *const options =
            joined(pool, spaces[k],
                   "interface=x-0.37 kappa=2=50 source=0 dirichlet=phi<0?phi:phi/50", error);
        assert_close(case_field_energy(pool, case_new(pool, DOMAIN_BOX_2D, 2, options)),
                     0.9 * (0.37 + 0.63 / 50), 1e-11);
    }
}

TEST(the_matrix_and_the_cells_agree) {
    static const char *const spaces[] = {"p1", "p2", "q1", "cr"};
    for (int k = 0; k < 2 * COUNT_OF(spaces); k++) {
        const Case *const made =
            case_new(pool, k % 2 == 0 ? DOMAIN_BOX_3D : DOMAIN_WARPED_2D, 1,
                     joined(pool, spaces[k / 2], "kappa=1+x*y rho=2+y dirichlet=cos(x+y)", error));
        double energy = 0;
        assert_ok(field_energy(&made->system, case_solve(pool, &made->system), &energy, error));
        assert_close(energy, case_field_energy(pool, made), 1e-11);
    }
}

TEST(a_conductor_does_not_drown_it) {
    const char *const line = "solve --box 64,64 --kappa 'x<1/64?6e7:1e-6' --dirichlet xmin=1 "
                             "--dirichlet xmax=0 --source 0 --pc cholmod";
    assert_close(number_in(cairn_records(pool, "%s", line), 0, "field_energy"), 1e-6 * 64 / 63,
                 1e-9);
}

TEST(records_have_it_on_any_threads_but_not_for_a_matrix) {
    for (int k = 0; k < 4; k++) {
        const json_t *const records = cairn_records(
            pool,
            "solve --box 160,150 --dirichlet xmin=%d --neumann xmax=2 --source 0 --threads %d",
            k / 2, 1 + k % 2);
        assert_close(number_in(records, 0, "field_energy"), 4, 1e-6);
    }
    const char *const path = temporary_path(pool, "A.mtx");
    cairn_records(pool, "export --box 4,4 --out-matrix '%s'", path);
    const json_t *const bare = cairn_records(pool, "solve --matrix '%s'", path);
    assert_true(json_is_null(json_object_get(json_array_get(bare, 0), "field_energy")));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_linear_function_has_its_energy_in_every_space),
        cmocka_unit_test(without_boundary_values_it_is_the_work_of_the_load),
        cmocka_unit_test(cut_cells_count_piece_by_piece),
        cmocka_unit_test(the_matrix_and_the_cells_agree),
        cmocka_unit_test(a_conductor_does_not_drown_it),
        cmocka_unit_test(records_have_it_on_any_threads_but_not_for_a_matrix),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
