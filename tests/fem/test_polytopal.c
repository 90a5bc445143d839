/* DG on cells of any shape and on agglomerates, as a user meets it. */
#include "support/command.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define VTK_START "# vtk DataFile Version 3.0\ncells\nASCII\nDATASET UNSTRUCTURED_GRID\n"

/* A U with a side of 1e-9, the square in its mouth, a clockwise dart and a triangle. */
static const char polygons[] =
    VTK_START "POINTS 12 double\n0 0 0 3 0 0 3 2 0 2 2 0 2 0.5 0 1 0.5 0 1 2 0 0 2 0 0 1e-9 0 "
              "5 1 0 3.5 1.2 0 4 3 0\n"
              "CELLS 4 24\n9 0 1 2 3 4 5 6 7 8\n4 5 4 3 6\n4 1 2 10 9\n3 2 10 11\n"
              "CELL_TYPES 4\n7 9 9 5\n";

/* A warped hexahedron, with a pyramid, a prism and a tetrahedron on it. */
static const char solids[] =
    VTK_START "POINTS 12 double\n0 0 0 1 0 0 1 1 0 0 1 0 0 0 1 1 0 1 1.1 1.2 1.1 0 1 1 0.5 0.5 1.7 "
              "1.8 0.5 0 1.8 0.5 1 0.5 -0.6 1.6\n"
              "CELLS 4 27\n8 0 1 2 3 4 5 6 7\n5 4 5 6 7 8\n6 1 2 9 5 6 10\n4 4 5 8 11\n"
              "CELL_TYPES 4\n12 14 13 10\n";

#define FILE_OF(contents) temporary_file(pool, "cells.vtk", contents, sizeof(contents) - 1)
#define HARMONIC "--source 0 --exact 'exp(x)*sin(y)' --dirichlet 'exp(x)*sin(y)' --threads 1"

static const char *text_of(Pool *pool, Error *error, const char *before, const char *after) {
    char *const text = NEW_ARRAY(char, 1024);
    snprintf(text, 1024, "%s %s", before, after);
    return text;
}

static void assert_exact(Pool *pool, const char *cells, const char *problem, const char *solution) {
    const json_t *const records =
        cairn_records(pool, "solve %s %s --exact '%s' --dirichlet '%s' --pc lu --threads 1", cells,
                      problem, solution, solution);
    assert_between(number_in(records, 0, "l2_error"), 0, 1e-10);
    assert_between(number_in(records, 0, "h1_error"), 0, 1e-7);
    assert_between(number_in(records, 0, "jump_error"), 0, 1e-9);
}

TEST(polynomials_of_the_degree_are_exact_on_every_shape) {
    const char *const polyhedra = temporary_path(pool, "polyhedra.vtu");
    cairn_records(pool, "agglomerate --box 3,3,3 --size 30 --partitioner rough --out-mesh %s",
                  polyhedra);
    const char *const meshes[] = {text_of(pool, error, "--mesh", FILE_OF(polygons)),
                                  text_of(pool, error, "--mesh", FILE_OF(solids)),
                                  text_of(pool, error, "--mesh", polyhedra),
                                  "--box 6,5 --agglomerate 7 --partitioner rough",
                                  "--box 3,2,2 --parts 5 --partitioner rough"};
    for (int i = 0; i < COUNT_OF(meshes); i++) {
        assert_exact(pool, meshes[i], "--space dg0 --rho 2 --source 6", "3");
        assert_exact(pool, meshes[i], "--space dg1 --kappa 1+x --source -2", "1+2*x-y+z");
        assert_exact(pool, meshes[i],
                     "--space dg2 --kappa 3 --rho 1 --source 'x*x+x*y-2*y*y+y*z+6'",
                     "x*x+x*y-2*y*y+y*z");
    }
}

TEST(linear_functions_are_exact_on_other_programs_meshes) {
    static const char *const names[] = {
        "trials/meshes/recombined.msh",    "trials/meshes/prisms.msh",
        "trials/meshes/own-polygons.vtu",  "trials/meshes/own-polyhedra.vtu",
        "corpus/meshes/petsc_pyr_tet.msh", "corpus/more/dune-grid_hybrid-testgrid-3d.msh"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        assert_exact(pool, text_of(pool, error, "--mesh", shared_path(pool, names[i])),
                     "--space dg1 --source 0", "1+2*x-y+z");
    }
}

TEST(every_form_and_average_is_exact_across_a_jump) {
    static const char *const forms[] = {"sipg", "nipg", "iipg", "baumann-oden",
                                        "sipg --penalty 30"};
    for (int i = 0; i < COUNT_OF(forms); i++) {
        const char *const problem =
            text_of(pool, error,
                    i % 2 ? "--average harmonic --form" : "--average arithmetic --form", forms[i]);
        assert_exact(pool,
                     "--box 8,8 --parts 4 --partitioner geometric --weights none --space dg2 "
                     "--kappa 'x<0.5?1:100' --source 0",
                     problem, "y+(x<0.5?100:1)*(x-0.5)");
    }
}

