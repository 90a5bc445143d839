/* What --block-size, --coordinates and --near-null make of their files. */
#include "io/files.h"
#include "run/problem/problem_setup.h"
#include "study/study_testing.h"
#include "support/task_calls.h"

enum { ROWS = 6 };

static const char diagonal[] = "%%MatrixMarket matrix coordinate real general\n6 6 6\n"
                               "1 1 1\n2 2 2\n3 3 3\n4 4 4\n5 5 5\n6 6 6\n";

typedef struct {
    int block_size;
    const char *coordinates; /* the texts of the files */
    const char *near_null;
} Given;

static Status create(Pool *pool, Given given, Nodes *nodes, Error *error) {
    Text words = {.pool = pool};
    TRY(text_append(&words, error, "matrix=%s", text_file(pool, "A.mtx", diagonal)));
    if (given.block_size != 0) {
        TRY(text_append(&words, error, " block-size=%d", given.block_size));
    }
    if (given.coordinates != NULL) {
        TRY(text_append(&words, error, " coordinates=%s",
                        text_file(pool, "xyz", given.coordinates)));
    }
    if (given.near_null != NULL) {
        TRY(text_append(&words, error, " near-null=%s", text_file(pool, "modes", given.near_null)));
    }
    CairnProblem *problem = NULL;
    TRY(cairn_problem_create(options_from(pool, cairn_solve_options, words.chars), &problem,
                             error));
    *nodes = own_problem(pool, problem)->system.nodes;
    return CAIRN_OK;
}

static void assert_vectors(Nodes nodes, int count, const double expected[][ROWS]) {
    assert_int_equal(nodes.vector_count, count);
    for (int k = 0; k < count * ROWS; k++) {
        assert_between(nodes.vectors[k] - expected[k / ROWS][k % ROWS], -1e-15, 1e-15);
    }
}

TEST(every_way_to_write_a_triangle_gives_its_motions) {
    static const double motions[][ROWS] = {
        {1, 0, 1, 0, 1, 0}, {0, 1, 0, 1, 0, 1}, {0.5, -0.5, 0.5, 1, -1, -0.5}, {1, 2, 3, 4, 5, 6}};
    static const Given ways[] = {
        {0, "0 0\n3 0\n0 3\n", NULL},
        {2, "%%MatrixMarket matrix array real general\n3 2\n0\n3\n0\n0\n0\n3\n", NULL},
        {0, "x,y\n1e9,0\n1000000003,0\n1e9,3\n", NULL},
        {0, "0 0\n3e-200 0\n0 3e-200\n", NULL},
        {0, "0 0 0.1\n3 0 0.1\n0 3 0.1\n", NULL},
        {0, "0 0\n0 0\n3 0\n3 0\n0 3\n0 3\n", NULL},
        {2, "0\n0\n3\n0\n0\n3\n", NULL},
        {0, "0 0\n3 0\n0 3\n", "1 2 3 4 5 6\n"},
    };
    for (int i = 0; i < COUNT_OF(ways); i++) {
        Nodes nodes = {0};
        assert_ok(create(pool, ways[i], &nodes, error));
        assert_int_equal(nodes.size, 2);
        assert_vectors(nodes, ways[i].near_null != NULL ? 4 : 3, motions);
    }
}

TEST(a_bar_in_space_has_five_motions) {
    static const double motions[][ROWS] = {{1, 0, 0, 1, 0, 0},
                                           {0, 1, 0, 0, 1, 0},
                                           {0, 0, 1, 0, 0, 1},
                                           {0, -1, 0, 0, 1, 0},
                                           {0, 0, 1, 0, 0, -1}};
    Nodes nodes = {0};
    assert_ok(create(pool, (Given){.coordinates = "1 5 7\n3 5 7\n"}, &nodes, error));
    assert_int_equal(nodes.size, 3);
    assert_vectors(nodes, 5, motions);
}

TEST(what_does_not_fit_is_refused) {
    static const struct {
        Given given;
        const char *message;
    } cases[] = {
        {{.block_size = 4}, "--block-size 4 does not divide the 6 rows"},
        {{3, "0 0\n3 0\n0 3\n", NULL}, "xyz: there are 3 rows, but the matrix has 2 nodes of 3"},
        {{.coordinates = "0 0\n3 0\n0 3\n1 1\n"}, "xyz: there are 4 rows"},
        {{.coordinates = "0 0 0\n3 0 1\n0 3 0\n"}, "xyz: a node has 3 coordinates and 2 unknowns"},
        {{.coordinates = "0.1 7\n0.1 7\n0.1 7\n"}, "xyz: all nodes are at the same point"},
        {{.coordinates = "0 0\n3 nan\n0 3\n"}, "xyz:2: expected a finite number"},
        {{.coordinates = "0 0\n3\n0 3\n"}, "xyz: the lines differ in length"},
        {{.coordinates = diagonal}, "xyz: expected at most 3 columns"},
        {{.near_null = diagonal}, "modes: expected at most 5 columns"},
        {{.near_null = "1\n2\n3\n"}, "modes: there are 3 rows, but the matrix has 6"},
        {{.near_null = "1 0\n1 0\n1 0\n1 0\n1 0\n1 0\n"}, "modes: vector 2 is zero"},
        {{0, "0 0 0\n1 2 3\n",
          "1 1 1 1 1\n1 1 1 1 1\n1 1 1 1 1\n1 1 1 1 1\n1 1 1 1 1\n1 1 1 1 1\n"},
         "modes: 5 vectors and the rigid-body modes are more than the limit of 10"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_fails(create(pool, cases[i].given, &(Nodes){0}, error), CAIRN_ERROR_INPUT,
                     cases[i].message);
    }
    assert_refused(pool, "--block-size needs --matrix", "solve --box 4,4 --block-size 2");
    const char *const path = text_file(pool, "xyz.mtx", "0 0\n3 0\n0 3\n");
    assert_refused(pool, "overwrite the input of --coordinates",
                   "solve --matrix '%s' --coordinates '%s' --out '%s'",
                   text_file(pool, "A.mtx", diagonal), path, path);
}

TEST(a_changed_file_makes_another_run_of_a_study) {
    const SweepFiles files =
        sweep_files(pool, "matrix = A.mtx\npc = jacobi\nblock-size = 2\n[rigid]\ncoordinates = "
                          "xyz\n[given]\nnear-null = modes\n");
    write_text(path_beside(pool, files.study, "A.mtx"), diagonal);
    const char *const points[] = {"0 0\n3 0\n0 3\n", "0 0\n3 0\n0 4\n"};
    const char *const modes[] = {"1 2 3 4 5 6\n", "1 2 3 4 5 7\n"};
    for (int changes = 0; changes <= 2; changes++) {
        write_text(path_beside(pool, files.study, "xyz"), points[changes > 0]);
        write_text(path_beside(pool, files.study, "modes"), modes[changes > 1]);
        sweep(pool, files, "", 0);
        assert_int_equal(count_lines(files.results), 2 + changes);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_way_to_write_a_triangle_gives_its_motions),
        cmocka_unit_test(a_bar_in_space_has_five_motions),
        cmocka_unit_test(what_does_not_fit_is_refused),
        cmocka_unit_test(a_changed_file_makes_another_run_of_a_study),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
