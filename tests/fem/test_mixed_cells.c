/* q1 on prisms, pyramids and mixed meshes. */
#include "fem/cases.h"

#include "core/random.h"
#include "core/threads.h"
#include "fem/space/jacobians.h"
#include "io/mesh_file.h"
#include "linalg/vector.h"
#include "mesh/builder.h"
#include "mesh/point.h"
#include "support/command.h"
#include "support/task_calls.h"

#include <string.h>

/* Every cell is written as a square or cube, with repeated corners for the other shapes. */
static Status build_collapsed(Pool *pool, int dim, const Point *points, int point_count,
                              const Index *corners, int cell_count, Mesh *mesh, Error *error) {
    MeshBuilder *builder = NULL;
    TRY(mesh_builder_create(pool, &builder, error));
    for (int i = 0; i < point_count; i++) {
        TRY(mesh_builder_add_point(builder, points[i].x, error));
    }
    for (int cell = 0; cell < cell_count; cell++) {
        TRY(mesh_builder_add_element(builder, dim == 2 ? SHAPE_QUADRILATERAL : SHAPE_HEXAHEDRON,
                                     corners + (cell << dim), 1 << dim, &(int){1 + cell % 2}, 1,
                                     error));
    }
    return mesh_builder_finish(pool, builder, mesh, error);
}

/* The unit square or cube on a lattice of three points a side, all of them moved at random. In 3D
 * one column has prisms, two have hexahedra, and one has pyramids and tetrahedra round two further
 * points. Cells come in both orientations. */
static Mesh quilt(Pool *pool, int dim, double shake, Error *error) {
    /* clang-format off */
    static const Index plane[] = {0, 1, 4, 4,  0, 3, 3, 4,  1, 2, 5, 4,  3, 6, 7, 4,  4, 5, 8, 7};
    static const Index solid[] = {
        0, 1, 4, 4, 9, 10, 13, 13,          0, 3, 3, 4, 9, 12, 12, 13,
        9, 18, 19, 10, 13, 22, 22, 13,      9, 9, 12, 13, 18, 18, 21, 22,
        1, 2, 5, 4, 10, 11, 14, 13,         10, 11, 14, 13, 19, 20, 23, 22,
        3, 6, 7, 4, 12, 15, 16, 13,         12, 13, 16, 15, 21, 22, 25, 24,
        4, 5, 8, 7, 27, 27, 27, 27,         27, 27, 27, 27, 4, 5, 14, 13,
        5, 8, 27, 27, 14, 17, 27, 27,       8, 7, 16, 17, 27, 27, 27, 27,
        7, 4, 13, 16, 27, 27, 27, 27,       22, 23, 26, 25, 28, 28, 28, 28,
        13, 14, 23, 22, 28, 28, 28, 28,     14, 17, 26, 23, 28, 28, 28, 28,
        17, 16, 25, 26, 28, 28, 28, 28,     16, 13, 22, 25, 28, 28, 28, 28,
        13, 14, 17, 17, 27, 27, 27, 27,     13, 13, 17, 16, 27, 27, 27, 27,
        28, 28, 28, 28, 13, 14, 14, 17,     13, 17, 16, 16, 28, 28, 28, 28};
    /* clang-format on */
    Point points[29] = {[27] = {{0.75, 0.75, 0.25}}, [28] = {{0.75, 0.75, 0.75}}};
    Random random = {3};
    for (int i = 0; i < 27; i++) {
        const int place[3] = {i % 3, i / 3 % 3, i / 9};
        for (int axis = 0; axis < dim; axis++) {
            points[i].x[axis] = 0.5 * place[axis] + random_real(&random, -shake, shake);
        }
    }
    Mesh mesh;
    assert_ok(build_collapsed(pool, dim, points, COUNT_OF(points), dim == 2 ? plane : solid,
                              dim == 2 ? COUNT_OF(plane) / 4 : COUNT_OF(solid) / 8, &mesh, error));
    return mesh;
}

static Index count_shape(const Mesh *mesh, Shape shape) {
    Index count = 0;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        count += mesh_cell_shape(mesh, cell) == shape;
    }
    return count;
}

