/* The example programs, which are built beside the command. */
#include "support/command.h"

#include <stdlib.h>
#include <string.h>

/* Reads the number after each `label`, from the lines of runs that converged. */
static void read_results(Pool *pool, const char *program, const char *label, double values[3]) {
    const CommandResult result = run_example(pool, program);
    assert_int_equal(result.exit_status, 0);
    assert_string_equal(result.err, "");
    const char *rest = result.out;
    for (int i = 0; i < 3; i++) {
        rest = strstr(rest, "converged");
        assert_non_null(rest);
        rest = strstr(rest, label);
        assert_non_null(rest);
        values[i] = strtod(rest + strlen(label), NULL);
    }
}

/* The values are from SciPy's direct solver. */
TEST(own_matrix_solves_for_each_right_hand_side) {
    static const double expected[3] = {0.12527294, 0.94865024, 1.07162567};
    double centre[3];
    read_results(pool, "own_matrix", "centre value", centre);
    for (int i = 0; i < 3; i++) {
        assert_close(centre[i], expected[i], 1e-5);
    }
}

TEST(own_mesh_finds_one_energy_with_multigrid_and_cholmod) {
    double energy[3];
    read_results(pool, "own_mesh", "energy", energy);
    assert_true(energy[0] > 0);
    assert_close(energy[1], energy[0], 1e-6);
    assert_close(energy[2], energy[0], 1e-6);
}

/* Two layers in series, which linear elements resolve exactly. */
TEST(new_values_follows_its_coefficient) {
    double resistance[3];
    read_results(pool, "new_values", "resistance", resistance);
    for (int i = 0; i < 3; i++) {
        assert_close(resistance[i], 0.5 + 0.5 / (i + 1), 1e-7);
    }
}

static double number_after(const char *text, const char *label) {
    assert_non_null(strstr(text, label));
    return strtod(strstr(text, label) + strlen(label), NULL);
}

/* The series for the square gives 0.073671. */
TEST(own_iteration_converges) {
    assert_close(number_after(run_example(pool, "own_iteration").out, "centre value"), 0.073671,
                 3e-4);
}

TEST(own_preconditioner_matches_jacobi) {
    const char *const out = run_example(pool, "own_preconditioner").out;
    assert_between(number_after(out, "mine:") - number_after(out, "jacobi:"), -1, 1);
    assert_true(number_after(out, "mine:") > 5 * number_after(out, "gmg:"));
}

TEST(agglomerate_cells_cuts_the_strip_twice) {
    const char *const labels = run_example(pool, "agglomerate_cells").out;
    int cuts = 0;
    assert_int_equal(strspn(labels, "012"), 12);
    for (int cell = 1; cell < 12; cell++) {
        cuts += labels[cell] != labels[cell - 1];
    }
    assert_int_equal(cuts, 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(own_matrix_solves_for_each_right_hand_side),
        cmocka_unit_test(own_mesh_finds_one_energy_with_multigrid_and_cholmod),
        cmocka_unit_test(new_values_follows_its_coefficient),
        cmocka_unit_test(own_iteration_converges),
        cmocka_unit_test(own_preconditioner_matches_jacobi),
        cmocka_unit_test(agglomerate_cells_cuts_the_strip_twice),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