/* For u = x + 2 y under the tensor, kappa grad u is (4, 7), and its energy is 18. */
TEST(tensors_fluxes_and_floating_bodies_work_on_agglomerates) {
    const char *const solve =
        "solve --box 24,24 --agglomerate 5 --kappa [2,3,1] --source 0 --exact x+2*y "
        "--rtol 1e-12 --neumann xmin=-4 --neumann xmax=4 --neumann ymin=-7";
    static const char *const tops[] = {"--neumann ymax=7", "--neumann ymax=7 --pc amg",
                                       "--dirichlet ymax=x+2", "--robin 'ymax=[3,13+3*x]'"};
    for (int i = 0; i < COUNT_OF(tops); i++) {
        const json_t *const records = cairn_records(pool, "%s %s", solve, tops[i]);
        assert_between(number_in(records, 0, "l2_error"), 0, 1e-9);
        assert_close(number_in(records, 0, "field_energy"), 18, 1e-9);
    }
}

/* The form is definite if a Cholesky factor exists. */
TEST(the_penalty_is_safe_on_ragged_and_thin_agglomerates_in_any_medium) {
    char labels[1024] = "";
    for (int cell = 0, at = 0; cell < 2 * 12 * 12; cell++) {
        at += snprintf(labels + at, sizeof labels - at, "%d\n", cell == 77 ? 9 : cell * cell % 7);
    }
    const char *const path = temporary_file(pool, "scattered.txt", labels, strlen(labels));
    static const char *const problems[] = {
        "", "--extent 0,1,0,1e-5", "--kappa [1,1,0.9999]",
        "--medium lognormal --contrast 1e8 --feature-size 0.1 --average harmonic"};
    for (int i = 0; i < COUNT_OF(problems); i++) {
        cairn_records(pool, "solve --box 12,12 --labels %s --space dg2 --pc cholmod %s", path,
                      problems[i]);
    }
}

static void assert_orders(const json_t *records, int degree, double slack) {
    const size_t last = json_array_size(records) - 1;
    const double halvings = log2(number_in(records, 0, "h") / number_in(records, last, "h"));
    assert_between(log2(number_in(records, 0, "l2_error") / number_in(records, last, "l2_error")) /
                       halvings,
                   degree + 1 - slack, degree + 1.6);
    assert_between(number_in(records, last, "h1_order"), degree - slack, degree + 0.6);
}

TEST(orders_are_optimal_under_refinement_and_on_agglomerates) {
    for (int degree = 1; degree <= 2; degree++) {
        assert_orders(cairn_records(pool, "converge --mesh %s --refine 1..2 --space dg%d " HARMONIC,
                                    FILE_OF(solids), degree),
                      degree, 0.4);
        assert_orders(
            cairn_records(pool, "converge --box 30,30 --agglomerate 90,24,7 --space dg%d " HARMONIC,
                          degree),
            degree, 0.3);
        assert_orders(
            cairn_records(
                pool, "converge --box 3,3,3 --refine 0..1 --agglomerate 10 --space dg%d " HARMONIC,
                degree),
            degree, 0.4);
    }
}

TEST(multigrid_takes_few_iterations_at_any_size) {
    static const char *const problems[] = {"--agglomerate 6",
                                           "--agglomerate 6 --space dg2 --kappa 2=1e6",
                                           "--space dg1 --pc gmg:via=agglomerates"};
    for (int i = 0; i < COUNT_OF(problems); i++) {
        double iterations[2];
        for (int size = 0; size < 2; size++) {
            const json_t *const records = cairn_records(
                pool, "solve --problem square --refine %d --threads 1 %s", 3 + size, problems[i]);
            assert_string_equal(text_in(records, 0, "pc"), "gmg");
            iterations[size] = number_in(records, 0, "iterations");
        }
        assert_between(iterations[1], 2, fmin(35, 1.3 * iterations[0]));
    }
}

TEST(a_rough_medium_is_left_to_aggregation) {
    const char *const solve = "solve --box 40,40 --agglomerate 3 --partitioner fast --medium "
                              "inclusions --feature-size 0.1 --contrast 1e6";
    const json_t *const chosen = cairn_records(pool, "%s", solve);
    assert_string_equal(text_in(chosen, 0, "pc"), "amg");
    assert_between(number_in(chosen, 0, "iterations"), 2, 40);
    assert_between(number_in(cairn_records(pool, "%s --pc gmg", solve), 0, "iterations"), 2, 60);
}

