#include "agglom/amg/lowest_modes.h"
#include "support/command.h"

#include <math.h>
#include <string.h>

#ifdef __SANITIZE_ADDRESS__
#define SQUARE "40,40"
#define CUBE "10,10,10"
#else
#define SQUARE "64,64"
#define CUBE "15,15,15"
#endif

/* Small enough a coarse level for these small problems to get three levels. */
#define SPECTRAL "spectral:coarse-size=60"

static double iterations_of(Pool *pool, const char *problem, const char *method) {
    return number_in(cairn_records(pool, "solve %s --pc %s --threads 1", problem, method), 0,
                     "iterations");
}

TEST(the_count_hardly_depends_on_the_contrast) {
    static const char *const media[] = {"inclusions", "channels", "checkerboard", "lognormal",
                                        "anisotropy"};
    static const char *const boxes[] = {SQUARE " --feature-size 0.11", CUBE " --feature-size 0.3"};
    for (int b = 0; b < COUNT_OF(boxes); b++) {
        const double uniform = number_in(
            cairn_records(pool, "solve --problem channels --box %s --contrast 1 --pc " SPECTRAL,
                          boxes[b]),
            0, "iterations");
        assert_between(uniform, 3, 13);
        for (int m = 0; m < COUNT_OF(media); m++) {
            const json_t *const records = cairn_records(
                pool, "solve --problem %s --box %s --contrast %s --threads 1 --pc " SPECTRAL,
                media[m], boxes[b], m == 4 ? "1e4" : "1e8");
            assert_between(number_in(records, 0, "iterations"), 3,
                           fmax(uniform + 5, 1.5 * uniform));
            assert_between(number_in(records, 0, "operator_complexity"), 1.01, 2.5);
        }
    }
}

TEST(nor_on_the_mesh_size) {
    static const char *const problems[] = {
        "channels --box 32,32 --feature-size 0.2", "anisotropy --box 24,24",
        "inclusions --box 6,6,6 --feature-size 0.4 --contrast 1e8"};
    for (int p = 0; p < COUNT_OF(problems); p++) {
        const char *const run = "solve --problem %s --refine %d --threads 1 --pc " SPECTRAL;
        const double coarse = number_in(cairn_records(pool, run, problems[p], 0), 0, "iterations");
        assert_between(number_in(cairn_records(pool, run, problems[p], 2), 0, "iterations"), 3,
                       fmin(15, coarse + 4));
    }
}

TEST(elements_are_used_where_edges_would_mislead) {
    static const char *const runs[][2] = {
        {"--problem channels --box 20,20 --pc spectral", "finest=grown,local=edges"},
        {"--box 20,20 --kappa '[1,1e-4]' --pc spectral", "finest=grown,local=edges"},
        {"--problem anisotropy --box 20,20 --pc spectral", "finest=grown,local=elements"},
        {"--box 40,4 --space q1 --pc spectral", "finest=grown,local=elements"},
        {"--box 20,20 --pc spectral:size=32", "finest=partitioned,local=elements"}};
    for (int i = 0; i < COUNT_OF(runs); i++) {
        assert_non_null(strstr(text_in(cairn_records(pool, "solve %s", runs[i][0]), 0, "settings"),
                               runs[i][1]));
    }
    /* Here only a third of the square needs them, and gets them on every level. */
    const char *const problem =
        "--box 90,90 --kappa '[1+9e3*(x<0.33),1+1e3*(x<0.33),-3e3*(x<0.33)]'";
    const json_t *const records =
        cairn_records(pool, "solve %s --threads 1 --pc " SPECTRAL, problem);
    assert_non_null(strstr(text_in(records, 0, "settings"), "local=edges"));
    assert_between(number_in(records, 0, "iterations"), 3,
                   0.75 * iterations_of(pool, problem, "amg:cycle=w,sweeps=5"));
}

/* A path with free ends, cut in `pieces`, has the eigenvalues sin^2(k pi / 2 length) in each. */
TEST(the_lowest_modes_of_paths_are_found) {
    enum { LENGTH = 17, MOST_PIECES = 3 };
    Eigenproblem problem;
    assert_ok(eigenproblem_allocate(pool, LENGTH * MOST_PIECES, &problem, error));
    for (int pieces = 1; pieces <= MOST_PIECES; pieces++) {
        const Index size = LENGTH * pieces;
        eigenproblem_start(&problem, size);
        for (Index i = 0; i + pieces < size; i++) {
            padded_row(&problem.matrix, i)[i] += 0.25;
            padded_row(&problem.matrix, i)[i + pieces] = -0.25;
            padded_row(&problem.matrix, i + pieces)[i + pieces] += 0.25;
        }
        for (int k = 0; k < LENGTH; k++) {
            const double between = pow(sin((k + 0.5) * M_PI / (2 * LENGTH)), 2);
            assert_int_equal(eigenproblem_count(&problem, between), (k + 1) * pieces);
        }
        assert_ok(eigenproblem_solve(&problem, 2 * pieces, error));
        for (Index m = 0; m < pieces; m++) {
            assert_between(problem.values[m], -1e-13, 1e-13);
            assert_close(problem.values[pieces + m], pow(sin(M_PI / (2 * LENGTH)), 2), 0.02);
            for (Index i = pieces; i < size; i++) {
                const double *const vector = problem.vectors + m * size;
                assert_between(vector[i] - vector[i - pieces], -1e-9, 1e-9);
            }
        }
    }
}

