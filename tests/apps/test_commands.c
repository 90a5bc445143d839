/* What the commands print and write. */
#include "support/command.h"

#include "io/input_file.h"
#include "support/stored_arrays.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char diagonal[] =
    "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 2\n2 2 4\n";

static size_t longest_line(const char *text) {
    size_t longest = 0;
    for (; *text != '\0'; text += strcspn(text, "\n") + 1) {
        longest = MAX(longest, strcspn(text, "\n"));
    }
    return longest;
}

TEST(a_record_has_every_field_and_its_settings_can_be_pasted_back) {
    static const char fields[] =
        "format_version problem space unknowns nonzeros pc settings krylov status reason "
        "iterations factor residual backward_error energy l2_error h1_error levels "
        "operator_complexity memory_bytes assemble_s setup_s solve_s total_s threads ranks "
        "lambda_min lambda_max condition effective_condition";
    const json_t *const first =
        cairn_records(pool, "solve --problem square --refine=3 --history --level-sizes --repeat 2");
    const json_t *const record = json_array_get(first, 0);
    for (const char *name = fields; *name != '\0'; name += strspn(name, " ")) {
        const size_t length = strcspn(name, " ");
        assert_non_null(json_object_getn(record, name, length));
        name += length;
    }
    assert_close(number_in(first, 0, "energy"), 5.60528312675e-01, 1e-9);
    assert_close(number_in(first, 0, "total_s"),
                 number_in(first, 0, "setup_s") + number_in(first, 0, "solve_s"), 1e-12);
    assert_between(number_in(first, 0, "total_s"), number_in(first, 0, "total_min_s"),
                   number_in(first, 0, "total_max_s"));
    assert_int_equal(json_array_size(json_object_get(record, "history")),
                     number_in(first, 0, "iterations") + 1);
    assert_int_equal(json_array_size(json_object_get(record, "level_unknowns")),
                     number_in(first, 0, "levels"));
    const json_t *const again = cairn_records(pool, "solve --problem square --refine 3 --pc '%s'",
                                              text_in(first, 0, "settings"));
    assert_string_equal(text_in(again, 0, "settings"), text_in(first, 0, "settings"));
    assert_true(number_in(again, 0, "energy") == number_in(first, 0, "energy"));
}

TEST(compare_ranks_the_methods_and_both_settings_of_the_baseline) {
    const json_t *const records = cairn_records(pool, "compare --mesh '%s' --kappa inclusions=1e4",
                                                source_path(pool, "data/meshes/part.msh"));
    int baselines = 0;
    size_t row = 0;
    for (; json_is_number(json_object_get(json_array_get(records, row), "place")); row++) {
        assert_int_equal(number_in(records, row, "threads"), 1);
        assert_close(number_in(records, row, "energy"), number_in(records, 0, "energy"), 1e-8);
        assert_close(number_in(records, row, "relative_time"),
                     number_in(records, row, "total_s") / number_in(records, 0, "total_s"), 1e-12);
        assert_true(row == 0 ||
                    number_in(records, row, "total_s") >= number_in(records, row - 1, "total_s"));
        assert_true(json_is_boolean(json_object_get(json_array_get(records, row), "tied")));
        baselines += strcmp(text_in(records, row, "pc"), "boomeramg") == 0;
    }
    assert_int_equal(baselines, 2);
    for (; row < json_array_size(records); row++) {
        assert_string_equal(text_in(records, row, "status"), "skipped");
        assert_true(strlen(text_in(records, row, "reason")) > 0);
    }
}

TEST(compare_writes_a_page) {
    const char *const path = temporary_path(pool, "page.html");
    const json_t *const records =
        cairn_records(pool, "compare --box 9,9 --pc sgs --report '%s'", path);
    assert_null(json_object_get(json_array_get(records, 0), "history"));
    InputFile page;
    assert_ok(input_file_load(pool, path, &page, error));
    assert_non_null(strstr(page.bytes, "box 9,9"));
}

TEST(an_exported_system_has_the_same_solution) {
    const char *const matrix = temporary_path(pool, "A.mtx");
    const char *const rhs = temporary_path(pool, "b.mtx");
    const char *const solution = temporary_path(pool, "x.mtx");
    cairn_records(pool, "export --problem cube --out-matrix '%s' --out-rhs '%s'", matrix, rhs);
    assert_int_equal(number_in(cairn_records(pool, "info '%s'", matrix), 0, "rows"), 27);
    cairn_records(pool, "solve --matrix '%s' --rhs '%s' --out '%s'", matrix, rhs, solution);
    double *x = NULL;
    Index count = 0;
    assert_ok(read_vectors(pool, solution, 0, &x, &count, &(Index){0}, error));
    double integral = 0;
    for (Index i = 0; i < count; i++) {
        integral += x[i] / 64;
    }
    assert_close(integral, 1.42271752451e-02, 1e-9);
}

