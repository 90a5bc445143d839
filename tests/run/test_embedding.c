/* What a program that links the library does. */
#include "support/task_calls.h"

#include "core/random.h"

#include <math.h>
#include <omp.h>
#include <string.h>

enum { ROWS = 2000 };

/* The matrix (-1, 2, -1), with rows out of order and the diagonal given in two halves. */
static CairnCsr second_differences(Pool *pool, Error *error) {
    int64_t *const row_start = NEW_ARRAY(int64_t, ROWS + 1);
    int32_t *const column = NEW_ARRAY(int32_t, 4 * ROWS);
    double *const value = NEW_ARRAY(double, 4 * ROWS);
    for (int row = 0, entries = 0; row < ROWS; row_start[++row] = entries) {
        const int columns[] = {row, row + 1, row - 1, row};
        for (int k = 0; k < COUNT_OF(columns); k++) {
            if (columns[k] >= 0 && columns[k] < ROWS) {
                column[entries] = columns[k];
                value[entries++] = columns[k] == row ? 1 : -1;
            }
        }
    }
    return (CairnCsr){ROWS, row_start, column, value};
}

static CairnProblem *differences_problem(Pool *pool, Error *error) {
    const CairnCsr matrix = second_differences(pool, error);
    CairnProblem *problem = NULL;
    assert_ok(cairn_problem_from_csr(&matrix, NULL, &problem, error));
    return own_problem(pool, problem);
}

TEST(one_setup_serves_many_solves) {
    CairnSolver *solver = NULL;
    assert_ok(cairn_solver_create(differences_problem(pool, error),
                                  options_from(pool, cairn_solve_options, "pc=amg rtol=1e-9"),
                                  &solver, error));
    CairnRecords *const records = new_records(pool);
    double *const x = NEW_ARRAY(double, ROWS);
    double *const rhs = NEW_ARRAY(double, ROWS);
    assert_ok(cairn_solver_solve(solver, NULL, x, records, error));
    for (int i = 0; i < ROWS; i++) {
        assert_close(x[i], (i + 1) * (ROWS - i) / 2.0, 1e-7);
    }
    assert_ok(cairn_solver_solve(solver, rhs, x, records, error));
    assert_true(x[ROWS / 2] == 0);
    rhs[ROWS - 1] = ROWS + 1;
    assert_ok(cairn_solver_solve(solver, rhs, x, records, error));
    assert_close(x[ROWS / 2], ROWS / 2.0 + 1, 1e-6);
    rhs[3] = NAN;
    assert_fails(cairn_solver_solve(solver, rhs, x, records, error), CAIRN_ERROR_INPUT, "entry 3");
    assert_int_equal(cairn_records_count(records), 3);
    for (int i = 0; i < 3; i++) {
        assert_true(cairn_record_solved(cairn_records_at(records, i)));
    }
    cairn_solver_destroy(&solver);
    assert_null(solver);
}

TEST(the_preconditioner_alone_is_symmetric) {
    const CairnOptions *const options = options_from(pool, cairn_solve_options, "box=40,40 pc=gmg");
    const CairnProblem *const problem = problem_from(pool, options);
    CairnSolver *solver = NULL;
    assert_ok(cairn_solver_create(problem, options, &solver, error));
    assert_true(cairn_solver_is_symmetric(solver) && cairn_solver_is_linear(solver));
    const int size = cairn_problem_matrix(problem).rows;
    assert_int_equal(size, 39 * 39);
    const double *const b = cairn_problem_rhs(problem);
    double *const r = NEW_ARRAY(double, size);
    double *const z = NEW_ARRAY(double, 2 * size);
    Random random = {7};
    for (int i = 0; i < size; i++) {
        r[i] = random_real(&random, 0, 1);
    }
    cairn_solver_apply(solver, r, z);
    cairn_solver_apply(solver, b, z + size);
    double products[2] = {0};
    for (int i = 0; i < size; i++) {
        products[0] += b[i] * z[i];
        products[1] += r[i] * z[size + i];
    }
    assert_true(products[0] > 0);
    assert_close(products[0], products[1], 1e-6);
    cairn_solver_destroy(&solver);
    assert_fails(cairn_solver_create(differences_problem(pool, error), options, &solver, error),
                 CAIRN_ERROR_INAPPLICABLE, "gmg");
    assert_null(solver);
}

