/* gmg, amg and auto through the real command. CG hides a broken coarse correction, so the counts
 * are bounded under refinement, and for the cycle on its own too. */
#include "core/text.h"
#include "support/command.h"

static json_t *solve(Pool *pool, const char *problem, int level, const char *rest) {
    return cairn_records(pool, "solve --threads 1 %s --refine %d %s", problem, level, rest);
}

static double iterations(Pool *pool, const char *problem, int level, const char *rest) {
    return number_in(solve(pool, problem, level, rest), 0, "iterations");
}

TEST(counts_stay_bounded_under_refinement) {
    const struct {
        const char *problem;
        int level;
        int most;
    } cases[] = {
        {"--problem square --kappa 2=1e6", 3, 17},
        {"--problem square --space q1 --kappa 2=1e6", 3, 14},
        {"--problem square --space p2", 2, 14},
        {"--problem square --space cr --kappa 2=1e6", 2, 22},
        {"--problem square --space rt", 2, 16},
        {"--problem square --space dg1 --kappa 2=1e6", 2, 25},
        {"--problem square --space dg2", 1, 25},
        {"--box 21,13 --kappa '1+9*x*y' --rho 10 --dirichlet xmin=y", 1, 17},
        {"--box 5,7,3 --kappa '[1,1,1000]'", 0, 14},
        {"--problem cube --kappa 2=1e6", 1, 17},
    };
    for (int k = 0; k < COUNT_OF(cases); k++) {
        for (int level = cases[k].level; level <= cases[k].level + 2; level += 2) {
            assert_between(iterations(pool, cases[k].problem, level, "--pc gmg:coarse-size=30"), 2,
                           cases[k].most);
            assert_between(iterations(pool, cases[k].problem, level, "--pc amg:coarse-size=30"), 2,
                           cases[k].most + 12);
        }
    }
}

TEST(every_smoother_and_cycle_converges_on_its_own) {
    const char *const settings[] = {
        "cycle=v",
        "cycle=w",
        "cycle=f",
        "cycle=v,growth=2",
        "levels=2",
        "smoother=sgs",
        "smoother=jacobi,sweeps=3",
        "smoother=chebyshev,sweeps=2",
        "operators=assembled",
    };
    for (int k = 0; k < COUNT_OF(settings); k++) {
        const json_t *const records = cairn_records(
            pool, "solve --problem square --refine 4 --krylov none --pc gmg:coarse-size=9,%s",
            settings[k]);
        assert_between(number_in(records, 0, "factor"), 0.01, 0.37);
    }
}

TEST(a_box_coarsens_as_its_meshes_do) {
    const char *const problems[] = {"--problem cube --kappa 2=100 --rho 3",
                                    "--box 3,3 --space q1 --dirichlet ymax=x"};
    for (int k = 0; k < COUNT_OF(problems); k++) {
        const json_t *const lattice = solve(pool, problems[k], 2, "--pc gmg:levels=3");
        const json_t *const meshes = solve(pool, problems[k], 2, "--pc gmg:levels=3,below-mesh=no");
        assert_close(number_in(lattice, 0, "factor"), number_in(meshes, 0, "factor"), 1e-6);
    }
}

/* A kappa that only seems to vary takes the Galerkin product in place of the corner rule. */
TEST(the_corner_rule_gives_the_galerkin_levels) {
    const char *const meshes[][2] = {{"data/meshes/part.msh", "--refine 1"},
                                     {"data/meshes/two-materials.msh", "--refine 3 --space p2"}};
    for (int k = 0; k < COUNT_OF(meshes); k++) {
        double factors[2];
        for (int varies = 0; varies < 2; varies++) {
            const json_t *const records = cairn_records(
                pool,
                "solve --mesh '%s' %s --kappa 2=1e4%s --pc gmg:coarse-size=9,cycle=v --threads 1",
                source_path(pool, meshes[k][0]), meshes[k][1], varies ? "+0*x" : "");
            factors[varies] = number_in(records, 0, "factor");
        }
        assert_close(factors[0], factors[1], 1e-4);
    }
}

