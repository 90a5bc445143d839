/* Dirichlet values on tagged facets inside a mesh. */
#include "fem/cases.h"
#include "mesh/box.h"
#include "mesh/builder.h"
#include "support/command.h"

#include <math.h>
#include <string.h>

static const char electrode[] = "tests/fem/samples/electrode.msh";

static void add_side(MeshBuilder *builder, const Mesh *box, Index cell, int side, Error *error) {
    Index corners[MAX_FACET_CORNERS];
    const int count = mesh_facet_corners(box, cell, side, corners);
    const Index plane = corners[0] % 3;
    for (int k = 1; k < count; k++) {
        if (corners[k] % 3 != plane) {
            return;
        }
    }
    const int tag = plane + 1;
    const Shape shape = count == 3 ? SHAPE_TRIANGLE : SHAPE_QUADRILATERAL;
    assert_ok(count == 2
                  ? mesh_builder_add_segment(builder, corners, &tag, 1, error)
                  : mesh_builder_add_element(builder, shape, corners, count, &tag, 1, error));
}

/* The unit square or cube, with the tags 1, 2 and 3 on the planes x = 0, 1/2 and 1. */
static Mesh walled_box(Pool *pool, Shape shape, Error *error) {
    Mesh box;
    MeshBuilder *builder = NULL;
    assert_ok(
        mesh_create_box(pool, &(Grid){.cells = {2, 2, 1}, .upper = {1, 1, 1}}, shape, &box, error));
    assert_ok(mesh_builder_create(pool, &builder, error));
    for (Index vertex = 0; vertex < box.vertex_count; vertex++) {
        double position[3];
        mesh_vertex_position(&box, vertex, position);
        assert_ok(mesh_builder_add_point(builder, position, error));
    }
    for (Index cell = 0; cell < box.cell_count; cell++) {
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(&box, cell, buffer, &count);
        assert_ok(mesh_builder_add_element(builder, shape, corners, count, NULL, 0, error));
        for (int side = 0; side < mesh_side_count(&box, cell); side++) {
            add_side(builder, &box, cell, side, error);
        }
    }
    Mesh mesh;
    assert_ok(mesh_builder_finish(pool, builder, &mesh, error));
    return mesh;
}

TEST(a_kink_at_a_wall_is_exact_in_every_space) {
    static const char *const spaces[] = {"p1", "p2", "cr", "dg1", "dg2", "dg1 form=nipg", "q1"};
    static const Shape shapes[2][2] = {{SHAPE_TRIANGLE, SHAPE_QUADRILATERAL},
                                       {SHAPE_TETRAHEDRON, SHAPE_HEXAHEDRON}};
    for (int k = 0; k < 2 * COUNT_OF(spaces); k++) {
        const Mesh mesh = walled_box(pool, shapes[k % 2][spaces[k / 2][0] == 'q'], error);
        Text options = {.pool = pool};
        assert_ok(text_append(&options, error,
                              "space=%s source=0 exact=x<0.5?4*x:4-4*x dirichlet=1=0 "
                              "dirichlet=2=2 neumann=3=-12 kappa=x<0.5?1:3",
                              spaces[k / 2]));
        const Case *const made = case_on_mesh(pool, &mesh, 1, options.chars);
        ErrorNorms norms;
        assert_ok(solution_errors(
            &(SeenSolution){&made->space, .x = case_solve(pool, &made->system)}, &norms, error));
        assert_between(norms.l2 + norms.jump, 0, 1e-11);
        assert_close(case_field_energy(pool, made), 16 * (0.5 + 3 * 0.5), 1e-11);
    }
}

TEST(a_wall_parts_the_constants_and_holds_both_sides) {
    const Mesh mesh = walled_box(pool, SHAPE_TRIANGLE, error);
    const Case *const made =
        case_on_mesh(pool, &mesh, 2, "space=dg0 dirichlet=2=5 source=x<0.5?1:0");
    assert_int_equal(made->system.null_space.count, 0);
    const double *const x = case_solve(pool, &made->system);
    for (Index cell = 0; cell < made->space.mesh->cell_count; cell++) {
        double centre[3];
        mesh_cell_centroid(made->space.mesh, cell, centre);
        assert_between(x[cell] - 5, centre[0] < 0.5 ? 1e-3 : -1e-12, centre[0] < 0.5 ? 1 : 1e-12);
    }
}

TEST(only_a_name_reaches_inside) {
    const Mesh mesh = walled_box(pool, SHAPE_TRIANGLE, error);
    assert_int_equal(case_on_mesh(pool, &mesh, 1, "source=1")->space.unknown_count, 9);
    assert_int_equal(case_on_mesh(pool, &mesh, 1, "dirichlet=1")->space.unknown_count, 9);
    assert_int_equal(case_on_mesh(pool, &mesh, 1, "dirichlet=2=1 dirichlet=0")->space.unknown_count,
                     6);
    assert_int_equal(case_on_mesh(pool, &mesh, 1, "neumann=0")->system.null_space.count, 1);
}

