/* Nodes and their vectors on three ranks, against one. Every rank asserts the same things. */
#include "core/threads.h"
#include "io/formats/matrix_market.h"
#include "linalg/vector.h"
#include "parallel/gather.h"
#include "parallel/launcher.h"
#include "run/problem/given_nodes.h"
#include "run/problem/problem_setup.h"
#include "support/bar_nodes.h"
#include "support/task_calls.h"

#include <cairn/parallel.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static Nodes serial_nodes(Pool *pool, const Elasticity *bar, Error *error) {
    const CairnNodes given = nodes_of_bar(pool, bar);
    Nodes nodes;
    assert_ok(nodes_from_given(pool, NULL, bar->matrix.rows, &given, NULL, &nodes, error));
    return nodes;
}

/* Each own row must have the entries of the row that it came from, and its place in a node. */
static void assert_dealt(Pool *pool, const System *system, const double *origins,
                         const Elasticity *bar, Error *error) {
    const Nodes whole = serial_nodes(pool, bar, error);
    const Index rows = system->matrix.rows;
    assert_int_equal(system->nodes.size, bar->dim);
    assert_int_equal(system->nodes.vector_count, whole.vector_count);
    double gap = rows % bar->dim;
    for (Index i = 0; i < rows; i++) {
        const Index origin = (Index)origins[i];
        gap += fabs(origin - origin % bar->dim - origins[i - i % bar->dim]);
        gap += abs(origin % bar->dim - i % bar->dim);
        for (Offset v = 0; v < whole.vector_count; v++) {
            gap += fabs(system->nodes.vectors[v * rows + i] -
                        whole.vectors[v * bar->matrix.rows + origin]);
        }
    }
    assert_between(team_sum(system_team(system), gap), 0, 1e-11);
}

static void assert_solved(Pool *pool, const CairnProblem *problem, const Elasticity *bar,
                          Error *error) {
    CairnOptions *const options = options_from(
        pool, cairn_compare_options, "repeat=1 pc=boomeramg pc=boomeramg:vectors=gm2 pc=cholmod");
    CairnRecords *const records = new_records(pool);
    assert_ok(cairn_compare(problem, options, records, error));
    for (int i = 0; i < 3; i++) {
        const CairnRecord *const record = cairn_records_at(records, i);
        assert_close(cairn_record_real(record, "energy"),
                     vector_dot(bar->matrix.rows, bar->rhs, bar->exact), 1e-8);
        assert_between(cairn_record_real(record, "iterations"), 1, 50);
    }
}

TEST(a_file_is_dealt_out_by_whole_nodes) {

    const Bar bars[] = {{.dim = 2, .thickness = 12}, {.dim = 3, .thickness = 3}};
    for (int b = 0; b < COUNT_OF(bars); b++) {
        const Elasticity bar = elastic_bar(pool, bars[b]);
        const Index rows = bar.matrix.rows;
        const char *const paths[] = {temporary_path(pool, "A.mtx"), temporary_path(pool, "b.mtx"),
                                     temporary_path(pool, "xyz.mtx")};
        assert_ok(matrix_market_write(paths[0], &bar.matrix, error));
        assert_ok(matrix_market_write_columns(paths[1], bar.rhs, rows, 1, error));
        assert_ok(
            matrix_market_write_columns(paths[2], bar.coordinates, rows / bar.dim, bar.dim, error));
        Text words = {.pool = pool};
        assert_ok(text_append(&words, error, "matrix=%s rhs=%s coordinates=%s", paths[0], paths[1],
                              paths[2]));
        CairnProblem *problem = NULL;
        assert_ok(cairn_problem_create_on(
            MPI_COMM_WORLD, options_from(pool, cairn_solve_options, words.chars), &problem, error));
        own_problem(pool, problem);
        assert_dealt(pool, &problem->system, problem->file_rows, &bar, error);
        assert_solved(pool, problem, &bar, error);
    }
}

