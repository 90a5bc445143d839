/* Boundary conditions, singular systems and one-pass solvers, as a user meets them. */
#include "support/command.h"

#include <string.h>
#include <unistd.h>

static void assert_contains(const char *text, const char *part) {
    if (strstr(text, part) == NULL) {
        fail_msg("'%s' is not in '%s'", part, text);
    }
}

/* In each case the last conditions on the two ends are those of u = x. */
TEST(a_later_boundary_condition_wins_over_either_kind) {
    static const char *const conditions[] = {
        "--dirichlet xmin=0 --dirichlet xmax=7 --neumann xmax=1",
        "--neumann xmin=5 --neumann xmax=1 --dirichlet xmin=0",
        "--neumann 3 --dirichlet x",
        "--dirichlet xmax=7 --neumann xmax=2 --dirichlet=xmax=1 --neumann xmin=-1",
    };
    for (int i = 0; i < COUNT_OF(conditions); i++) {
        const json_t *const records =
            cairn_records(pool, "solve --box 4,4 --source 0 --exact x %s", conditions[i]);
        assert_between(number_in(records, 0, "l2_error"), 0, 1e-7);
    }
    assert_contains(run_cairn(pool, "solve --box 2,2 --neumann xmin=1 --dirichlet 0").err,
                    "--dirichlet 0 covers the whole boundary");
    assert_string_equal(run_cairn(pool, "solve --box 2,2 --dirichlet 0 --neumann xmin=1").err, "");
}

/* The gross load of x - 1/2 is 1/4. */
TEST(a_small_imbalance_is_removed_with_a_note) {
    const char *const solve = "solve --box 16,16 --neumann 0 --format json --source";
    const CommandResult off = run_cairn(pool, "%s x-0.4999", solve);
    assert_int_equal(off.exit_status, 0);
    assert_contains(off.err, "it is removed");
    assert_close(number_in(off.records, 0, "imbalance"), 4e-4, 0.01);
    assert_string_equal(run_cairn(pool, "%s x-0.5", solve).err, "");
}

TEST(one_pass_claims_no_tolerance_but_gives_its_answer) {
    const char *const path = temporary_path(pool, "x.mtx");
    const CommandResult result = run_cairn(
        pool, "solve --problem square --refine 3 --pc cascadic:use=solver --format json --out '%s'",
        path);
    assert_int_equal(result.exit_status, 1);
    assert_contains(text_in(result.records, 0, "reason"), "use=guess");
    assert_close(number_in(result.records, 0, "energy"), 5.60528312675e-01, 0.02);
    assert_int_equal(access(path, R_OK), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_later_boundary_condition_wins_over_either_kind),
        cmocka_unit_test(a_small_imbalance_is_removed_with_a_note),
        cmocka_unit_test(one_pass_claims_no_tolerance_but_gives_its_answer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