TEST(collapsed_cells_get_their_shapes_and_children_fill_them) {
    const Mesh regular = quilt(pool, 3, 0, error);
    assert_close(mesh_total_measure(&regular), 1, 1e-14);
    for (int dim = 2; dim <= 3; dim++) {
        const Mesh mesh = quilt(pool, dim, 0.08, error);
        MeshLevels levels;
        assert_ok(mesh_levels_create(pool, &mesh, 2, REFINEMENT_RED, &levels, error));
        const Mesh *const fine = &levels.meshes[2];
        assert_ok(mesh_validate(fine, error));
        assert_int_equal(count_shape(fine, SHAPE_TRIANGLE), dim == 2 ? 2 * 16 : 0);
        assert_int_equal(count_shape(fine, SHAPE_PRISM), dim == 3 ? 4 * 64 : 0);
        assert_int_equal(count_shape(fine, SHAPE_PYRAMID), dim == 3 ? 10 * 36 : 0);
        assert_int_equal(count_shape(fine, SHAPE_TETRAHEDRON), dim == 3 ? 4 * 64 + 10 * 56 : 0);
        double *const filled = NEW_ARRAY(double, mesh.cell_count);
        for (Index cell = 0; cell < fine->cell_count; cell++) {
            const Index root = mesh_levels_root(&levels, 2, cell);
            filled[root] += mesh_cell_measure(fine, cell);
            assert_int_equal(mesh_cell_region(fine, cell), mesh_cell_region(&mesh, root));
        }
        for (Index cell = 0; cell < mesh.cell_count; cell++) {
            assert_close(filled[cell], mesh_cell_measure(&mesh, cell), 1e-12);
        }
    }
}

/* x' A x on one cell, for these values at its points, from the matrix and from the samples. */
static void check_form(Pool *pool, const Point *points, int count, const Index corners[8],
                       const double *values, double expected, Error *error) {
    Mesh mesh;
    assert_ok(build_collapsed(pool, 3, points, count, corners, 1, &mesh, error));
    const Case *const made = case_on_mesh(pool, &mesh, 0, "rho=100 neumann=0");
    double x[MAX_CORNERS];
    double product[MAX_CORNERS];
    double energy = 0;
    for (Index vertex = 0; vertex < count; vertex++) {
        for (int i = 0; i < count; i++) {
            if (point_length(point_minus(points[i], mesh_point(&mesh, vertex))) == 0) {
                x[vertex] = values[i];
            }
        }
    }
    csr_multiply(&made->system.matrix, x, product);
    assert_close(vector_dot(count, x, product), expected, 1e-13);
    assert_ok(solution_energy(&(SeenSolution){&made->space, .x = x}, &energy, error));
    assert_close(energy, expected, 1e-13);
}

/* The integrals of |grad u|^2 + 100 u^2, for u = x z and for u = x y / (1 - z). */
TEST(a_prism_and_a_pyramid_integrate_their_nonlinear_functions_exactly) {
    const Point prism[] = {{{0, 0, 0}}, {{1, 0, 0}}, {{0, 1, 0}},
                           {{0, 0, 1}}, {{1, 0, 1}}, {{0, 1, 1}}};
    check_form(pool, prism, 6, (Index[]){0, 1, 2, 2, 3, 4, 5, 5}, (double[]){0, 0, 0, 0, 1, 0},
               1.0 / 4 + 100.0 / 36, error);
    const Point pyramid[] = {{{-1, -1, 0}}, {{1, -1, 0}}, {{1, 1, 0}}, {{-1, 1, 0}}, {{0, 0, 1}}};
    check_form(pool, pyramid, 5, (Index[]){0, 1, 2, 3, 4, 4, 4, 4}, (double[]){1, -1, 1, -1, 0},
               28.0 / 27 + 100 * 4.0 / 45, error);
}

static ErrorNorms errors_on(Pool *pool, const Mesh *mesh, int level, const char *options,
                            Error *error) {
    const Case *const made = case_on_mesh(pool, mesh, level, options);
    ErrorNorms norms;
    assert_ok(solution_errors(&(SeenSolution){&made->space, .x = case_solve(pool, &made->system)},
                              &norms, error));
    return norms;
}

TEST(linear_functions_are_exact_on_warped_cells) {
    const char *const options[] = {
        "kappa=[2,3,1] rho=1+x source=(1+x)*(1+2*x-3*y) dirichlet=1+2*x-3*y exact=1+2*x-3*y",
        "kappa=[2,3,4,1,0.5,-1] rho=2 source=2*(x-3*y+z) dirichlet=x-3*y+z exact=x-3*y+z"};
    for (int dim = 2; dim <= 3; dim++) {
        const Mesh mesh = quilt(pool, dim, 0.08, error);
        for (int level = 0; level <= 1; level++) {
            assert_between(errors_on(pool, &mesh, level, options[dim - 2], error).l2, 0, 1e-13);
        }
    }
}