/* The first third of the nodes for rank 0, none for rank 1, and the rest for rank 2. */
static Range own_rows(const Elasticity *bar) {
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    const Index cut = bar->matrix.rows / bar->dim / 3 * bar->dim;
    return (Range){rank == 0 ? 0 : cut, rank < 2 ? cut : bar->matrix.rows};
}

static Status create_from_rows(Pool *pool, const Elasticity *bar, CairnProblem **problem,
                               Error *error) {
    const Range own = own_rows(bar);
    const Index count = own.end - own.begin;
    const Offset *const start = bar->matrix.row_start + own.begin;
    int64_t *const row_start = NEW_ARRAY(int64_t, count + 1);
    int64_t *const column = NEW_ARRAY(int64_t, start[count] - start[0]);
    for (Index i = 0; i <= count; i++) {
        row_start[i] = start[i] - start[0];
    }
    for (Offset k = 0; k < row_start[count]; k++) {
        column[k] = bar->matrix.column[start[0] + k];
    }
    CairnNodes nodes = nodes_of_bar(pool, bar);
    nodes.point_count = count / bar->dim;
    nodes.coordinates += own.begin;
    const CairnRowBlock block = {count, row_start, column, bar->matrix.value + start[0]};
    return cairn_problem_from_row_blocks_with_nodes(MPI_COMM_WORLD, &block, bar->rhs + own.begin,
                                                    &nodes, problem, error);
}

static Status keep_nodes(const Setup *setup, void *nodes, Preconditioner *unused, Error *error) {
    (void)unused;
    (void)error;
    *(Nodes *)nodes = setup->system->nodes;
    return CAIRN_OK;
}

TEST(row_blocks_have_the_motions_of_the_whole_body) {
    const Elasticity bar = elastic_bar(pool, (Bar){.dim = 3, .thickness = 3});
    CairnProblem *problem = NULL;
    assert_ok(create_from_rows(pool, &bar, &problem, error));
    const System *const system = &own_problem(pool, problem)->system;
    double *const origins = NEW_ARRAY(double, system->matrix.rows);
    for (Index i = 0; i < system->matrix.rows; i++) {
        origins[i] = own_rows(&bar).begin + i;
    }
    assert_dealt(pool, system, origins, &bar, error);
    assert_solved(pool, problem, &bar, error);

    const Nodes whole = serial_nodes(pool, &bar, error);
    Nodes gathered = whole; /* and so it stays on the other ranks */
    gathered.size = problem->ranks.rank == 0 ? 0 : whole.size;
    assert_ok(gather_create(&(Setup){pool, .system = system}, &(Method){.create = keep_nodes},
                            &gathered, &(Preconditioner){0}, error));
    double gap = abs(gathered.size - whole.size) + abs(gathered.vector_count - whole.vector_count);
    for (Index k = 0; k < gathered.vector_count * bar.matrix.rows; k++) {
        gap += fabs(gathered.vectors[k] - whole.vectors[k]);
    }
    assert_between(team_sum(system_team(system), gap), 0, 1e-11);
}

TEST(a_bad_point_on_one_rank_reaches_all) {
    const Elasticity bar = elastic_bar(pool, (Bar){.dim = 2, .thickness = 2});
    bar.coordinates[bar.matrix.rows - 1] = NAN;
    CairnProblem *problem = NULL;
    assert_fails(create_from_rows(pool, &bar, &problem, error), CAIRN_ERROR_INPUT, "not finite");
    assert_int_equal(strncmp(error->message, "coordinates: row", strlen("coordinates: row")), 0);
}

int main(int count, char **arguments) {
    if (count == 1) {
        execl("/bin/sh", "sh", "-c", "exec " LAUNCHER "3 \"$0\" launched", arguments[0], NULL);
        return EXIT_FAILURE;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_is_dealt_out_by_whole_nodes),
        cmocka_unit_test(row_blocks_have_the_motions_of_the_whole_body),
        cmocka_unit_test(a_bad_point_on_one_rank_reaches_all),
    };
    MPI_Init(NULL, NULL);
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    MPI_Finalize();
    return failures;
}
