#include "support/command.h"

#include "core/text.h"
#include "io/input_file.h"

#include <string.h>

static const char inclusions[] = "--problem inclusions --box 48,48 --contrast 1e6 --pc gmg";

/* The unit square in four triangles, of which the lowest, in a region of its own, is a thin cap. */
static const char cap[] = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
                          "$PhysicalNames\n1\n2 2 \"<cap>\"\n$EndPhysicalNames\n"
                          "$Nodes\n5\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 0.5 0.01 0\n$EndNodes\n"
                          "$Elements\n4\n1 2 2 2 2 1 2 5\n2 2 2 1 1 2 3 5\n3 2 2 1 1 3 4 5\n"
                          "4 2 2 1 1 4 1 5\n$EndElements\n";

/* The one record, whether the method solved the problem or not. */
static const json_t *explained(Pool *pool, const char *arguments) {
    const CommandResult result = run_cairn(pool, "explain --threads 1 --format json %s", arguments);
    if (json_array_size(result.records) != 1) {
        fail_msg("%s: %s", result.line, result.err);
    }
    return result.records;
}

static const json_t *field_of(const json_t *records, const char *field) {
    return json_object_get(json_array_get(records, 0), field);
}

static void assert_causes(Pool *pool, const char *arguments, const char *expected, Error *error) {
    const json_t *const records = explained(pool, arguments);
    const json_t *const kinds = field_of(records, "cause_kinds");
    Text found = {.pool = pool};
    assert_ok(text_append(&found, error, "%s", ""));
    for (size_t i = 0; i < json_array_size(kinds); i++) {
        assert_ok(text_append(&found, error, "%s%s", i > 0 ? " " : "",
                              json_string_value(json_array_get(kinds, i))));
    }
    if (strcmp(found.chars, expected) != 0) {
        fail_msg("%s: the causes are '%s', not '%s'", arguments, found.chars, expected);
    }
    assert_int_equal(json_array_size(field_of(records, "causes")), json_array_size(kinds));
    assert_true(*expected != '\0' || json_is_null(field_of(records, "level_at_fault")));
}

