/* The real command under mpirun. */
#include "core/text.h"
#include "io/mesh_file.h"
#include "parallel/launcher.h"
#include "study/study_testing.h"
#include "support/stored_arrays.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static void restore_command(void *path) {
    setenv("CAIRN_TEST_COMMAND", path, 1);
}

/* For the rest of the test, the command is a script that starts this program, from the command's
 * folder, on three ranks. */
static void launch(Pool *pool, const char *program, Error *error) {
    const char *const given = getenv("CAIRN_TEST_COMMAND");
    Text command = {.pool = pool};
    Text script = {.pool = pool};
    assert_ok(text_append(&command, error, "%s", given != NULL ? given : "build/cairn"));
    assert_ok(text_append(&script, error,
                          "#!/bin/sh\nexec " LAUNCHER "3 '%.*s%s' \"$@\" </dev/null\n",
                          (int)(strlen(command.chars) - strlen("cairn")), command.chars, program));
    const char *const path = temporary_file(pool, "launch", script.chars, (size_t)script.length);
    assert_int_equal(chmod(path, S_IRWXU), 0);
    assert_ok(pool_defer(pool, restore_command, command.chars, error));
    setenv("CAIRN_TEST_COMMAND", path, 1);
}

TEST(the_pieces_of_a_solution_cover_the_mesh_once) {
    launch(pool, "cairn", error);
    const char *const path = temporary_path(pool, "a&b.pvtu");
    const json_t *const records =
        cairn_records(pool, "solve --box 12,10 --extent 0,3,0,2 --out '%s'", path);
    assert_int_equal(json_array_size(records), 1);
    assert_close(number_in(records, 0, "ranks"), 3, 0);
    assert_close(number_in(records, 0, "threads"), 1, 0);
    assert_true(number_in(records, 0, "sent_bytes") > 0);
    InputFile index;
    assert_ok(input_file_load(pool, path, &index, error));
    double area = 0;
    for (int rank = 0; rank < 3; rank++) {
        Text piece = {.pool = pool};
        Mesh mesh;
        assert_ok(text_append(&piece, error, "%.*s_%d.vtu", (int)(strlen(path) - strlen(".pvtu")),
                              path, rank));
        assert_ok(mesh_file_read(pool, piece.chars, NULL, &mesh, NULL, error));
        area += mesh_total_measure(&mesh);
    }
    assert_close(area, 6, 1e-12);
    assert_non_null(strstr(index.bytes, "Source=\"a&#38;b_2.vtu\""));
}

TEST(a_matrix_file_is_solved_in_its_own_order) {
    const char *const matrix = temporary_path(pool, "A.mtx");
    const char *const paths[] = {temporary_path(pool, "one.mtx"),
                                 temporary_path(pool, "three.mtx")};
    cairn_records(pool, "export --mesh '%s' --out-matrix '%s'",
                  source_path(pool, "data/meshes/part.msh"), matrix);
    double *x[2];
    Index count[2];
    for (int k = 0; k < 2; k++) {
        if (k == 1) {
            launch(pool, "cairn", error);
        }
        cairn_records(pool, "solve --matrix '%s' --pc jacobi --rtol 1e-12 --out '%s'", matrix,
                      paths[k]);
        assert_ok(read_vectors(pool, paths[k], 0, &x[k], &count[k], &(Index){0}, error));
    }
    assert_int_equal(count[1], count[0]);
    for (Index i = 0; i < count[0]; i++) {
        assert_close(x[1][i], x[0][i], 1e-9);
    }
    const json_t *const warm =
        cairn_records(pool, "solve --matrix '%s' --x0 '%s' --atol 1e-7 --rtol 0", matrix, paths[0]);
    assert_close(number_in(warm, 0, "iterations"), 0, 0);
}

TEST(a_spectrum_is_that_of_one_rank) {
    const char *const line = "spectrum --box 4,3,2 --refine 1 --pc jacobi --kappa-file";
    const char values[] = "1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24";
    const char *const file = temporary_file(pool, "kappa.txt", values, strlen(values));
    const json_t *const serial = cairn_records(pool, "%s '%s'", line, file);
    launch(pool, "cairn", error);
    const json_t *const shared = cairn_records(pool, "%s '%s'", line, file);
    assert_close(number_in(shared, 0, "lambda_min"), number_in(serial, 0, "lambda_min"), 1e-6);
    assert_close(number_in(shared, 0, "lambda_max"), number_in(serial, 0, "lambda_max"), 1e-6);
}

TEST(a_comparison_says_what_it_gathers_and_skips) {
    launch(pool, "cairn", error);
    const CommandResult result =
        run_cairn(pool, "compare --box 8,8 --pc cholmod --pc sgs --format json");
    assert_int_equal(result.exit_status, 0);
    assert_string_equal(result.err, "cairn: note: cholmod gathers the whole system on one rank\n");
    assert_string_equal(text_in(result.records, 1, "status"), "skipped");
    assert_non_null(strstr(text_in(result.records, 1, "reason"), "one rank only"));
}

TEST(a_missing_file_gives_one_message) {
    launch(pool, "cairn", error);
    const CommandResult result = run_cairn(pool, "solve --mesh absent.msh");
    assert_int_equal(result.exit_status, 2);
    assert_string_equal(result.out, "");
    assert_non_null(strstr(result.err, "absent.msh"));
    assert_ptr_equal(strchr(result.err, '\n'), strrchr(result.err, '\n'));
}

TEST(a_study_lists_ranks_and_survives_its_launcher) {
    const json_t *const records =
        sweep(pool,
              sweep_files(pool, "box = 30,30\n[good]\nranks = 1 | 3\nlauncher = " LAUNCHER "\n"
                                "[absent]\nranks = 2\nlauncher = no-such-launcher;touch -n\n"),
              "", 1);
    assert_close(number_in(records, 0, "ranks"), 1, 0);
    assert_close(number_in(records, 1, "ranks"), 3, 0);
    assert_close(number_in(records, 1, "energy"), number_in(records, 0, "energy"), 1e-9);
    assert_non_null(strstr(text_in(records, 1, "command_line"), "-n 3 cairn solve"));
    assert_non_null(
        strstr(text_in(records, 2, "reason"), "no-such-launcher;touch could not be started"));
}

TEST(the_example_finds_the_parabola) {
    launch(pool, "row_blocks", error);
    const CommandResult result = run_cairn(pool, " ");
    assert_int_equal(result.exit_status, 0);
    assert_non_null(strstr(result.out, "3 ranks: converged"));
    assert_non_null(strstr(result.out, "x[0] = 1500.0"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_pieces_of_a_solution_cover_the_mesh_once),
        cmocka_unit_test(a_matrix_file_is_solved_in_its_own_order),
        cmocka_unit_test(a_spectrum_is_that_of_one_rank),
        cmocka_unit_test(a_comparison_says_what_it_gathers_and_skips),
        cmocka_unit_test(a_missing_file_gives_one_message),
        cmocka_unit_test(a_study_lists_ranks_and_survives_its_launcher),
        cmocka_unit_test(the_example_finds_the_parabola),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