TEST(a_bad_matrix_is_refused) {
    int64_t row_start[] = {0, 1, 2};
    int32_t column[] = {0, 2};
    double value[] = {1, INFINITY};
    const CairnCsr matrix = {2, row_start, column, value};
    CairnProblem *problem = NULL;
    assert_fails(cairn_problem_from_csr(&matrix, NULL, &problem, error), CAIRN_ERROR_INPUT,
                 "column 2");
    column[1] = 1;
    assert_fails(cairn_problem_from_csr(&matrix, NULL, &problem, error), CAIRN_ERROR_INPUT, "");
    row_start[1] = 3;
    assert_fails(cairn_problem_from_csr(&matrix, NULL, &problem, error), CAIRN_ERROR_INPUT,
                 "row 1");
    assert_null(problem);
}

/* With kappa 1 on the left and 3 on the right, u is piecewise linear and so found exactly. */
TEST(a_mesh_from_arrays_keeps_its_tags) {
    const double coordinates[] = {0, 0, 1, 0, 2, 0, 0, 1, 1, 1, 2, 1};
    int32_t cells[] = {0, 1, 4, 3, 1, 2, 5, 4};
    const CairnMeshArrays mesh = {2,
                                  6,
                                  coordinates,
                                  4,
                                  2,
                                  cells,
                                  (const int[]){5, 6},
                                  2,
                                  (const int32_t[]){0, 3, 2, 5},
                                  (const int[]){10, 20}};
    const CairnOptions *const options =
        options_from(pool, cairn_solve_options,
                     "refine=2 kappa=6=3 source=0 dirichlet=10=0 dirichlet=20=4 exact=5=3*x "
                     "exact=6=2+x rtol=1e-13");
    CairnProblem *problem = NULL;
    assert_ok(cairn_problem_from_mesh(&mesh, options, &problem, error));
    CairnRecords *const records = new_records(pool);
    assert_ok(cairn_solve(own_problem(pool, problem), options, NULL, records, error));
    assert_string_equal(cairn_record_text(cairn_records_at(records, 0), "space"), "q1");
    assert_between(cairn_record_real(cairn_records_at(records, 0), "l2_error"), 0, 1e-10);
    cells[6] = 6;
    assert_fails(cairn_problem_from_mesh(&mesh, options, &problem, error), CAIRN_ERROR_INPUT,
                 "cell 1 has vertex 6");
}

static void note_threads(void *context, CairnEvent event, const char *text) {
    if (event == CAIRN_EVENT_PROGRESS && strncmp(text, "run", 3) == 0) {
        *(int *)context += omp_get_max_threads();
    }
}

TEST(threads_are_set_for_each_run_and_restored) {
    CairnOptions *const options =
        options_from(pool, cairn_solve_options, "box=170,170 pc=gmg threads=3 repeat=2");
    int threads_seen = 0;
    cairn_options_listen(options, note_threads, &threads_seen);
    omp_set_num_threads(5);
    CairnRecords *const records = new_records(pool);
    assert_ok(cairn_solve(problem_from(pool, options), options, NULL, records, error));
    assert_int_equal(omp_get_max_threads(), 5);
    assert_int_equal(threads_seen, 3 * (1 + 2));
    assert_true(cairn_record_solved(cairn_records_at(records, 0)));
}

TEST(options_are_replaced_or_gathered_and_can_be_copied) {
    CairnOptions *const options =
        options_from(pool, cairn_solve_options, "kappa=1 rtol=1e-3 kappa=2=5 rtol=1e-4");
    CairnOptions *copy = NULL;
    assert_ok(cairn_options_copy(options, &copy, error));
    cairn_options_unset(options, "kappa");
    assert_null(cairn_options_get(options, "kappa"));
    assert_fails(cairn_options_set(copy, "rtol", "small", error), CAIRN_ERROR_INPUT, "--rtol");
    const char *const expected[] = {"1", "2=5", "1e-4"};
    const char *name = NULL;
    const char *value = NULL;
    for (int i = 0; i < COUNT_OF(expected); i++) {
        assert_true(cairn_options_item(copy, i, &name, &value));
        assert_string_equal(value, expected[i]);
    }
    assert_false(cairn_options_item(copy, COUNT_OF(expected), &name, &value));
    cairn_options_destroy(&copy);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_setup_serves_many_solves),
        cmocka_unit_test(the_preconditioner_alone_is_symmetric),
        cmocka_unit_test(a_bad_matrix_is_refused),
        cmocka_unit_test(a_mesh_from_arrays_keeps_its_tags),
        cmocka_unit_test(options_are_replaced_or_gathered_and_can_be_copied),
        cmocka_unit_test(threads_are_set_for_each_run_and_restored),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
