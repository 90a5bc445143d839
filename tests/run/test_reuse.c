/* What outlives one solve: a setup for several right-hand sides or new values, a method that is
 * given up, and handles on several threads. */
#include "core/text.h"
#include "io/input_file.h"
#include "support/command.h"
#include "support/stored_arrays.h"

#include <cairn/cairn.h>

#include <math.h>
#include <pthread.h>
#include <string.h>

TEST(columns_of_a_file_share_one_setup) {
    const char matrix[] = "%%MatrixMarket matrix coordinate real symmetric\n3 3 5\n"
                          "1 1 2\n2 1 -1\n2 2 2\n3 2 -1\n3 3 2\n";
    const char rhs[] = "%%MatrixMarket matrix array real general\n3 2\n4\n0\n0\n0\n2\n0\n";
    const double expected[] = {3, 2, 1, 1, 2, 1};
    const char *const out = temporary_path(pool, "x.mtx");
    const json_t *const records =
        cairn_records(pool, "solve --matrix '%s' --rhs '%s' --out '%s'",
                      temporary_file(pool, "A.mtx", matrix, strlen(matrix)),
                      temporary_file(pool, "b.mtx", rhs, strlen(rhs)), out);
    assert_close(number_in(records, 0, "solves"), 2, 0);
    assert_close(number_in(records, 0, "energy"), 12, 1e-12);
    double *x = NULL;
    Index count = 0;
    Index columns = 0;
    assert_ok(read_vectors(pool, out, 3, &x, &count, &columns, error));
    assert_int_equal(columns, 2);
    for (int i = 0; i < COUNT_OF(expected); i++) {
        assert_close(x[i], expected[i], 1e-12);
    }
}

TEST(the_break_even_count_follows_from_the_times) {
    const json_t *const records =
        cairn_records(pool, "compare --box 14,14,14 --neumann 0 --source x-.5 --solves 3 --pc gmg "
                            "--pc cholmod --pc jacobi");
    for (size_t i = 0; i < 3; i++) {
        assert_close(number_in(records, i, "solves"), 3, 0);
        assert_true(number_in(records, i, "all_iterations") >=
                    number_in(records, i, "iterations") + 2);
        const double saved =
            (number_in(records, 0, "solve_s") - number_in(records, i, "solve_s")) / 3;
        const double behind = number_in(records, i, "setup_s") - number_in(records, 0, "setup_s");
        if (saved > 0) {
            assert_between(number_in(records, i, "break_even"), behind / saved, behind / saved + 1);
        } else {
            assert_true(json_is_null(json_object_get(json_array_get(records, i), "break_even")));
        }
    }
}

TEST(auto_moves_on_from_a_slow_method) {
    const char *const problem =
        "solve --box 96,96 --kappa '(sin(37*x+3*y)*sin(41*y)>0.93)?1e6:1' --source 1e-25";
    const json_t *const slow = cairn_records(pool, "%s --pc gmg", problem);
    const json_t *const records = cairn_records(pool, "%s --history", problem);
    assert_string_equal(text_in(records, 0, "switched_from"), "gmg");
    assert_string_equal(text_in(records, 0, "pc"), "spectral");
    const double iterations = number_in(records, 0, "iterations");
    assert_between(iterations - number_in(records, 0, "switched_after"), 1, 25);
    assert_true(iterations < number_in(slow, 0, "iterations"));
    assert_int_equal(json_array_size(json_object_get(json_array_get(records, 0), "history")),
                     iterations + 1);
    assert_close(number_in(records, 0, "energy"), number_in(slow, 0, "energy"), 1e-8);
}

TEST(the_slowest_mode_of_jacobi_is_the_lowest_sine) {
    const char *const out = temporary_path(pool, "modes.mtx");
    cairn_records(
        pool, "spectrum --box 8,8 --pc jacobi --eigenvalues 1 --eigen-tolerance 1e-9 --out '%s'",
        out);
    double *mode = NULL;
    Index count = 0;
    assert_ok(read_vectors(pool, out, 0, &mode, &count, &(Index){0}, error));
    assert_int_equal(count, 49);
    for (Index i = 0; i < count; i++) {
        const Index line = i / 7;
        assert_close(fabs(mode[i]), sin(M_PI * (i % 7 + 1) / 8) * sin(M_PI * (line + 1) / 8), 1e-6);
    }
    const char *const picture = temporary_path(pool, "modes.vtu");
    InputFile file;
    cairn_records(pool, "spectrum --box 8,8 --dirichlet 5 --pc sgs --eigenvalues 2 --out '%s'",
                  picture);
    assert_ok(input_file_load(pool, picture, &file, error));
    assert_non_null(strstr(file.bytes, "\"mode_2\""));
    assert_refused(pool, "--estimate lanczos", "spectrum --box 8,8 --estimate cg --out '%s'",
                   picture);
}

