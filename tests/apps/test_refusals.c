/* Bad options and input: a message that names the cause, and the right exit status. */
#include "support/command.h"

#include "core/text.h"
#include "io/input_file.h"

#include <string.h>
#include <unistd.h>

static const char indefinite[] =
    "%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 1\n2 1 3\n2 2 2\n";

TEST(bad_command_lines) {
    static const char *const cases[][2] = {
        {"", "Usage"},
        {"slove", "unknown command 'slove'"},
        {"solve", "no problem is given"},
        {"info", "usage: cairn info FILE"},
        {"solve part.msh", "unexpected argument 'part.msh'"},
        {"solve --box 4,4 --kapa 2", "did you mean 'kappa'"},
        {"solve --box --refine 1", "--box: needs a value"},
        {"solve --box 4,0", "--box"},
        {"solve --box 4,4 --extent 0,1,0,1,0,1", "--extent is 3D"},
        {"solve --problem cueb", "did you mean 'cube'"},
        {"solve --box 4,4 --pc gmh", "did you mean 'gmg'"},
        {"solve --box 4,4 --pc gmg:cycel=w", "did you mean 'cycle'"},
        {"solve --box 4,4 --pc gmg --pc amg", "cairn compare"},
        {"solve --box 4,4 --format xml", "--format"},
        {"solve --box 4,4 --mesh part.msh", "cannot be combined"},
        {"solve --matrix A.mtx --kappa 2", "--kappa cannot be combined with --matrix"},
        {"solve --box 4,4 --rhs b.mtx", "--rhs needs --matrix"},
        {"solve --box 4,4 --penalty 10", "needs a DG space"},
        {"solve --box 4,4 --krylov cg --restart 5", "--restart"},
        {"converge --box 4,4 --refine 3..1 --exact x", "must ascend"},
        {"converge --box 4,4 --refine 0..1", "--exact"},
        {"export --box 4,4", "--out-matrix"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_refused(pool, cases[i][1], "%s", cases[i][0]);
    }
}

TEST(bad_problems) {
    assert_refused(pool, "nowhere.msh", "solve --mesh nowhere.msh");
    assert_refused(pool, "'rock'", "solve --problem square --kappa rock=2");
    assert_refused(pool, "--source", "solve --box 4,4 --source 'sin(x'");
    assert_refused(pool, "positive", "solve --box 4,4 --kappa -1");
    assert_refused(pool, "positive", "compare --box 4,4 --kappa=x-0.5");
    assert_refused(pool, "--refine 30", "solve --problem cube --refine 30");
    assert_refused(pool, "--refine 30", "converge --box 4,4 --refine 0..30 --exact x");
    assert_refused(pool, "too large", "solve --box 700,700,700 --space dg2");
    assert_refused(pool, "incompatible", "solve --box 4,4 --neumann 0");
    InputFile mesh;
    assert_ok(input_file_load(pool, source_path(pool, "data/meshes/part.msh"), &mesh, error));
    assert_refused(pool, "cut.msh", "solve --mesh '%s'",
                   temporary_file(pool, "cut.msh", mesh.bytes, mesh.size / 2));
}

TEST(data_that_is_not_finite) {
    static const char *const cases[][2] = {
        {"--kappa 'sqrt(x-2)'", "--kappa must be positive and finite"},
        {"--kappa 1/0", "--kappa must be positive and finite"},
        {"--kappa 1e308", "overflows"},
        {"--rho 'log(x-2)'", "--rho must be finite"},
        {"--source '0/(x-x)'", "--source must be finite"},
        {"--dirichlet 1/x", "--dirichlet must be finite"},
        {"--neumann xmin=1/x --dirichlet xmax=0", "--neumann must be finite"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_refused(pool, cases[i][1], "solve --box 4,4 %s", cases[i][0]);
    }
}

TEST(a_zero_source_gives_zero_at_once) {
    const json_t *const records = cairn_records(pool, "compare --box 8,8 --source 0");
    for (size_t i = 0; i < json_array_size(records); i++) {
        assert_string_equal(text_in(records, i, "status"), "converged");
        assert_between(number_in(records, i, "iterations"), 0, 0);
        assert_between(number_in(records, i, "energy"), 0, 0);
    }
}

TEST(a_limit_on_address_space_gives_a_cause_and_no_hang) {
#ifdef __SANITIZE_ADDRESS__
    skip(); /* the sanitizer itself maps terabytes */
#endif
    static const char header[] =
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n2000000000\n1 0 0 0\n";
    Text info = {.pool = pool};
    assert_ok(text_append(&info, error, "info '%s'",
                          temporary_file(pool, "big.msh", header, strlen(header))));
    const char *const cases[][2] = {
        {info.chars, "big.msh:5: 2000000000 nodes are declared"},
        {"solve --problem cube --refine 30", "4.75e+29 cells"},
        {"solve --problem cube --refine 6", "GB of memory"},
        {"solve --box 4,4 --threads 8", "ulimit -v"},
        {"solve --box 100,100 --pc cholmod --format json", "ulimit -v"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const CommandResult result = run_cairn_within(pool, 180, cases[i][0]);
        assert_in_range(result.exit_status, 1, 2);
        assert_non_null(strstr(result.exit_status == 2 ? result.err : result.out, cases[i][1]));
    }
    assert_int_equal(run_cairn_within(pool, 180, "solve --box 100,100").exit_status, 0);
}

TEST(bad_systems) {
    const char *const matrix = temporary_file(pool, "A.mtx", indefinite, strlen(indefinite));
    assert_refused(pool, "3 entries, but the matrix has 2 rows", "solve --matrix '%s' --rhs '%s'",
                   matrix, temporary_file(pool, "b.txt", "1 2 3", 5));
    assert_refused(pool, "--pc gmg", "solve --matrix '%s' --pc gmg", matrix);
    assert_refused(pool, "would overwrite", "solve --matrix '%s' --out '%s'", matrix, matrix);
    const CommandResult result =
        run_cairn(pool, "compare --matrix '%s' --pc cholmod --pc gmg --format json", matrix);
    assert_int_equal(result.exit_status, 1);
    assert_string_equal(text_in(result.records, 0, "status"), "not_spd");
    assert_string_equal(text_in(result.records, 1, "status"), "skipped");
}

TEST(the_output_is_checked_before_the_input_is_read) {
    assert_refused(pool, "neither .vtu nor .mtx", "solve --mesh nowhere.msh --out u.png");
    assert_refused(pool, "needs a mesh", "solve --matrix nowhere.mtx --out u.vtu");
    assert_refused(pool, "--out", "solve --mesh nowhere.msh --out '%s'",
                   temporary_path(pool, "missing/u.vtu"));
}

TEST(too_small_a_penalty_is_not_spd_with_advice) {
    static const char *const methods[] = {"auto", "cholmod", "none"};
    for (int i = 0; i < COUNT_OF(methods); i++) {
        const CommandResult result =
            run_cairn(pool, "solve --problem dg-cube --refine 1 --penalty 1 --format json --pc %s",
                      methods[i]);
        assert_int_equal(result.exit_status, 1);
        assert_string_equal(text_in(result.records, 0, "status"), "not_spd");
        assert_non_null(strstr(text_in(result.records, 0, "reason"), "--penalty"));
    }
}

TEST(an_unsolved_run_keeps_the_existing_file) {
    const char *const path = temporary_file(pool, "x.mtx", "old", 3);
    const CommandResult result = run_cairn(
        pool, "solve --box 20,20 --pc none --max-iterations 2 --format json --out '%s'", path);
    assert_int_equal(result.exit_status, 1);
    assert_string_equal(text_in(result.records, 0, "status"), "max_iterations");
    InputFile file;
    assert_ok(input_file_load(pool, path, &file, error));
    assert_string_equal(file.bytes, "old");
}

TEST(a_full_disk_and_a_closed_pipe_are_reported) {
    assert_refused(pool, "standard output", "solve --box 4,4 >/dev/full");
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    close(ends[0]);
    assert_refused(pool, "standard output", "solve --box 4,4 >&%d", ends[1]);
    close(ends[1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_command_lines),
        cmocka_unit_test(bad_problems),
        cmocka_unit_test(data_that_is_not_finite),
        cmocka_unit_test(a_zero_source_gives_zero_at_once),
        cmocka_unit_test(a_limit_on_address_space_gives_a_cause_and_no_hang),
        cmocka_unit_test(bad_systems),
        cmocka_unit_test(the_output_is_checked_before_the_input_is_read),
        cmocka_unit_test(too_small_a_penalty_is_not_spd_with_advice),
        cmocka_unit_test(an_unsolved_run_keeps_the_existing_file),
        cmocka_unit_test(a_full_disk_and_a_closed_pipe_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
