/* Boundary conditions, singular systems and one-pass solvers and advice, as a user meets them. */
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

TEST(one_pass_reaches_the_discretisation_error_with_boundary_values) {
    static const char *const runs[][2] = {{"--box 4,4 --refine 4", "cascadic"},
                                          {"--box 4,4 --refine 3 --space cr", "cascadic"},
                                          {"--box 6,6,6 --refine 1 --space q1", "fmg"},
                                          {"--box 4,4 --refine 3 --space p2", "fmg"},
                                          {"--box 40,40 --space p2", "cascadic"}};
    const char *const solve =
        "solve --source 0 --exact 'exp(x)*sin(y)' --dirichlet 'exp(x)*sin(y)' --format json";
    for (int i = 0; i < COUNT_OF(runs); i++) {
        const json_t *const full = run_cairn(pool, "%s %s", solve, runs[i][0]).records;
        const json_t *const pass =
            run_cairn(pool, "%s %s --pc %s:use=solver", solve, runs[i][0], runs[i][1]).records;
        assert_close(number_in(pass, 0, "h1_error"), number_in(full, 0, "h1_error"), 0.2);
    }
}

TEST(too_small_a_penalty_is_noticed_under_gmres_too) {
    const CommandResult result =
        run_cairn(pool, "solve --box 16,16 --space dg1 --penalty 2 --pc cascadic --format json");
    assert_string_equal(text_in(result.records, 0, "status"), "not_spd");
    assert_contains(text_in(result.records, 0, "reason"), "raise --penalty");
}

TEST(forms_with_little_or_no_penalty_are_solved) {
    static const char *const forms[] = {"--space dg2 --form baumann-oden --kappa 2=100",
                                        "--space dg1 --form nipg --penalty 0.1"};
    for (int i = 0; i < COUNT_OF(forms); i++) {
        const json_t *const records =
            cairn_records(pool, "solve --problem square --refine 1 --pc baumann-oden %s", forms[i]);
        assert_between(number_in(records, 0, "iterations"), 1, 200);
    }
}

/* Zhu's Table 4.2 has 6.15e3 at a contrast of 1e5, and it grows in proportion. */
TEST(a_tiny_eigenvalue_is_not_lost_in_rounding) {
    for (int seed = 1; seed <= 2; seed++) {
        const json_t *const records =
            cairn_records(pool,
                          "spectrum --problem cube --refine 1 --space cr --kappa 1=1e-9 "
                          "--eigenvalues 1 --eigen-tolerance 1e-2 --seed %d --pc "
                          "gmg:cycle=v,smoother=gs,sweeps=5,coarse-size=0,below-mesh=no",
                          seed);
        assert_close(number_in(records, 0, "condition"), 6.15e7, 0.02);
    }
}

TEST(messages_say_what_to_do) {
    assert_refused(pool, "[xx,yy,xy] is [1,1,2]", "solve --box 2,2 --kappa [1,1,2]");
    assert_refused(pool, "refine a mesh", "solve --box 4,4 --neumann 0 --source 'x<0.3?7:-3'");
    static const char indefinite[] =
        "%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 1\n2 1 2\n2 2 1\n";
    const char *const matrix = temporary_file(pool, "A.mtx", indefinite, strlen(indefinite));
    assert_contains(run_cairn(pool, "solve --matrix '%s' --pc cholmod", matrix).out, "--pc lu");
    assert_refused(pool, "checkerboard",
                   "solve --box 1,1 --space dg1 --form baumann-oden --source x");
    assert_refused(pool, "--mesh FILE", "solve part.msh");
    assert_contains(
        run_cairn(pool, "solve --box 2,2 --space dg2 --form baumann-oden --penalty 3").err,
        "ignores --penalty");
    assert_contains(
        run_cairn(pool, "solve --box 9,9 --pc none --krylov gmres --restart 2 --max-iterations 3")
            .out,
        "larger --restart");
}

TEST(an_output_replaces_neither_an_input_nor_another_output) {
    const char *const kappa = temporary_file(pool, "kappa", "1 2 3 4", 7);
    assert_refused(pool, "overwrite the input of --kappa-file",
                   "export --box 2,2 --kappa-file '%s,%s' --out-rhs '%s'", kappa, kappa, kappa);
    const char *const folder = temporary_path(pool, "");
    assert_refused(pool, "the same file", "export --box 2,2 --out-rhs '%s/a' --out-matrix '%s/./a'",
                   folder, folder);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_later_boundary_condition_wins_over_either_kind),
        cmocka_unit_test(a_small_imbalance_is_removed_with_a_note),
        cmocka_unit_test(one_pass_claims_no_tolerance_but_gives_its_answer),
        cmocka_unit_test(one_pass_reaches_the_discretisation_error_with_boundary_values),
        cmocka_unit_test(too_small_a_penalty_is_noticed_under_gmres_too),
        cmocka_unit_test(forms_with_little_or_no_penalty_are_solved),
        cmocka_unit_test(a_tiny_eigenvalue_is_not_lost_in_rounding),
        cmocka_unit_test(messages_say_what_to_do),
        cmocka_unit_test(an_output_replaces_neither_an_input_nor_another_output),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