static CairnProblem *create_box(const char *box, const char *kappa, CairnOptions *options,
                                Error *error) {
    CairnProblem *problem = NULL;
    const bool failed = cairn_options_set(options, "box", box, error) ||
                        cairn_options_set(options, "kappa", kappa, error) ||
                        cairn_problem_create(options, &problem, error);
    return failed ? NULL : problem;
}

/* A fresh setup would follow the anisotropy, and so have other levels. */
TEST(new_values_keep_the_levels_and_change_the_answer) {
    CairnOptions *options = NULL;
    CairnSolver *solver = NULL;
    CairnRecords *records = NULL;
    double *const x = NEW_ARRAY(double, 49 * 49);
    assert_ok(cairn_solve_options(&options, error));
    assert_ok(cairn_options_set(options, "pc", "amg:coarse-size=20", error));
    assert_ok(cairn_records_create(&records, error));
    CairnProblem *problems[] = {create_box("50,50", "1", options, error),
                                create_box("50,50", "[1,5]", options, error),
                                create_box("40,40", "1", options, error)};
    assert_ok(cairn_solver_create(problems[0], options, &solver, error));
    assert_ok(cairn_solver_solve(solver, NULL, x, records, error));
    assert_ok(cairn_solver_update(solver, problems[1], error));
    cairn_problem_destroy(&problems[0]);
    assert_fails(cairn_solver_update(solver, problems[2], error), CAIRN_ERROR_INPUT,
                 "same unknowns");
    assert_ok(cairn_solver_solve(solver, NULL, x, records, error));
    assert_ok(cairn_solve(problems[1], options, x, records, error));
    double grid[3];
    double energy[3];
    for (int i = 0; i < 3; i++) {
        grid[i] = cairn_record_real(cairn_records_at(records, i), "grid_complexity");
        energy[i] = cairn_record_real(cairn_records_at(records, i), "energy");
    }
    assert_true(grid[1] == grid[0] && grid[2] != grid[0]);
    assert_close(energy[1], energy[2], 1e-10);
    assert_between(cairn_record_real(cairn_records_at(records, 1), "iterations"), 2, 30);
    cairn_solver_destroy(&solver);
    cairn_problem_destroy(&problems[1]);
    cairn_problem_destroy(&problems[2]);
    cairn_records_destroy(&records);
    cairn_options_destroy(&options);
}

/* Eleven make a full batch and a small one. */
TEST(many_right_hand_sides_have_their_own_records) {
    enum { COUNT = 11 };
    CairnOptions *options = NULL;
    CairnSolver *solver = NULL;
    CairnRecords *records = NULL;
    assert_ok(cairn_solve_options(&options, error));
    assert_ok(cairn_options_set(options, "space", "dg1", error));
    assert_ok(cairn_options_set(options, "rtol", "1e-11", error));
    assert_ok(cairn_records_create(&records, error));
    CairnProblem *problem = create_box("16,16", "1+x", options, error);
    const CairnCsr matrix = cairn_problem_matrix(problem);
    const Index size = COUNT * matrix.rows;
    double *const rhs = NEW_ARRAY(double, size);
    double *const x = NEW_ARRAY(double, size);
    for (Index at = 0; at < size; at++) {
        const Index i = at % matrix.rows;
        rhs[at] = 0;
        for (Offset k = matrix.row_start[i]; k < matrix.row_start[i + 1]; k++) {
            rhs[at] += matrix.value[k] * sin(at - i + matrix.column[k]);
        }
    }
    assert_ok(cairn_solver_create(problem, options, &solver, error));
    assert_ok(cairn_solver_solve_many(solver, COUNT, rhs, x, records, error));
    assert_int_equal(cairn_records_count(records), COUNT);
    for (Index at = 0; at < size; at++) {
        assert_between(x[at] - sin(at), -1e-8, 1e-8);
    }
    for (int k = 0; k < COUNT; k++) {
        assert_between(cairn_record_real(cairn_records_at(records, k), "residual"), 1e-15, 1e-11);
    }
    rhs[2 * matrix.rows] = NAN;
    assert_fails(cairn_solver_solve_many(solver, COUNT, rhs, x, records, error), CAIRN_ERROR_INPUT,
                 "not finite");
    assert_fails(cairn_solver_solve_many(solver, COUNT, NULL, x, records, error), CAIRN_ERROR_INPUT,
                 "missing");
    cairn_solver_destroy(&solver);
    cairn_problem_destroy(&problem);
    cairn_records_destroy(&records);
    cairn_options_destroy(&options);
}