TEST(a_larger_tolerance_buys_iterations_with_unknowns) {
    const char *const run = "solve --problem anisotropy --box 40,40 --pc " SPECTRAL ",tolerance=%g";
    const json_t *const lean = cairn_records(pool, run, 0.01);
    const json_t *const rich = cairn_records(pool, run, 0.15);
    assert_true(number_in(rich, 0, "iterations") < number_in(lean, 0, "iterations"));
    assert_true(number_in(rich, 0, "operator_complexity") >
                number_in(lean, 0, "operator_complexity"));
}

TEST(every_space_agrees_with_the_direct_solve) {
    static const char *const problems[] = {
        "--box 16,16 --space p2",
        "--box 30,30 --space q1 --rho 5",
        "--box 20,20 --space cr --dirichlet xmin=1",
        "--box 20,20 --space dg0",
        "--box 16,16 --space dg1",
        "--box 5,5,5 --space dg1 --average harmonic",
        "--box 8,8 --space dg2",
        "--box 30,30 --rho '1e12*(x<0.4)'",
        "--box 30,30 --neumann 0 --source x-0.5",
    };
    for (int i = 0; i < COUNT_OF(problems); i++) {
        const json_t *const direct = cairn_records(
            pool, "solve --problem inclusions --feature-size 0.3 %s --pc cholmod", problems[i]);
        const json_t *const records = cairn_records(
            pool, "solve --problem inclusions --feature-size 0.3 %s --threads 3 --pc " SPECTRAL,
            problems[i]);
        assert_close(number_in(records, 0, "energy"), number_in(direct, 0, "energy"), 1e-7);
        assert_between(number_in(records, 0, "iterations"), 2, 25);
        assert_true(number_in(records, 0, "levels") >= 2);
    }
}

TEST(the_media_defeat_mesh_levels_but_not_what_follows_kappa) {
    const char *const problem =
        "--problem inclusions --box 64,64 --feature-size 0.11 --contrast 1e6";
    assert_true(iterations_of(pool, problem, "gmg") > 60);
    assert_true(iterations_of(pool, problem, "agglom-sa:jump=1e30") > 60);
    assert_between(iterations_of(pool, problem, "agglom-sa"), 3, 35);
    assert_between(iterations_of(pool, problem, "gmg:tail=yes"), 3, 25);
}

TEST(a_tail_starts_below_the_last_mesh_that_resolves_kappa) {
    const char *const run =
        "solve --box 64,64 --kappa '1+1e6*(x>%g)' --pc gmg:tail=yes,coarse-size=1,coarse=cholmod";
    assert_close(number_in(cairn_records(pool, run, 20.0 / 64), 0, "levels"), 3, 0);
    assert_close(number_in(cairn_records(pool, run, 22.0 / 64), 0, "levels"), 2, 0);
}

/* At a weak contrast the energy changes in proportion to the mean of kappa, whatever the mesh. */
TEST(a_medium_is_the_same_on_every_mesh_and_differs_by_seed) {
    const char *const run = "solve --problem checkerboard --feature-size 0.1 --contrast 1.02 %s";
    const double plain = number_in(cairn_records(pool, "solve --box 64,64"), 0, "energy");
    const double first = number_in(cairn_records(pool, run, "--box 64,64"), 0, "energy");
    assert_close(plain / first, 1.01, 1e-3);
    assert_close(number_in(cairn_records(pool, run, "--box 16,16 --refine 2"), 0, "energy"), first,
                 1e-9);
    assert_true(number_in(cairn_records(pool, run, "--box 64,64 --medium-seed 2"), 0, "energy") !=
                first);
}

TEST(misuse_is_refused) {
    assert_refused(pool, "--contrast needs --medium", "solve --box 4,4 --contrast 10");
    assert_refused(pool, "replace all of the medium", "solve --problem channels --kappa 2");
    assert_refused(pool, "contrast", "solve --problem channels --contrast 0");
    assert_refused(pool, "needs finest=grown",
                   "solve --box 4,4 --pc spectral:finest=partitioned,local=edges");
    assert_refused(pool, "symmetric", "solve --box 4,4 --space dg1 --form nipg --pc spectral");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_count_hardly_depends_on_the_contrast),
        cmocka_unit_test(nor_on_the_mesh_size),
        cmocka_unit_test(elements_are_used_where_edges_would_mislead),
        cmocka_unit_test(the_lowest_modes_of_paths_are_found),
        cmocka_unit_test(a_larger_tolerance_buys_iterations_with_unknowns),
        cmocka_unit_test(every_space_agrees_with_the_direct_solve),
        cmocka_unit_test(the_media_defeat_mesh_levels_but_not_what_follows_kappa),
        cmocka_unit_test(a_tail_starts_below_the_last_mesh_that_resolves_kappa),
        cmocka_unit_test(a_medium_is_the_same_on_every_mesh_and_differs_by_seed),
        cmocka_unit_test(misuse_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
