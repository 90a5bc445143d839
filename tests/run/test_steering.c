/* Starting vectors, absolute tolerances, monitors and interruptions, in every Krylov method. */
#include "core/random.h"
#include "core/text.h"
#include "support/command.h"
#include "support/task_calls.h"

#include <math.h>
#include <string.h>

/* The first is CG within the passes of a split cycle. */
static const char *const iterations[] = {"pc=amg space=p2",
                                         "pc=gmg",
                                         "pc=gmg norm=preconditioned",
                                         "pc=sgs krylov=fcg",
                                         "pc=gmg krylov=gmres restart=3",
                                         "pc=gmg krylov=gmres norm=preconditioned",
                                         "pc=amg krylov=fgmres",
                                         "pc=gmg krylov=none",
                                         "pc=gmg krylov=cgnr",
                                         "pc=gmg neumann=0 source=1e30*(x-0.5)"};

typedef struct {
    CairnOptions *options;
    CairnProblem *problem;
    Index size;
    double *x;
} Case;

static Case case_of(Pool *pool, const char *words, Error *error) {
    Text all = {.pool = pool};
    assert_ok(text_append(&all, error, "box=24,24 threads=1 history=yes %s", words));
    Case made = {.options = options_from(pool, cairn_solve_options, all.chars)};
    made.problem = problem_from(pool, made.options);
    made.size = cairn_problem_matrix(made.problem).rows;
    made.x = NEW_ARRAY(double, made.size);
    return made;
}

static const CairnRecord *solve(Pool *pool, const Case *given, Error *error) {
    CairnRecords *const records = new_records(pool);
    assert_ok(cairn_solve(given->problem, given->options, given->x, records, error));
    return cairn_records_at(records, 0);
}

static int steps_of(const CairnRecord *record) {
    return (int)cairn_record_integer(record, "iterations");
}

static double norm_of(Index size, const double *x) {
    double norm = 0;
    for (Index i = 0; i < size; i++) {
        norm = hypot(norm, x[i]);
    }
    return norm;
}

TEST(a_start_saves_the_steps_that_led_to_it) {
    for (int k = 0; k < COUNT_OF(iterations); k++) {
        const Case given = case_of(pool, iterations[k], error);
        const CairnRecord *const cold = solve(pool, &given, error);
        assert_ok(cairn_options_set(given.options, "rtol", "1e-5", error));
        solve(pool, &given, error);
        cairn_options_unset(given.options, "rtol");
        cairn_options_set_start(given.options, given.x);
        const CairnRecord *const warm = solve(pool, &given, error);
        assert_string_equal(cairn_record_text(warm, "status"), "converged");
        assert_in_range(steps_of(warm), 1, 2 * steps_of(cold) / 3);
        assert_between(cairn_record_item(warm, "history", 0), 1e-8, 1e-5);
        assert_close(cairn_record_real(warm, "energy"), cairn_record_real(cold, "energy"), 1e-7);
        const CairnRecord *const again = solve(pool, &given, error);
        assert_string_equal(cairn_record_text(again, "status"), "converged");
        assert_int_equal(steps_of(again), 0);
    }
}

TEST(a_wild_start_gives_the_same_answer) {
    const char *const problems[] = {"pc=gmg", "pc=amg neumann=0 source=x-0.5"};
    const double sizes[] = {1e3, 1e9, 1e300};
    for (int k = 0; k < COUNT_OF(problems) * COUNT_OF(sizes); k++) {
        const Case given = case_of(pool, problems[k % 2], error);
        solve(pool, &given, error);
        const double norm = norm_of(given.size, given.x);
        Random random = {1};
        for (Index i = 0; i < given.size; i++) {
            given.x[i] = sizes[k / 2] * random_real(&random, 1, 1.001);
        }
        cairn_options_set_start(given.options, given.x);
        assert_string_equal(cairn_record_text(solve(pool, &given, error), "status"), "converged");
        assert_close(norm_of(given.size, given.x), norm, 1e-7);
    }
}

TEST(an_absolute_tolerance_is_the_relative_one_of_its_size) {
    for (int k = 0; k < COUNT_OF(iterations); k++) {
        const Case given = case_of(pool, iterations[k], error);
        if (strstr(iterations[k], "norm=") != NULL) {
            continue;
        }
        assert_ok(cairn_options_set(given.options, "rtol", "1e-4", error));
        const int steps = steps_of(solve(pool, &given, error));
        Text atol = {.pool = pool};
        assert_ok(text_append(&atol, error, "%.17g",
                              1e-4 * norm_of(given.size, cairn_problem_rhs(given.problem))));
        assert_ok(cairn_options_set(given.options, "rtol", "0", error));
        assert_ok(cairn_options_set(given.options, "atol", atol.chars, error));
        const CairnRecord *const record = solve(pool, &given, error);
        assert_string_equal(cairn_record_text(record, "status"), "converged");
        assert_int_equal(steps_of(record), steps);
    }
}

TEST(under_the_preconditioned_norm_it_applies_to_that) {
    const Case given = case_of(pool, "pc=cholmod", error);
    const double energy = cairn_record_real(solve(pool, &given, error), "energy");
    for (int steps = 0; steps < 2; steps++) {
        Text words = {.pool = pool};
        assert_ok(text_append(&words, error, "pc=cholmod norm=preconditioned atol=%g",
                              sqrt(energy) * (steps == 0 ? 1.01 : 0.99)));
        const Case absolute = case_of(pool, words.chars, error);
        assert_int_equal(steps_of(solve(pool, &absolute, error)), steps);
    }
}

typedef struct {
    int last_column;
    int last_step; /* in that column */
    int calls[8];
    double norms[8][100];
} Log;

