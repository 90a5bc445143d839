/* BoomerAMG on elasticity and convection. */
#include "support/bar_nodes.h"
#include "support/elasticity.h"
#include "support/small_systems.h"
#include "support/task_calls.h"

#include <math.h>
#include <string.h>

static CairnProblem *bar_problem(Pool *pool, const Elasticity *bar, bool with_points,
                                 Error *error) {
    const Csr *const a = &bar->matrix;
    const CairnNodes nodes =
        with_points ? nodes_of_bar(pool, bar) : (CairnNodes){.block_size = bar->dim};
    CairnProblem *problem = NULL;
    assert_ok(
        cairn_problem_from_csr_with_nodes(&(CairnCsr){a->rows, a->row_start, a->column, a->value},
                                          bar->rhs, &nodes, &problem, error));
    return own_problem(pool, problem);
}

/* Requires that it finds the solution, and returns its record. */
static const CairnRecord *solve_to(Pool *pool, const CairnProblem *problem, const char *spec,
                                   const double *expected, Error *error) {
    const Index rows = cairn_problem_matrix(problem).rows;
    CairnOptions *const options = options_from(pool, cairn_solve_options, "rtol=1e-11 threads=1");
    CairnRecords *const records = new_records(pool);
    double *const x = NEW_ARRAY(double, rows);
    assert_ok(cairn_options_set(options, "pc", spec, error));
    assert_ok(cairn_solve(problem, options, x, records, error));
    double gap = 0;
    double size = 0;
    for (Index i = 0; i < rows; i++) {
        gap = hypot(gap, x[i] - expected[i]);
        size = hypot(size, expected[i]);
    }
    assert_between(gap / size, 0, 1e-7);
    return cairn_records_at(records, 0);
}

static double count_of(const CairnRecord *record) {
    return cairn_record_real(record, "iterations");
}

TEST(each_piece_of_information_saves_iterations) {
    for (int dim = 2; dim <= 3; dim++) {
        const Elasticity bar = elastic_bar(pool, (Bar){.dim = dim, .thickness = dim == 2 ? 16 : 4});
        const CairnProblem *const problem = bar_problem(pool, &bar, true, error);
        const double scalar =
            count_of(solve_to(pool, problem, "boomeramg:functions=1", bar.exact, error));
        const double by_kind = count_of(solve_to(pool, problem, "boomeramg", bar.exact, error));
        const double nodal =
            count_of(solve_to(pool, problem, "boomeramg:nodal=row-sum", bar.exact, error));
        assert_between(by_kind, 1, 0.7 * scalar);
        assert_between(nodal, 1, 0.7 * scalar);
        const CairnRecord *const rotating =
            solve_to(pool, problem, "boomeramg:vectors=gm2", bar.exact, error);
        assert_between(count_of(rotating), 1, nodal - 1);
        assert_string_equal(cairn_record_text(rotating, "krylov"), "cg");
        solve_to(pool, problem, "boomeramg:vectors=gm1,nodal=frobenius", bar.exact, error);
    }
}

static CairnProblem *windy_problem(Pool *pool, Error *error) {
    const System windy = grid_system(pool, (GridSystem){.side = 24, .wind = 20});
    const Csr *const a = &windy.matrix;
    CairnProblem *problem = NULL;
    assert_ok(cairn_problem_from_csr(&(CairnCsr){a->rows, a->row_start, a->column, a->value},
                                     windy.rhs, &problem, error));
    return own_problem(pool, problem);
}

TEST(ideal_restriction_agrees_with_lu) {
    const CairnProblem *const problem = windy_problem(pool, error);
    double *const x = NEW_ARRAY(double, cairn_problem_matrix(problem).rows);
    assert_ok(cairn_solve(problem, options_from(pool, cairn_solve_options, "pc=lu"), x,
                          new_records(pool), error));
    /* With the transpose, these settings stall. */
    const char *const specs[] = {
        "boomeramg:interp=one-point,points=ffc,relax=jacobi,restriction=air1",
        "boomeramg:interp=one-point,points=ffc,relax=jacobi,restriction=air2,restriction-threshold="
        "0.01"};
    for (int i = 0; i < COUNT_OF(specs); i++) {
        assert_between(count_of(solve_to(pool, problem, specs[i], x, error)), 1, 20);
    }
    const System calm = grid_system(pool, (GridSystem){.side = 12});
    Preconditioner made;
    assert_ok(try_method(pool, &calm, "boomeramg:restriction=air1", &made, error));
    assert_false(made.symmetric);
}

TEST(what_hypre_cannot_do_is_declined) {
    System system = grid_system(pool, (GridSystem){.side = 10});
    const char *const cases[][2] = {{"boomeramg:functions=3", "does not divide"},
                                    {"boomeramg:nodal=sum", "--block-size"},
                                    {"boomeramg:functions=2,vectors=gm2", "--coordinates"},
                                    {"boomeramg:restriction=air2,aggressive=1", "aggressive=0"}};
    Preconditioner unused;
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_fails(try_method(pool, &system, cases[i][0], &unused, error),
                     CAIRN_ERROR_INAPPLICABLE, cases[i][1]);
    }
    system.nodes = (Nodes){.size = 2, .vector_count = 1, .vectors = system.rhs};
    assert_fails(try_method(pool, &system, "boomeramg:vectors=gm2,nodal=no", &unused, error),
                 CAIRN_ERROR_INAPPLICABLE, "nodal coarsening");
}

static void hear(void *heard, CairnEvent event, const char *text) {
    (void)event;
    Error failure;
    assert_int_equal(text_append(heard, &failure, "%s\n", text), CAIRN_OK);
}

/* The specs that the search tries, among its other progress. */
static const char *tried_on(Pool *pool, const CairnProblem *problem, Error *error) {
    Text heard = {.pool = pool};
    CairnOptions *const options =
        options_from(pool, cairn_compare_options, "pc=boomeramg tune=yes repeat=1");
    CairnRecords *const records = new_records(pool);
    cairn_options_listen(options, hear, &heard);
    assert_ok(cairn_compare(problem, options, records, error));
    assert_true(cairn_record_solved(cairn_records_at(records, 0)));
    return heard.chars;
}

TEST(the_search_tries_what_suits_the_system) {
    const Elasticity bar = elastic_bar(pool, (Bar){.dim = 2, .thickness = 3});
    const char *tried = tried_on(pool, bar_problem(pool, &bar, true, error), error);
    assert_true(strstr(tried, "vectors=gm2") != NULL && strstr(tried, "nodal=row-sum") != NULL);
    assert_null(strstr(tried, "air"));
    assert_null(strstr(tried_on(pool, bar_problem(pool, &bar, false, error), error), "vectors"));
    tried = tried_on(pool, windy_problem(pool, error), error);
    assert_true(strstr(tried, "air1") != NULL && strstr(tried, "air2") != NULL);
    assert_null(strstr(tried, "nodal"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_piece_of_information_saves_iterations),
        cmocka_unit_test(ideal_restriction_agrees_with_lu),
        cmocka_unit_test(what_hypre_cannot_do_is_declined),
        cmocka_unit_test(the_search_tries_what_suits_the_system),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