TEST(extreme_contrasts_and_scalings_converge) {
    const char *const methods[] = {"--pc gmg", "--pc amg"};
    const char *const problems[] = {
        "--problem square --kappa 2=1e10",
        "--problem square --kappa 1=1e10",
        "--problem square --kappa 1=1e-30 --kappa 2=1e-24 --source 1e-30",
        "--problem square --kappa 1=1e30 --kappa 2=1e36 --source 1e30",
        "--problem square --space dg1 --kappa 1=1e-30 --kappa 2=1e-26",
    };
    for (int k = 0; k < COUNT_OF(problems); k++) {
        const double energy = number_in(solve(pool, problems[k], 4, "--pc cholmod"), 0, "energy");
        for (int m = 0; m < COUNT_OF(methods); m++) {
            const json_t *const records = solve(pool, problems[k], 4, methods[m]);
            assert_between(number_in(records, 0, "iterations"), 2, 35);
            /* Rounding the matrix alone moves the energy by the contrast times 1e-16 / h^2. */
            assert_close(number_in(records, 0, "energy"), energy, k == 0 ? 1e-3 : 1e-7);
        }
    }
}

TEST(threads_repeat_themselves_and_change_little) {
    const char *const runs[] = {"--problem cube --refine 3 --kappa 2=1e4 --pc gmg",
                                "--problem cube --refine 3 --kappa '1+x' --pc amg",
                                "--problem square --refine 4 --space dg1 --pc gmg"};
    for (int k = 0; k < COUNT_OF(runs); k++) {
        const json_t *const serial = cairn_records(pool, "solve %s --threads 1", runs[k]);
        const json_t *const first = cairn_records(pool, "solve %s --threads 3", runs[k]);
        const json_t *const second = cairn_records(pool, "solve %s --threads 3", runs[k]);
        assert_close(number_in(second, 0, "residual"), number_in(first, 0, "residual"), 0);
        assert_close(number_in(first, 0, "energy"), number_in(serial, 0, "energy"), 1e-9);
        assert_between(number_in(first, 0, "iterations") - number_in(serial, 0, "iterations"), -2,
                       2);
    }
}

TEST(floating_problems_coarsen_to_the_end) {
    const char *const problem = "--box 8,8 --neumann 0 --source 'cos(_pi*x)'";
    const double energy = number_in(solve(pool, problem, 3, "--pc cholmod"), 0, "energy");
    const char *const methods[] = {"--pc gmg", "--pc amg", "--pc gmg:coarse-size=0",
                                   "--pc amg:coarse-size=0", "--pc amg:aggregates=metis"};
    for (int m = 0; m < COUNT_OF(methods); m++) {
        const json_t *const records = solve(pool, problem, 3, methods[m]);
        assert_between(number_in(records, 0, "iterations"), 2, 25);
        assert_close(number_in(records, 0, "energy"), energy, 1e-9);
    }
}

TEST(a_matrix_that_will_not_coarsen_is_left_to_the_smoother) {
    const json_t *const records = solve(pool, "--box 80,80 --rho 1e12", 0, "--pc amg");
    assert_close(number_in(records, 0, "levels"), 1, 0);
    assert_between(number_in(records, 0, "iterations"), 2, 10);
}

TEST(rt_coarsens_with_no_fixed_node) {
    const char *const problem = "--box 4,3 --space rt --neumann 0 --source x-.5";
    assert_between(iterations(pool, problem, 3, "--pc gmg"), 2, 16);
    assert_between(iterations(pool, problem, 3, "--pc amg --rho 1"), 2, 20);
}