/* A floating chain with scaled rows and an empty one, and then one with a drift. */
TEST(drawn_loads_suit_a_singular_matrix) {
    const char *const entries[] = {
        "4 4 7\n1 1 1\n1 2 -1\n2 1 -5\n2 2 10\n2 3 -5\n3 2 -2\n3 3 2\n",
        "4 4 9\n1 1 3\n1 2 -1\n1 3 -2\n2 1 -3\n2 2 4\n2 3 -1\n3 1 -1\n3 2 -1\n3 3 2\n"};
    const char *const loads[] = {"4 1\n1\n-5\n0\n0\n", "4 1\n3\n-3\n-1\n0\n"};
    for (int k = 0; k < 2; k++) {
        Text matrix = {.pool = pool};
        Text rhs = {.pool = pool};
        assert_ok(text_append(&matrix, error, "%%%%MatrixMarket matrix coordinate real general\n%s",
                              entries[k]));
        assert_ok(
            text_append(&rhs, error, "%%%%MatrixMarket matrix array real general\n%s", loads[k]));
        const json_t *const records =
            cairn_records(pool, "solve --matrix '%s' --rhs '%s' --solves 4",
                          temporary_file(pool, "A.mtx", matrix.chars, strlen(matrix.chars)),
                          temporary_file(pool, "b.mtx", rhs.chars, strlen(rhs.chars)));
        assert_close(number_in(records, 0, "solves"), 4, 0);
    }
}

enum { THREADS = 3, METHODS = 5 };

static void *solve_alone(void *energies) {
    static const char *const methods[METHODS] = {"boomeramg", "agglom-sa:partitioner=bisection",
                                                 "cholmod", "spectral", "gmg"};
    Error error;
    CairnOptions *options = NULL;
    CairnRecords *records = NULL;
    if (cairn_solve_options(&options, &error) || cairn_records_create(&records, &error)) {
        return NULL;
    }
    CairnProblem *problem = create_box("30,30", "1+x*y", options, &error);
    for (int m = 0; problem != NULL && m < METHODS; m++) {
        if (!cairn_options_set(options, "pc", methods[m], &error) &&
            !cairn_solve(problem, options, NULL, records, &error)) {
            ((double *)energies)[m] = cairn_record_real(cairn_records_at(records, m), "energy");
        }
    }
    cairn_problem_destroy(&problem);
    cairn_records_destroy(&records);
    cairn_options_destroy(&options);
    return NULL;
}

TEST(separate_handles_work_from_separate_threads) {
    double energies[THREADS + 1][METHODS] = {0};
    pthread_t threads[THREADS];
    solve_alone(energies[THREADS]);
    for (int t = 0; t < THREADS; t++) {
        assert_int_equal(pthread_create(&threads[t], NULL, solve_alone, energies[t]), 0);
    }
    for (int t = 0; t < THREADS; t++) {
        pthread_join(threads[t], NULL);
    }
    for (int k = 0; k < THREADS * METHODS; k++) {
        assert_true(energies[THREADS][k % METHODS] > 0);
        assert_close(energies[k / METHODS][k % METHODS], energies[THREADS][k % METHODS], 1e-12);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(columns_of_a_file_share_one_setup),
        cmocka_unit_test(the_break_even_count_follows_from_the_times),
        cmocka_unit_test(auto_moves_on_from_a_slow_method),
        cmocka_unit_test(the_slowest_mode_of_jacobi_is_the_lowest_sine),
        cmocka_unit_test(new_values_keep_the_levels_and_change_the_answer),
        cmocka_unit_test(many_right_hand_sides_have_their_own_records),
        cmocka_unit_test(drawn_loads_suit_a_singular_matrix),
        cmocka_unit_test(separate_handles_work_from_separate_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