TEST(agglomerates_and_their_own_polygons_give_one_solution) {
    const char *const labels = temporary_path(pool, "labels.txt");
    const char *const mesh = temporary_path(pool, "polygons.vtu");
    cairn_records(pool,
                  "agglomerate --box 30,30 --size 6 --levels 2 --seed 3 --out %s --out-mesh %s",
                  labels, mesh);
    const double energy =
        number_in(cairn_records(pool, "solve --mesh %s --pc cholmod", mesh), 0, "energy");
    const json_t *const given =
        cairn_records(pool, "solve --box 30,30 --labels %s --level-sizes", labels);
    assert_close(number_in(given, 0, "energy"), energy, 1e-9);
    assert_int_equal(number_in(given, 0, "agglomerates"), 300);
    assert_int_equal(json_integer_value(json_array_get(
                         json_object_get(json_array_get(given, 0), "level_unknowns"), 1)),
                     3 * 50);
    const json_t *const all = cairn_records(
        pool, "compare --box 30,30 --agglomerate 6 --levels 2 --factor 6 --seed 3 "
              "--pc gmg --pc amg --pc bpx --pc boomeramg --pc gmg:operators=galerkin");
    for (size_t i = 0; i < json_array_size(all); i++) {
        assert_close(number_in(all, i, "energy"), energy, 1e-9);
    }
    /* Only in the modal basis are the unknowns of a polytope functions of their own kinds. */
    const json_t *const modal =
        cairn_records(pool, "solve --mesh %s --pc boomeramg:modal=yes", mesh);
    assert_close(number_in(modal, 0, "energy"), energy, 1e-9);
    assert_between(number_in(modal, 0, "iterations"), 2, 35);
}

TEST(threads_and_ranks_give_the_same_solution) {
    const char *const solve =
        "solve --box 48,48 --refine 1 --agglomerate 3 --partitioner geometric --format json";
    const json_t *const alone = run_cairn(pool, "%s --threads 1", solve).records;
    const json_t *const others[] = {run_cairn(pool, "%s --threads 2", solve).records,
                                    run_on_ranks(pool, 3, "%s", solve).records};
    for (int i = 0; i < COUNT_OF(others); i++) {
        assert_close(number_in(others[i], 0, "field_energy"), number_in(alone, 0, "field_energy"),
                     1e-7);
        assert_between(number_in(others[i], 0, "iterations"), 2, 35);
    }
}

TEST(what_cannot_be_done_is_refused_with_its_cause) {
    static const char crossed[] = VTK_START "POINTS 5 double\n0 0 0 3 0 0 3 2 0 1 -1 0 0 2 0\n"
                                            "CELLS 1 6\n5 0 1 2 3 4\nCELL_TYPES 1\n7\n";
    assert_refused(pool, "cell 1 ", "solve --mesh %s", FILE_OF(crossed));
    assert_refused(pool, "needs the space dg0, dg1 or dg2",
                   "solve --box 4,4 --agglomerate 4 --space p1");
    assert_refused(pool, "--polish needs --agglomerate", "solve --box 4,4 --polish");
    assert_refused(pool, "--agglomerate and --parts", "solve --box 4,4 --agglomerate 4 --parts 2");
    assert_refused(pool, "needs DG on simplices", "solve --box 4,4 --parts 4 --quadrature low");
    assert_refused(
        pool, "checkerboard",
        "solve --box 8,8 --parts 16 --partitioner geometric --form baumann-oden --source x*y");
    assert_refused(pool, "must descend", "converge --box 4,4 --exact x --agglomerate 2,8");
    assert_refused(pool, "not both",
                   "converge --box 4,4 --exact x --agglomerate 8,2 --refine 0..1");
}

TEST(converge_says_which_data_do_not_belong_to_the_exact_solution) {
    const char *const converge =
        "converge --box 4,4 --refine 0..1 --kappa 1+x --rho 2 --exact 'sin(x)*y'";
    const char *const source = "--source '(3+x)*sin(x)*y-cos(x)*y'";
    const char *const boundary = "--dirichlet 'sin(x)*y'";
    assert_string_equal(run_cairn(pool, "%s %s %s", converge, source, boundary).err, "");
    assert_non_null(
        strstr(run_cairn(pool, "%s %s", converge, boundary).err, "--source does not belong"));
    assert_non_null(
        strstr(run_cairn(pool, "%s %s", converge, source).err, "--dirichlet does not belong"));
    assert_string_equal(run_cairn(pool, "converge --problem interface-circle --refine 0..1").err,
                        "");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(polynomials_of_the_degree_are_exact_on_every_shape),
        cmocka_unit_test(linear_functions_are_exact_on_other_programs_meshes),
        cmocka_unit_test(every_form_and_average_is_exact_across_a_jump),
        cmocka_unit_test(tensors_fluxes_and_floating_bodies_work_on_agglomerates),
        cmocka_unit_test(the_penalty_is_safe_on_ragged_and_thin_agglomerates_in_any_medium),
        cmocka_unit_test(orders_are_optimal_under_refinement_and_on_agglomerates),
        cmocka_unit_test(multigrid_takes_few_iterations_at_any_size),
        cmocka_unit_test(a_rough_medium_is_left_to_aggregation),
        cmocka_unit_test(agglomerates_and_their_own_polygons_give_one_solution),
        cmocka_unit_test(threads_and_ranks_give_the_same_solution),
        cmocka_unit_test(what_cannot_be_done_is_refused_with_its_cause),
        cmocka_unit_test(converge_says_which_data_do_not_belong_to_the_exact_solution),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