TEST(a_planted_cause_is_named_and_no_other) {
    static const char *const cases[][2] = {
        {"--problem inclusions --box 48,48 --contrast 100 --pc gmg", "jumps"},
        {inclusions, "jumps isolated_eigenvalues"},
        {"--problem inclusions --box 48,48 --contrast 1e3 --extent 0,9,0,1 --pc gmg", "jumps"},
        {"--box 48,48 --kappa '[1,1,-0.999]' --pc gmg", "anisotropy"},
        {"--box 16,16 --space dg1 --extent 0,50,0,1 --pc gmg", "bad_cells"},
        {"--box 16,16 --space dg1 --penalty 1e4 --pc gmg:via=constants", "penalty"},
        {"--box 16,16 --space dg1 --penalty 1 --pc gmg", "penalty"},
        {"--box 8,8 --space dg2 --form baumann-oden", "penalty"},
        {"--problem cube --refine 1 --space cr --kappa 1=1e-5 --pc gmg",
         "jumps isolated_eigenvalues"},
        {"--box 64,64 --pc agglom:theta=200", "coarse_space"},
        {"--box 80,80 --pc gmg:levels=2,coarse=sgs", "coarse_solver"},
        {"--box 100,100 --pc amg:damping=0,cycle=v,coarse-size=10 --krylov none", "cycle"},
        {"--box 32,32 --pc jacobi", "one_level"},
        {"--box 32,32 --max-iterations 3", "stopped"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_causes(pool, cases[i][0], cases[i][1], error);
    }
}

TEST(a_healthy_solve_has_no_cause) {
    static const char *const cases[] = {
        "--box 2,2",
        "--box 48,48",
        "--box 48,48 --source 0",
        "--box 48,48 --pc amg --krylov none",
        "--box 48,48 --pc gmg:cycle=f --rtol 1e-13",
        "--box 48,48 --pc bpx",
        "--box 48,48 --pc cholmod",
        "--box 48,48 --neumann 0 --source x-0.5 --pc amg:cycle=k,coarse-size=20",
        "--box 48,48 --kappa '[1,1e-4]'",
        "--box 48,48 --extent 0,100,0,1",
        "--box 12,12,12 --space q1",
        "--box 24,24 --space dg1 --agglomerate 4",
        "--box 16,16 --space dg1 --penalty 1e4",
        "--box 16,16 --space dg1 --form nipg",
        "--problem square --refine 3 --kappa 2=1e3",
        "--problem interface-circle --refine 2",
        "--problem inclusions --box 48,48 --contrast 1e6 --pc gmg:tail=yes",
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_causes(pool, cases[i], "", error);
    }
}

/* Five points on a grid, with a shift of the diagonal and a wind along the rows. */
static const char *grid_matrix(Pool *pool, double shift, double wind, const char *method,
                               Error *error) {
    enum { SIDE = 40 };
    Text text = {.pool = pool};
    assert_ok(text_append(&text, error,
                          "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n",
                          SIDE * SIDE, SIDE * SIDE, SIDE * (5 * SIDE - 4)));
    for (int i = 1; i <= SIDE * SIDE; i++) {
        assert_ok(text_append(&text, error, "%d %d %g\n", i, i, 4 + shift));
        if (i % SIDE != 0) {
            assert_ok(text_append(&text, error, "%d %d %g\n%d %d %g\n", i, i + 1, -1 + wind, i + 1,
                                  i, -1 - wind));
        }
        if (i > SIDE) {
            assert_ok(text_append(&text, error, "%d %d -1\n%d %d -1\n", i, i - SIDE, i - SIDE, i));
        }
    }
    Text arguments = {.pool = pool};
    assert_ok(text_append(&arguments, error, "--matrix '%s' --pc %s",
                          temporary_file(pool, "A.mtx", text.chars, (size_t)text.length), method));
    return arguments.chars;
}

TEST(a_bare_matrix_shows_its_cause_in_its_rows) {
    assert_causes(pool, grid_matrix(pool, 0, 0, "amg", error), "", error);
    assert_causes(pool, grid_matrix(pool, -0.2, 0, "amg", error), "indefinite", error);
    assert_causes(pool, grid_matrix(pool, 0, 0.9, "jacobi", error), "convection one_level", error);
    const char *const path = temporary_path(pool, "A.mtx");
    Text arguments = {.pool = pool};
    cairn_records(pool, "export --problem inclusions --box 48,48 --contrast 1e6 --out-matrix '%s'",
                  path);
    assert_ok(text_append(&arguments, error, "--matrix '%s' --pc amg:threshold=0", path));
    assert_causes(pool, arguments.chars, "jumps isolated_eigenvalues", error);
}

static double level_factor(const json_t *records, int level) {
    return number_in(field_of(records, "level_table"), level, "factor");
}

/* The second level of a box is the first of a box half as fine. */
TEST(a_level_s_factor_is_that_of_its_two_level_method) {
    static const char *const kappas[] = {"'[1,1,-0.9]'", "'x<0.5&&y<0.5?1e4:1'"};
    for (int i = 0; i < COUNT_OF(kappas); i++) {
        Text arguments = {.pool = pool};
        assert_ok(
            text_append(&arguments, error, "--box 32,32 --kappa %s --pc gmg:levels=4", kappas[i]));
        const json_t *const records = explained(pool, arguments.chars);
        for (int level = 0; level < 2; level++) {
            const json_t *const spectrum = cairn_records(
                pool,
                "spectrum --threads 1 --eigenvalues 1 --box %d,%d --kappa %s --pc gmg:levels=2",
                32 >> level, 32 >> level, kappas[i]);
            const double factor = 1 - number_in(spectrum, 0, "lambda_min");
            assert_between(level_factor(records, level), factor - 0.025, factor + 0.005);
        }
    }
    const char singular[] = "--box 32,32 --neumann 0 --source x-0.5 --pc spectral:levels=2";
    assert_between(level_factor(explained(pool, singular), 0), 0.1, 0.7);
    const char nonsymmetric[] =
        "--box 12,12 --space dg1 --form nipg --pc gmg:levels=2 --krylov none";
    assert_close(
        level_factor(explained(pool, nonsymmetric), 0),
        number_in(cairn_records(pool, "solve --threads 1 %s", nonsymmetric), 0, "last_ratio"), 0.1);
}

/* The gaps between the stiff squares are one cell of level 1 wide. */
TEST(the_level_that_loses_the_jumps_is_the_one_at_fault) {
    const json_t *const records = explained(
        pool, "--box 64,64 --pc gmg:levels=4 --kappa 'mod(32*x,3)>=1 && mod(32*y,3)>=1 ? 1e6 : 1'");
    assert_int_equal(number_in(records, 0, "level_at_fault"), 1);
    assert_between(level_factor(records, 0), 0.2, 0.7);
    assert_between(level_factor(records, 1), 0.99, 1.001);
    assert_non_null(strstr(json_string_value(json_array_get(field_of(records, "causes"), 0)),
                           "from level 2 on the coarse meshes do not resolve"));
}

TEST(the_slowest_error_is_found_and_drawn_in_the_bad_cells) {
    const char *const page = temporary_path(pool, "why.html");
    const char *const mode = temporary_path(pool, "mode.vtu");
    Text arguments = {.pool = pool};
    assert_ok(text_append(&arguments, error,
                          "--mesh '%s' --refine 5 --pc gmg --report '%s' --out '%s'",
                          temporary_file(pool, "cap.msh", cap, strlen(cap)), page, mode));
    const json_t *const records = explained(pool, arguments.chars);
    assert_int_equal(json_array_size(field_of(records, "causes")), 1);
    assert_string_equal(json_string_value(json_array_get(field_of(records, "cause_kinds"), 0)),
                        "bad_cells");
    assert_string_equal(text_in(records, 0, "error_region"), "<cap>");
    assert_between(json_number_value(json_array_get(field_of(records, "error_position"), 1)), 0,
                   0.01);
    const char *const darkest = strchr(text_in(records, 0, "error_picture"), '@');
    assert_non_null(darkest);
    assert_memory_equal(strchr(darkest, '\n'), "\nAcross: x from 0 to 1", 22);

    InputFile file;
    assert_ok(input_file_load(pool, mode, &file, error));
    assert_ok(input_file_load(pool, page, &file, error));
    static const char *const parts[] = {"Region &lt;cap&gt; holds", "<li>Bad cells", "<svg",
                                        "<tr class=\"failed\">"};
    for (int i = 0; i < COUNT_OF(parts); i++) {
        assert_non_null(memmem(file.bytes, file.size, parts[i], strlen(parts[i])));
    }
}

/* Where the given method fails, any that succeeds is advice, so no clock decides. */
TEST(the_advice_does_what_it_says) {
    static const char problem[] =
        "--problem inclusions --box 48,48 --contrast 1e6 --max-iterations 40";
    Text arguments = {.pool = pool};
    assert_ok(text_append(&arguments, error, "%s --pc gmg", problem));
    const json_t *const records = explained(pool, arguments.chars);
    assert_string_equal(text_in(records, 0, "status"), "max_iterations");
    const json_t *const advised =
        cairn_records(pool, "solve --threads 1 %s --pc %s", problem, text_in(records, 0, "advice"));
    assert_int_equal(number_in(advised, 0, "iterations"),
                     number_in(records, 0, "advice_iterations"));
    assert_true(
        json_is_null(field_of(explained(pool, "--box 8,8 --space dg1 --penalty 1"), "advice")));
}

TEST(the_command_points_the_way_and_says_what_it_cannot_do) {
    assert_non_null(
        strstr(run_cairn(pool, "solve --threads 1 %s", inclusions).out, "cairn explain"));
    assert_null(strstr(run_cairn(pool, "solve --threads 1 --box 48,48").out, "explain"));
    const char *const table = run_cairn(pool, "explain --threads 1 %s", inclusions).out;
    assert_non_null(strstr(table, "<--\n"));
    assert_non_null(strstr(table, "  1. Kappa jumps"));
    assert_non_null(strstr(run_cairn(pool, "explain --box 8,8 --format csv").out, ",causes,"));
    assert_non_null(
        strstr(run_cairn(pool, "explain --threads 1 --box 8,8 --space dg2 --form baumann-oden").out,
               "cannot be measured one by one"));
    assert_refused(pool, "--pc pfmg", "explain --box 8,8 --space dg1 --pc pfmg");
    assert_refused(pool, "--report", "explain --box 8,8 --report /nowhere/why.html");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_planted_cause_is_named_and_no_other),
        cmocka_unit_test(a_healthy_solve_has_no_cause),
        cmocka_unit_test(a_bare_matrix_shows_its_cause_in_its_rows),
        cmocka_unit_test(a_level_s_factor_is_that_of_its_two_level_method),
        cmocka_unit_test(the_level_that_loses_the_jumps_is_the_one_at_fault),
        cmocka_unit_test(the_slowest_error_is_found_and_drawn_in_the_bad_cells),
        cmocka_unit_test(the_advice_does_what_it_says),
        cmocka_unit_test(the_command_points_the_way_and_says_what_it_cannot_do),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