TEST(a_solution_file_can_be_read_as_a_mesh) {
    static const char *const spaces[] = {"p1", "p2", "q1"};
    for (int i = 0; i < COUNT_OF(spaces); i++) {
        const char *const path = temporary_path(pool, "u.vtu");
        cairn_records(pool, "solve --problem square --extent -1,2,-1,1 --space %s --out '%s'",
                      spaces[i], path);
        const json_t *const info = cairn_records(pool, "info '%s'", path);
        assert_int_equal(number_in(info, 0, "vertices"), 25);
        assert_int_equal(number_in(info, 0, "regions"), 2);
        assert_close(number_in(info, 0, "measure"), 6, 1e-14);
    }
}

TEST(converge_finds_the_orders_of_quadratic_elements) {
    const json_t *const records =
        cairn_records(pool, "converge --box 4,4 --refine 1..3 --space p2 --source 0 "
                            "--exact 'exp(x)*sin(y)' --dirichlet 'exp(x)*sin(y)'");
    assert_int_equal(json_array_size(records), 3);
    assert_close(number_in(records, 2, "h"), 1 / (32 * sqrt(2)), 1e-12);
    assert_between(number_in(records, 2, "l2_order"), 2.95, 3.05);
    assert_between(number_in(records, 2, "h1_order"), 1.95, 2.05);
}

/* The five-point Laplacian has the eigenvalues 4 - 2 cos(i pi h) - 2 cos(j pi h). */
TEST(spectrum_finds_the_eigenvalues_of_the_laplacian) {
    const json_t *const records = cairn_records(pool, "spectrum --box 8,8 --pc none");
    const double largest = 4 + 4 * cos(M_PI / 8);
    assert_close(number_in(records, 0, "lambda_max"), largest, 1e-4);
    assert_close(number_in(records, 0, "condition"), largest / (8 - largest), 1e-4);
    assert_close(number_in(records, 0, "effective_condition"),
                 largest / (4 - 2 * cos(M_PI / 8) - 2 * cos(M_PI / 4)), 1e-4);
}

TEST(any_file_name_stays_text) {
    const char *const name = "=1+\"2\",\xE9.mtx";
    char *const folder = strdup(temporary_file(pool, name, diagonal, strlen(diagonal)));
    assert_ok(pool_defer(pool, free, folder, error));
    *strrchr(folder, '/') = '\0';
    char home[4096];
    assert_non_null(getcwd(home, sizeof home));
    assert_int_equal(chdir(folder), 0);
    const CommandResult json = run_cairn(pool, "info '%s' --format json", name);
    const CommandResult csv = run_cairn(pool, "info '%s' --format csv", name);
    assert_int_equal(chdir(home), 0);
    assert_string_equal(text_in(json.records, 0, "file"), "=1+\"2\",\xEF\xBF\xBD.mtx");
    assert_string_equal(csv.out,
                        "format_version,file,kind,format,rows,columns,nonzeros,symmetric\n"
                        "1,\"'=1+\"\"2\"\",\xEF\xBF\xBD.mtx\",matrix,Matrix Market,2,2,2,true\n");
}

TEST(help_and_tables_fit_the_page) {
    static const char *const lines[] = {
        "--help",
        "--version",
        "help methods",
        "solve --help",
        "help spectrum",
        "converge -h",
        "solve --problem dg-cube --refine 2 --history",
        "compare --box 9,9 --pc auto --pc gmg:cycle=w,sweeps=2,smoother=chebyshev,coarse-size=9",
    };
    for (int i = 0; i < COUNT_OF(lines); i++) {
        const CommandResult result = run_cairn(pool, "%s", lines[i]);
        assert_int_equal(result.exit_status, 0);
        assert_string_equal(result.err, "");
        assert_in_range(longest_line(result.out), 10, 100);
    }
}

TEST(the_csv_columns_of_the_first_release_keep_their_places) {
    const char *const header = run_cairn(pool, "compare --box 4,4 --pc amg --format csv").out;
    static const struct {
        const char *name;
        int place;
    } columns[] = {{",energy,", 22}, {",imbalance,", 23}, {",options,", 49}, {",break_even,", 53}};
    for (int k = 0; k < COUNT_OF(columns); k++) {
        const char *const found = strstr(header, columns[k].name);
        int place = 2;
        assert_non_null(found);
        for (const char *at = header; at < found; at++) {
            place += *at == ',';
        }
        assert_int_equal(place, columns[k].place);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_csv_columns_of_the_first_release_keep_their_places),
        cmocka_unit_test(a_record_has_every_field_and_its_settings_can_be_pasted_back),
        cmocka_unit_test(compare_ranks_the_methods_and_both_settings_of_the_baseline),
        cmocka_unit_test(compare_writes_a_page),
        cmocka_unit_test(an_exported_system_has_the_same_solution),
        cmocka_unit_test(a_solution_file_can_be_read_as_a_mesh),
        cmocka_unit_test(converge_finds_the_orders_of_quadratic_elements),
        cmocka_unit_test(spectrum_finds_the_eigenvalues_of_the_laplacian),
        cmocka_unit_test(any_file_name_stays_text),
        cmocka_unit_test(help_and_tables_fit_the_page),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