/* The wall leaves Baumann-Oden a checkerboard on either side. */
TEST(null_vectors_end_at_a_wall) {
    const Mesh mesh = walled_box(pool, SHAPE_TRIANGLE, error);
    const char *const options[] = {"space=dg1 form=baumann-oden dirichlet=0",
                                   "space=dg1 form=baumann-oden dirichlet=0 dirichlet=2=0"};
    for (int k = 0; k < 2; k++) {
        const System *const system = &case_on_mesh(pool, &mesh, 0, options[k])->system;
        assert_int_equal(system->null_space.count, k + 1);
        double *const image = NEW_ARRAY(double, system->matrix.rows);
        csr_multiply(&system->matrix, system->null_space.entry, image);
        for (Index i = 0; i < system->matrix.rows; i++) {
            assert_between(fabs(image[i]), 0, 1e-13);
        }
    }
}

TEST(an_electrode_lies_partly_inside) {
    const char *const path = source_path(pool, electrode);
    const char *const live[] = {"--dirichlet live=1", "--dirichlet strip=1 --dirichlet lid=1",
                                "--neumann live=7 --dirichlet strip=1 --dirichlet lid=1"};
    for (int k = 0; k < COUNT_OF(live); k++) {
        const json_t *const records = cairn_records(
            pool, "solve --mesh '%s' --dirichlet ground=0 --source 0 %s", path, live[k]);
        assert_close(number_in(records, 0, "field_energy"), 1.792828619, 1e-9);
    }
}

TEST(every_method_solves_it_and_the_levels_keep_it) {
    const char *const line = "--dirichlet ground=0 --dirichlet strip=1 --threads 1 --mesh";
    const char *const spaces[] = {"p1", "cr", "dg1"};
    for (int k = 0; k < COUNT_OF(spaces); k++) {
        const char *const methods[] = {"cholmod", "gmg:operators=assembled", "agglom", "spectral"};
        double direct = 0;
        for (int m = 0; m < COUNT_OF(methods); m++) {
            const json_t *const records =
                cairn_records(pool, "solve %s '%s' --space %s --refine 2 --pc %s", line,
                              source_path(pool, electrode), spaces[k], methods[m]);
            direct = m == 0 ? number_in(records, 0, "field_energy") : direct;
            assert_close(number_in(records, 0, "field_energy"), direct, 1e-6);
        }
        const json_t *const fine =
            cairn_records(pool, "solve %s '%s' --space %s --refine 3 --pc gmg", line,
                          source_path(pool, electrode), spaces[k]);
        assert_between(number_in(fine, 0, "iterations"), 1, 14);
    }
}

/* Two cubes apart, each round a plate. */
TEST(a_body_floats_unless_its_own_plate_is_held) {
    const char *const path = source_path(pool, "tests/fem/samples/plates.msh");
    const char *const line = "solve --source 1 --dirichlet disk=1 --mesh";
    assert_non_null(strstr(run_cairn(pool, "%s '%s'", line, path).err, "floating body 1 of 1"));
    const json_t *const held = cairn_records(pool, "%s '%s' --dirichlet plate=0", line, path);
    assert_string_equal(text_in(held, 0, "status"), "converged");
}

TEST(a_condition_that_cannot_hold_is_refused) {
    assert_refused(pool, "--neumann: 'live' has facets inside the mesh",
                   "solve --mesh '%s' --dirichlet ground=0 --neumann live=0",
                   source_path(pool, electrode));
    const char *const loose = source_path(pool, "tests/fem/samples/loose-electrode.msh");
    assert_refused(pool, "--dirichlet: 'live' has elements that are no side of any cell",
                   "solve --mesh '%s' --dirichlet live=1", loose);
    assert_close(number_in(cairn_records(pool,
                                         "solve --mesh '%s' --dirichlet ground=0 "
                                         "--dirichlet lid=1 --source 0",
                                         loose),
                           0, "field_energy"),
                 1, 1e-12);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_kink_at_a_wall_is_exact_in_every_space),
        cmocka_unit_test(a_wall_parts_the_constants_and_holds_both_sides),
        cmocka_unit_test(only_a_name_reaches_inside),
        cmocka_unit_test(null_vectors_end_at_a_wall),
        cmocka_unit_test(an_electrode_lies_partly_inside),
        cmocka_unit_test(every_method_solves_it_and_the_levels_keep_it),
        cmocka_unit_test(a_body_floats_unless_its_own_plate_is_held),
        cmocka_unit_test(a_condition_that_cannot_hold_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