TEST(errors_fall_at_the_optimal_orders) {
    const char *const options = "kappa=1+x source=(1+x)*(5*sin(x+2*y)-2)-cos(x+2*y) "
                                "dirichlet=sin(x+2*y)+z^2 exact=sin(x+2*y)+z^2";
    const Mesh mesh = quilt(pool, 3, 0.08, error);
    const ErrorNorms coarse = errors_on(pool, &mesh, 1, options, error);
    const ErrorNorms fine = errors_on(pool, &mesh, 2, options, error);
    assert_between(log2(coarse.l2 / fine.l2), 1.9, 2.1);
    assert_between(log2(coarse.h1 / fine.h1), 0.95, 1.1);
}

TEST(threads_give_the_same_matrix) {
    const Mesh mesh = quilt(pool, 2, 0.08, error);
    const Case *made[2];
    for (int k = 0; k < 2; k++) {
        USE_THREADS(1 + k);
        made[k] = case_on_mesh(pool, &mesh, 6, "kappa=2=7 neumann=0 rho=1");
        assert_int_equal(parts_for(made[k]->space.unknown_count), 1 + k);
    }
    assert_true(matrix_gap(&made[0]->system.matrix, &made[1]->system.matrix) == 0);
    assert_memory_equal(made[0]->system.rhs, made[1]->system.rhs,
                        made[0]->space.unknown_count * sizeof(double));
}

static const char *layered(Pool *pool) {
    return source_path(pool, "data/meshes/layered.msh");
}

/* The outlet has triangles and quadrilaterals, which must keep their tags. */
TEST(a_flux_through_refined_sides_gives_the_linear_solution) {
    const json_t *const records =
        cairn_records(pool,
                      "solve --mesh '%s' --refine 1 --source 0 --dirichlet inlet=0 --neumann "
                      "outlet=3 --exact '3*x' --rtol 1e-12 --threads 1",
                      layered(pool));
    assert_between(number_in(records, 0, "l2_error"), 0, 1e-9);
}

TEST(every_method_and_three_ranks_find_the_direct_solution) {
    static const char problem[] = "--refine 1 --kappa stud=1e3 --dirichlet inlet=0";
    const json_t *const records = cairn_records(
        pool,
        "compare --mesh '%s' %s --repeat 1 --pc cholmod --pc gmg --pc bpx --pc cascadic --pc amg "
        "--pc agglom --pc agglom-sa --pc spectral --pc boomeramg",
        layered(pool), problem);
    const double energy = number_in(records, 0, "energy");
    for (size_t i = 0; i < json_array_size(records); i++) {
        assert_string_equal(text_in(records, i, "status"), "converged");
        assert_close(number_in(records, i, "energy"), energy, 1e-8);
    }
    const CommandResult shared = run_on_ranks(
        pool, 3, "solve --mesh '%s' %s --pc gmg --format json", layered(pool), problem);
    assert_int_equal(shared.exit_status, 0);
    assert_close(number_in(shared.records, 0, "energy"), energy, 1e-8);
}

TEST(a_written_solution_has_the_cells_of_the_mesh) {
    const char *const path = temporary_path(pool, "u.vtu");
    cairn_records(pool, "solve --mesh '%s' --out '%s' --threads 1", layered(pool), path);
    Mesh meshes[2];
    assert_ok(mesh_file_read(pool, layered(pool), NULL, &meshes[0], NULL, error));
    assert_ok(mesh_file_read(pool, path, NULL, &meshes[1], NULL, error));
    assert_int_equal(meshes[1].cell_count, meshes[0].cell_count);
    assert_memory_equal(meshes[1].cell_shapes, meshes[0].cell_shapes, meshes[0].cell_count);
    assert_close(mesh_total_measure(&meshes[1]), 2, 1e-12);
}

/* A cube with a pyramid on top, tagged by a quadrilateral below and a triangle above. */
TEST(arrays_give_mixed_cells_whose_levels_bound_the_iterations) {
    const double points[] = {0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1,   0,   0,  0,
                             1, 1, 0, 1, 1, 1, 1, 0, 1, 1, 0.5, 0.5, 1.7};
    const int32_t cells[] = {0, 1, 2, 3, 4, 5, 6, 7, 4, 5, 6, 7, 8, -1, -1, -1};
    const int32_t facets[] = {0, 1, 2, 3, 4, 5, 8, -1};
    const CairnMeshArrays mesh = {3,     9,    points, 8,      2,
                                  cells, NULL, 2,      facets, (const int[]){10, 20}};
    for (int refine = 3; refine <= 5; refine++) {
        CairnOptions *const options = options_from(
            pool, cairn_solve_options, "pc=gmg:coarse-size=20 dirichlet=10=0 dirichlet=20=1");
        assert_ok(cairn_options_set(options, "refine", (char[]){(char)('0' + refine), 0}, error));
        CairnProblem *problem = NULL;
        assert_ok(cairn_problem_from_mesh(&mesh, options, &problem, error));
        CairnRecords *const records = new_records(pool);
        assert_ok(cairn_solve(own_problem(pool, problem), options, NULL, records, error));
        assert_between(cairn_record_real(cairn_records_at(records, 0), "iterations"), 5, 11);
    }
}