static bool note_step(void *context, int column, int iteration, double residual) {
    Log *const log = context;
    assert_int_equal(iteration, ++log->calls[column]);
    log->norms[column][MIN(iteration, 99)] = residual;
    return column == log->last_column && iteration == log->last_step;
}

TEST(a_monitor_sees_the_history_and_can_stop_it) {
    for (int k = 0; k < COUNT_OF(iterations); k++) {
        const Case given = case_of(pool, iterations[k], error);
        Log log = {.last_step = 4};
        cairn_options_set_monitor(given.options, note_step, &log);
        const CairnRecord *const record = solve(pool, &given, error);
        assert_string_equal(cairn_record_text(record, "status"), "stopped");
        assert_false(cairn_record_solved(record));
        assert_int_equal(log.calls[0], 4);
        assert_int_equal(steps_of(record), 4);
        assert_close(log.norms[0][4], cairn_record_item(record, "history", 4), 0);
        assert_true(norm_of(given.size, given.x) > 0);
    }
}

TEST(each_column_of_a_batch_has_its_own_start_and_stop) {
    enum { COUNT = 5 };
    const Case given = case_of(pool, iterations[0], error);
    const Offset size = given.size;
    double *const b = NEW_ARRAY(double, COUNT *size);
    double *const x = NEW_ARRAY(double, COUNT *size);
    Random random = {2};
    for (Offset i = 0; i < COUNT * size; i++) {
        b[i] = random_real(&random, 0, 1);
    }
    CairnRecords *const records = new_records(pool);
    CairnSolver *solver = NULL;
    Log log = {.last_column = 3, .last_step = 5};
    assert_ok(cairn_solver_create(given.problem, given.options, &solver, error));
    cairn_solver_set_monitor(solver, note_step, &log);
    assert_ok(cairn_solver_solve_many(solver, COUNT, b, x, records, error));
    cairn_solver_set_monitor(solver, NULL, NULL);
    memset(x + size, 0, (size_t)size * sizeof *x);
    assert_ok(cairn_solver_solve_from(solver, COUNT, b, x, x, records, error));
    x[7] = NAN;
    assert_fails(cairn_solver_solve_from(solver, 1, b, x, x, records, error), CAIRN_ERROR_INPUT,
                 "entry 7 of the starting vector");
    cairn_solver_destroy(&solver);
    for (int k = 0; k < COUNT; k++) {
        const CairnRecord *const first = cairn_records_at(records, k);
        const CairnRecord *const second = cairn_records_at(records, COUNT + k);
        assert_int_equal(steps_of(first), log.calls[k]);
        assert_string_equal(cairn_record_text(first, "status"), k == 3 ? "stopped" : "converged");
        assert_string_equal(cairn_record_text(second, "status"), "converged");
        if (k == 3) {
            assert_close(cairn_record_item(second, "history", 0), log.norms[k][5], 1e-6);
        } else {
            assert_int_equal(steps_of(second), k == 1 ? steps_of(first) : 0);
        }
    }
}

static bool raise_flag(void *flag, int column, int iteration, double residual) {
    (void)column;
    (void)residual;
    *(sig_atomic_t *)flag = iteration;
    return false;
}

TEST(a_flag_interrupts_the_work) {
    const Case given = case_of(pool, "pc=jacobi", error);
    CairnRecords *const records = new_records(pool);
    sig_atomic_t flag = 0;
    cairn_options_set_monitor(given.options, raise_flag, &flag);
    cairn_interrupt_on(&flag);
    const Status status = cairn_solve(given.problem, given.options, NULL, records, error);
    cairn_interrupt_on(NULL);
    assert_fails(status, CAIRN_ERROR_MEMORY, "interrupted");
    assert_int_equal(flag, 1);
    assert_true(cairn_record_solved(solve(pool, &given, error)));
}

TEST(the_command_starts_from_a_file_and_lists_its_steps) {
    const char *const path = temporary_path(pool, "x.mtx");
    cairn_records(pool, "solve --box 30,30 --rtol 1e-4 --out '%s'", path);
    const CommandResult result =
        run_cairn(pool, "solve --box 30,30 --x0 '%s' --monitor --history --format json", path);
    const json_t *const history = json_object_get(json_array_get(result.records, 0), "history");
    Text lines = {.pool = pool};
    for (size_t k = 1; k < json_array_size(history); k++) {
        assert_ok(text_append(&lines, error, "iteration %zu: residual %.3e\n", k,
                              json_real_value(json_array_get(history, k))));
    }
    assert_between(json_real_value(json_array_get(history, 0)), 1e-8, 1e-4);
    assert_string_equal(result.err, lines.chars);
    assert_refused(pool, "841 entries, but the system has 81", "solve --box 10,10 --x0 '%s'", path);
    assert_refused(pool, "one pass takes no start",
                   "solve --box 30,30 --pc fmg:use=solver --x0 '%s'", path);
    assert_refused(pool, "unless --atol", "solve --box 30,30 --rtol 0");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_start_saves_the_steps_that_led_to_it),
        cmocka_unit_test(a_wild_start_gives_the_same_answer),
        cmocka_unit_test(an_absolute_tolerance_is_the_relative_one_of_its_size),
        cmocka_unit_test(under_the_preconditioned_norm_it_applies_to_that),
        cmocka_unit_test(a_monitor_sees_the_history_and_can_stop_it),
        cmocka_unit_test(each_column_of_a_batch_has_its_own_start_and_stop),
        cmocka_unit_test(a_flag_interrupts_the_work),
        cmocka_unit_test(the_command_starts_from_a_file_and_lists_its_steps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