TEST(amg_copes_with_convection) {
    const int size = 3000;
    Text file = {.pool = pool};
    assert_ok(text_append(&file, error,
                          "%%%%MatrixMarket matrix coordinate real general\n"
                          "%d %d %d\n1 1 2\n",
                          size, size, 3 * size - 2));
    for (int i = 2; i <= size; i++) {
        assert_ok(text_append(&file, error, "%d %d -1.9\n%d %d 2\n%d %d -0.1\n", i, i - 1, i, i,
                              i - 1, i));
    }
    const json_t *const records =
        cairn_records(pool, "solve --pc amg --matrix '%s'",
                      temporary_file(pool, "flow.mtx", file.chars, (size_t)file.length));
    assert_between(number_in(records, 0, "iterations"), 1, 30);
}

TEST(auto_avoids_gmg_on_thin_cells) {
    const char *const meshes[][2] = {{"corpus/meshes/mfem_stretched2D.mesh", "amg"},
                                     {"corpus/meshes/skfem_quadratic_quad.msh", "gmg"}};
    for (int k = 0; k < COUNT_OF(meshes); k++) {
        const json_t *const records =
            cairn_records(pool, "solve --mesh '%s' --refine 2", shared_path(pool, meshes[k][0]));
        assert_string_equal(text_in(records, 0, "pc"), meshes[k][1]);
    }
}

TEST(auto_reads_the_system) {
    const char *const cases[][2] = {
        {"--problem square --kappa 2=1e6", "gmg"},
        {"--box 4,4 --kappa '[1,1e4]'", "gmg"},
        {"--box 4,4 --kappa 'exp(12*sin(70*x)*sin(90*y))'", "amg"},
    };
    for (int k = 0; k < COUNT_OF(cases); k++) {
        assert_string_equal(text_in(solve(pool, cases[k][0], 4, ""), 0, "pc"), cases[k][1]);
    }
}

TEST(the_recorded_settings_repeat_the_run) {
    const json_t *const first = solve(pool, "--problem square --space dg1", 3, "--pc amg");
    const json_t *const second =
        cairn_records(pool, "solve --threads 1 --problem square --space dg1 --refine 3 --pc '%s'",
                      text_in(first, 0, "settings"));
    assert_string_equal(text_in(second, 0, "settings"), text_in(first, 0, "settings"));
    assert_close(number_in(second, 0, "residual"), number_in(first, 0, "residual"), 0);
}

/* Each level finds other jumps, and a coarse cut that the next level lacks made P'AP singular. */
TEST(split_levels_hold_for_a_medium_that_no_mesh_follows) {
    const char *const problem = "--box 16,16 --space dg1 --medium lognormal";
    const json_t *const records = solve(pool, problem, 2, "--pc gmg:via=split");
    assert_between(number_in(records, 0, "iterations"), 1, 30);
    assert_close(number_in(records, 0, "energy"),
                 number_in(solve(pool, problem, 2, "--pc cholmod"), 0, "energy"), 1e-9);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(split_levels_hold_for_a_medium_that_no_mesh_follows),
        cmocka_unit_test(counts_stay_bounded_under_refinement),
        cmocka_unit_test(every_smoother_and_cycle_converges_on_its_own),
        cmocka_unit_test(a_box_coarsens_as_its_meshes_do),
        cmocka_unit_test(the_corner_rule_gives_the_galerkin_levels),
        cmocka_unit_test(extreme_contrasts_and_scalings_converge),
        cmocka_unit_test(threads_repeat_themselves_and_change_little),
        cmocka_unit_test(floating_problems_coarsen_to_the_end),
        cmocka_unit_test(a_matrix_that_will_not_coarsen_is_left_to_the_smoother),
        cmocka_unit_test(the_recorded_settings_repeat_the_run),
        cmocka_unit_test(rt_coarsens_with_no_fixed_node),
        cmocka_unit_test(amg_copes_with_convection),
        cmocka_unit_test(auto_avoids_gmg_on_thin_cells),
        cmocka_unit_test(auto_reads_the_system),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