TEST(a_collapsed_cell_of_a_file_gets_a_note) {
    static const char text[] = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n5\n1 0 0 0\n2 1 0 0\n"
                               "3 1 1 0\n4 0 1 0\n5 2 0 0\n$EndNodes\n$Elements\n2\n"
                               "1 3 0 1 2 3 4\n2 3 0 2 5 5 3\n$EndElements\n";
    Mesh mesh;
    MeshFileReport report;
    assert_ok(mesh_file_read(pool, temporary_file(pool, "a.msh", text, strlen(text)), NULL, &mesh,
                             &report, error));
    assert_int_equal(count_shape(&mesh, SHAPE_TRIANGLE), 1);
    assert_int_equal(report.notes.count, 1);
    assert_non_null(strstr(report.notes.items[0], "such as cell 2"));
}

TEST(other_spaces_say_which_one_fits) {
    assert_refused(pool,
                   "needs tetrahedra only, and this mesh has mixed cells; for this mesh try q1",
                   "solve --mesh '%s' --space p1", layered(pool));
}

/* A sound cell, and then a unit square or cube with one corner moved. */
static Status check_moved(Pool *pool, int dim, Point corner, int refinements, Element element,
                          Text *note, Error *error) {
    Point points[16];
    Index corners[16];
    const int count = 1 << dim;
    for (int i = 0; i < 2 * count; i++) {
        const int place[3] = {(i + 1) / 2 % 2 + (i < count ? 5 : 0), i / 2 % 2, i % count / 4};
        points[i] = i == count + 2 ? corner : (Point){{place[0], place[1], place[2]}};
        corners[i] = i;
    }
    Mesh mesh;
    TRY(build_collapsed(pool, dim, points, 2 * count, corners, 2, &mesh, error));
    *note = (Text){.pool = pool};
    return jacobians_check(&mesh, refinements, (int)element, note, error);
}

TEST(a_cell_whose_jacobian_changes_sign_is_named) {
    Text note;
    assert_ok(check_moved(pool, 2, (Point){{0.5, 0.5}}, 4, ELEMENT_Q1, &note, error));
    assert_null(note.chars);
    assert_ok(check_moved(pool, 2, (Point){{0.45, 0.45}}, 0, ELEMENT_Q1, &note, error));
    assert_non_null(strstr(note.chars, "cell 2, a quadrilateral"));
    assert_fails(check_moved(pool, 2, (Point){{0.45, 0.45}}, 3, ELEMENT_Q1, &note, error),
                 CAIRN_ERROR_INPUT, "dg1 without --refine takes it as a polygon");
    assert_fails(check_moved(pool, 2, (Point){{0.2, 0.2}}, 0, ELEMENT_Q1, &note, error),
                 CAIRN_ERROR_INPUT, "cell 2, a quadrilateral near (0.3, 0.3), is not convex");
    assert_ok(check_moved(pool, 2, (Point){{0.2, 0.2}}, 0, ELEMENT_DG1, &note, error));
    assert_fails(check_moved(pool, 2, (Point){{-0.5, 1}}, 0, ELEMENT_Q1, &note, error),
                 CAIRN_ERROR_INPUT, "is inverted in part");
    assert_fails(check_moved(pool, 3, (Point){{0.3, 0.3, 0.7}}, 0, ELEMENT_Q1, &note, error),
                 CAIRN_ERROR_INPUT, "cell 2, a hexahedron");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(collapsed_cells_get_their_shapes_and_children_fill_them),
        cmocka_unit_test(a_prism_and_a_pyramid_integrate_their_nonlinear_functions_exactly),
        cmocka_unit_test(linear_functions_are_exact_on_warped_cells),
        cmocka_unit_test(errors_fall_at_the_optimal_orders),
        cmocka_unit_test(threads_give_the_same_matrix),
        cmocka_unit_test(a_flux_through_refined_sides_gives_the_linear_solution),
        cmocka_unit_test(every_method_and_three_ranks_find_the_direct_solution),
        cmocka_unit_test(a_written_solution_has_the_cells_of_the_mesh),
        cmocka_unit_test(arrays_give_mixed_cells_whose_levels_bound_the_iterations),
        cmocka_unit_test(a_collapsed_cell_of_a_file_gets_a_note),
        cmocka_unit_test(other_spaces_say_which_one_fits),
        cmocka_unit_test(a_cell_whose_jacobian_changes_sign_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
