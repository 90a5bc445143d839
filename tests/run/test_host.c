/* Cairn inside a program that has a state of its own. */
#include "support/task_calls.h"

#include "core/text.h"
#include "io/input_file.h"

#include <locale.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Compiles a German locale into a temporary folder, since few systems have one. */
static void choose_decimal_commas(Pool *pool, Error *error) {
    const char *const path = temporary_path(pool, "de_DE");
    char *folder = NULL;
    char *target = NULL;
    assert_ok(text_copy(pool, path, strlen(path), &target, error));
    assert_ok(text_copy(pool, path, strrchr(path, '/') - path, &folder, error));
    char words[][16] = {"localedef", "-ide_DE", "-fISO-8859-1"};
    pid_t child = 0;
    if (posix_spawnp(&child, words[0], NULL, NULL,
                     (char *[]){words[0], words[1], words[2], target, NULL}, environ) == 0) {
        waitpid(child, NULL, 0);
    }
    setenv("LOCPATH", folder, 1);
    if (setlocale(LC_NUMERIC, "de_DE") == NULL) {
        skip();
    }
    assert_string_equal(localeconv()->decimal_point, ",");
}

/* The record without its times, the solution file, and a message with a number in it. */
static const char *all_that_a_run_writes(Pool *pool, Error *error) {
    const char *const out = temporary_path(pool, "x.mtx");
    CairnOptions *const options = options_from(
        pool, cairn_solve_options, "kappa=0.5+1.25*x rho=2.5 rtol=1.5e-9 pc=amg:threshold=0.125");
    assert_ok(cairn_options_set(options, "mesh", source_path(pool, "data/meshes/two-materials.msh"),
                                error));
    assert_ok(cairn_options_set(options, "out", out, error));
    CairnRecords *const records = new_records(pool);
    assert_ok(cairn_solve(problem_from(pool, options), options, NULL, records, error));
    char energy[64];
    cairn_record_json(cairn_records_at(records, 0), "energy", energy, sizeof energy);
    InputFile solution;
    assert_ok(input_file_load(pool, out, &solution, error));
    CairnProblem *problem = NULL;
    assert_fails(cairn_problem_create(options_from(pool, cairn_solve_options, "box=2,2 kappa=-0.5"),
                                      &problem, error),
                 CAIRN_ERROR_INPUT, "-0.5");
    Text text = {.pool = pool};
    assert_ok(text_append(&text, error, "%s %s %s", energy,
                          cairn_record_text(cairn_records_at(records, 0), "settings"),
                          solution.bytes));
    return text.chars;
}

TEST(decimal_commas_change_nothing) {
    const char *const with_points = all_that_a_run_writes(pool, error);
    choose_decimal_commas(pool, error);
    assert_string_equal(all_that_a_run_writes(pool, error), with_points);
    assert_string_equal(localeconv()->decimal_point, ",");
    setlocale(LC_NUMERIC, "C");
}

/* NOLINTBEGIN(cert-msc*, concurrency-mt-unsafe) */
TEST(the_random_sequence_goes_on_undisturbed) {
    /* Large enough for CHOLMOD to try METIS too. */
    CairnOptions *const options =
        options_from(pool, cairn_compare_options,
                     "box=22,22,22 space=q1 pc=agglom:partitioner=kway pc=cholmod repeat=1");
    srand(7);
    const int expected[] = {rand(), rand()};
    srand(7);
    assert_int_equal(rand(), expected[0]);
    assert_ok(cairn_compare(problem_from(pool, options), options, new_records(pool), error));
    assert_int_equal(rand(), expected[1]);
}
/* NOLINTEND(cert-msc*, concurrency-mt-unsafe) */

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decimal_commas_change_nothing),
        cmocka_unit_test(the_random_sequence_goes_on_undisturbed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
