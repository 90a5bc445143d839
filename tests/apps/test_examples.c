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

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(own_matrix_solves_for_each_right_hand_side),
        cmocka_unit_test(own_mesh_finds_one_energy_with_multigrid_and_cholmod),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
