#include "mesh/builder.h"
#include "mesh/curve.h"
#include "mesh/levels.h"
#include "mesh/topology.h"
#include "support/testing.h"

#include <stdlib.h>

/* Cells as text: a letter for the shape, then its corners, as in "t 0 1 2 q 1 3 4 2". A cell's tag
 * is its position, from 1. */
static MeshBuilder *listed(Pool *pool, const double (*points)[3], int point_count,
                           const char *cells, Error *error) {
    static const Shape shapes[128] = {
        ['t'] = SHAPE_TRIANGLE,    ['q'] = SHAPE_QUADRILATERAL, ['p'] = SHAPE_POLYGON,
        ['T'] = SHAPE_TETRAHEDRON, ['H'] = SHAPE_HEXAHEDRON,    ['W'] = SHAPE_PRISM,
        ['P'] = SHAPE_PYRAMID};
    MeshBuilder *builder = NULL;
    assert_ok(mesh_builder_create(pool, &builder, error));
    for (int i = 0; i < point_count; i++) {
        assert_ok(mesh_builder_add_point(builder, points[i], error));
    }
    for (int tag = 1; *cells != '\0'; tag++) {
        const Shape shape = shapes[(int)*cells++];
        Index corners[16];
        int count = 0;
        while (*cells == ' ' && cells[1] <= '9') {
            char *end = NULL;
            corners[count++] = (Index)strtol(cells, &end, 10);
            cells = end;
        }
        cells += *cells == ' ';
        assert_ok(mesh_builder_add_element(builder, shape, corners, count, &tag, 1, error));
    }
    return builder;
}

#define BUILD(points, cells)                                                                       \
    mesh_builder_finish(pool, listed(pool, points, COUNT_OF(points), cells, error), &mesh, error)

#define assert_refused(points, cells, text)                                                        \
    assert_fails(BUILD(points, cells), CAIRN_ERROR_INPUT, text)

/* A 3 x 3 lattice, x fastest, and then copies of its points 1 and 4. */
static const double lattice[][3] = {{0, 0, 7}, {1, 0, 7}, {2, 0, 7}, {0, 1, 7},
                                    {1, 1, 7}, {2, 1, 7}, {0, 2, 7}, {1, 2, 7},
                                    {2, 2, 7}, {1, 0, 7}, {1, 1, 7}};

/* A cube, a ridge above it, a peak beside it, a point beyond that, and two on its bottom face. */
static const double house[][3] = {
    {0, 0, 0}, {1, 0, 0},   {1, 1, 0},   {0, 1, 0},     {0, 0, 1},    {1, 0, 1},     {1, 1, 1},
    {0, 1, 1}, {0.5, 0, 2}, {0.5, 1, 2}, {2, 0.5, 0.5}, {1, 0.5, -1}, {0.3, 0.6, 0}, {0.5, 0.5, 0}};

static Index cell_of_file(const Mesh *mesh, Index position) {
    Index cell = 0;
    while (mesh->file_cell[cell] != position) {
        cell++;
    }
    return cell;
}

static void check_cell(const Mesh *mesh, Index position, double measure, Point centroid) {
    const Index cell = cell_of_file(mesh, position);
    assert_int_equal(mesh_cell_region(mesh, cell), position);
    assert_close(mesh_cell_measure(mesh, cell), measure, 1e-14);
    Point found;
    mesh_cell_centroid(mesh, cell, found.x);
    assert_between(point_length(point_minus(found, centroid)), 0, 1e-14);
}

TEST(mixed_solids_have_their_measures_and_neighbours) {
    Mesh mesh;
    assert_ok(BUILD(house, "H 0 1 2 3 4 5 6 7 W 4 5 8 7 6 9 P 1 2 6 5 10 T 1 2 10 11"));
    assert_ok(mesh_validate(&mesh, error));
    assert_int_equal(mesh.vertex_count, 12);
    assert_int_equal(mesh.boundary_count, 6 + 5 + 5 + 4 - 2 * 3);
    assert_close(mesh_total_measure(&mesh), 2, 1e-14);
    check_cell(&mesh, 0, 1, (Point){{0.5, 0.5, 0.5}});
    check_cell(&mesh, 1, 0.5, (Point){{0.5, 0.5, 4.0 / 3}});
    check_cell(&mesh, 2, 1.0 / 3, (Point){{1.25, 0.5, 0.5}});
    check_cell(&mesh, 3, 1.0 / 6, (Point){{1.25, 0.5, -0.125}});
    assert_close(mesh_facet_measure(&mesh, cell_of_file(&mesh, 1), 0), 0.5, 1e-14);
    assert_close(mesh_facet_measure(&mesh, cell_of_file(&mesh, 1), 3), sqrt(1.25), 1e-14);
    MeshEntities edges;
    assert_ok(mesh_number_edges(pool, &mesh, &edges, error));
    assert_int_equal(edges.count, 12 + 5 + 4 + 3);
}

TEST(a_warped_hexahedron_has_its_trilinear_volume) {
    static const double points[][3] = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0},
                                       {0, 0, 1}, {1, 0, 1}, {1, 1, 2}, {0, 1, 1}};
    Mesh mesh;
    assert_ok(BUILD(points, "H 4 5 6 7 0 1 2 3"));
    assert_close(mesh_cell_measure(&mesh, 0), 1.25, 1e-14);
}

TEST(polygons_need_not_be_convex) {
    Mesh mesh;
    assert_ok(BUILD(lattice, "p 2 5 4 7 6 3 0 1 q 4 7 8 5"));
    assert_ok(mesh_validate(&mesh, error));
    assert_int_equal(mesh.boundary_count, 8);
    check_cell(&mesh, 0, 3, (Point){{5.0 / 6, 5.0 / 6, 0}});
    check_cell(&mesh, 1, 1, (Point){{1.5, 1.5, 0}});
}

TEST(any_plane_is_flattened_but_no_curved_surface) {
    Mesh mesh;
    assert_ok(BUILD(house, "t 0 3 4"));
    check_cell(&mesh, 0, 0.5, (Point){{1.0 / 3, 1.0 / 3, 0}});
    assert_ok(BUILD(house, "t 0 1 6 t 0 6 7"));
    assert_close(mesh_cell_measure(&mesh, 0), sqrt(0.5), 1e-14);
    assert_refused(house, "t 0 1 2 t 0 1 5", "curved surface");
}

static Index facets_named(Pool *pool, const Mesh *mesh, const char *name, Error *error) {
    bool *const selected = NEW_ARRAY(bool, mesh->patch_count);
    assert_ok(mesh_select_patches(mesh, name, selected, error));
    Index count = 0;
    for (Index i = 0; i < mesh_patch_facet_count(mesh); i++) {
        count += selected[mesh->boundary[i].patch];
    }
    return count;
}

TEST(facets_gather_their_tags_on_the_boundary_and_inside) {
    MeshBuilder *const builder = listed(pool, lattice, 9, "q 0 1 4 3 q 1 2 5 4", error);
    assert_ok(mesh_builder_add_segment(builder, (Index[]){1, 0}, (int[]){9, 3}, 2, error));
    assert_ok(mesh_builder_add_segment(builder, (Index[]){1, 2}, (int[]){3}, 1, error));
    assert_ok(mesh_builder_add_segment(builder, (Index[]){2, 1}, (int[]){9}, 1, error));
    assert_ok(mesh_builder_add_segment(builder, (Index[]){2, 5}, (int[]){9}, 1, error));
    assert_ok(mesh_builder_add_segment(builder, (Index[]){1, 4}, (int[]){5}, 1, error));
    assert_ok(mesh_builder_add_segment(builder, (Index[]){7, 8}, (int[]){6}, 1, error));
    assert_ok(mesh_builder_name_tag(builder, 1, 3, "floor", error));
    assert_ok(mesh_builder_name_tag(builder, 1, 3, "south", error));
    assert_ok(mesh_builder_name_tag(builder, 2, 2, "steel", error));
    Mesh mesh;
    assert_ok(mesh_builder_finish(pool, builder, &mesh, error));
    assert_int_equal(mesh.boundary_count, 6);
    assert_int_equal(mesh.patch_count, 5);
    assert_int_equal(mesh_patch_place(&mesh, 2), PATCH_OUTER);
    assert_int_equal(mesh_patch_place(&mesh, 3), PATCH_INNER);
    assert_int_equal(mesh_patch_place(&mesh, 4), PATCH_STRAY);
    assert_int_equal(facets_named(pool, &mesh, "5", error), 2);
    assert_int_equal(facets_named(pool, &mesh, "6", error), 0);
    assert_int_equal(facets_named(pool, &mesh, "floor", error), 2);
    assert_int_equal(facets_named(pool, &mesh, "south", error), 2);
    assert_int_equal(facets_named(pool, &mesh, "9", error), 3);
    bool selected[5] = {false};
    assert_fails(mesh_select_patches(&mesh, "7", selected, error), CAIRN_ERROR_INPUT, "floor");
    assert_fails(mesh_select_regions(&mesh, "stel", selected, error), CAIRN_ERROR_INPUT, "steel");
    assert_ok(mesh_select_regions(&mesh, "steel", selected, error));
    assert_true(!selected[0] && selected[1]);
}

TEST(faulty_cells_are_named_by_their_place_in_the_file) {
    Mesh mesh;
    assert_refused(lattice, "", "no cells");
    assert_refused(lattice, "t 4 5 8 t 0 1 11", "cell 2 refers to a point");
    assert_refused(lattice, "t 4 5 8 t 6 7 8 t 0 1 2", "cell 2 is degenerate: it has zero area");
    assert_refused(lattice, "t 0 1 2", "cell 1 is degenerate");
    assert_refused(lattice, "q 0 1 0 4", "lists a vertex twice");
    assert_refused(lattice, "t 4 5 8 t 0 1 3 t 8 5 4", "cell 3 is a duplicate of cell 1");
    assert_refused(lattice, "t 0 1 3 t 1 3 4 t 3 1 0", "cell 3 is a duplicate of cell 1");
    assert_refused(lattice, "t 1 3 8 t 1 3 4 t 0 1 3", "cells 1, 2 and 3 share one facet");
    assert_refused(house, "T 0 1 2 4 T 4 5 6 7", "cell 2 is degenerate: it has zero volume");
    static const double nearly_a_line[][3] = {{100.1, 0.3}, {100.2, 0.6}, {100.3, 0.9}};
    assert_refused(nearly_a_line, "t 0 1 2", "zero area");
    assert_fails(
        mesh_builder_add_point(listed(pool, lattice, 2, "", error), (double[]){0, NAN, 0}, error),
        CAIRN_ERROR_INPUT, "point 3 has a coordinate that is not finite");
}

TEST(hanging_nodes_are_refused) {
    Mesh mesh;
    assert_refused(lattice, "q 1 2 5 4 q 4 5 8 7 q 0 1 7 6", "(1, 1, 0) lies on a side of cell 3");
    assert_refused(house, "T 0 2 3 4 T 0 2 12 11 T 2 3 12 11 T 3 0 12 11", "hanging node");
    assert_refused(house, "T 0 2 3 4 T 0 13 3 11 T 13 2 3 11", "hanging node");
    assert_refused(house, "H 0 1 2 3 4 5 6 7 T 0 1 13 11", "hanging node");
}

TEST(cracks_thin_cells_and_touching_bodies_are_accepted) {
    Mesh mesh;
    assert_ok(BUILD(lattice, "q 0 1 4 3 q 9 2 5 4 q 3 4 7 6 q 4 5 8 7"));
    assert_int_equal(mesh.boundary_count, 10);
    assert_ok(BUILD(lattice, "q 0 1 7 6 q 9 2 5 10"));
    assert_int_equal(mesh.vertex_count, 8);
    static const double sliver[][3] = {{0, 0}, {1e-20, 0}, {0.5e-20, 1e-30}};
    assert_ok(BUILD(sliver, "t 0 1 2"));
}

TEST(a_fan_with_a_region_for_each_cell_is_handled) {
    enum { CELLS = 2000 };
    MeshBuilder *const builder = listed(pool, NULL, 0, "", error);
    assert_ok(mesh_builder_add_point(builder, (double[]){0, 0, 0}, error));
    for (int i = 0; i < CELLS; i++) {
        const double angle = 2 * M_PI * i / CELLS;
        assert_ok(mesh_builder_add_point(builder, (double[]){cos(angle), sin(angle), 0}, error));
        const Index corners[] = {0, 1 + i, 1 + (i + 1) % CELLS};
        assert_ok(mesh_builder_add_element(builder, SHAPE_TRIANGLE, corners, 3, &i, 1, error));
    }
    Mesh mesh;
    assert_ok(mesh_builder_finish(pool, builder, &mesh, error));
    for (Index cell = 0; cell < CELLS; cell++) {
        assert_int_equal(mesh.region_labels[mesh_cell_region(&mesh, cell)].tag,
                         mesh.file_cell[cell]);
    }
    MeshLevels levels;
    assert_ok(mesh_levels_create(pool, &mesh, 1, REFINEMENT_RED, &levels, error));
    assert_ok(mesh_validate(&levels.meshes[1], error));
    assert_int_equal(levels.meshes[1].vertex_count, 1 + 3 * CELLS);
}

TEST(the_curve_steps_from_neighbour_to_neighbour) {
    enum { COUNT = 4096 };
    Point *const points = NEW_ARRAY(Point, COUNT);
    Index *const list = NEW_ARRAY(Index, COUNT);
    for (int dim = 2; dim <= 3; dim++) {
        const int bits = 12 / dim;
        for (Index i = 0; i < COUNT; i++) {
            for (int axis = 0; axis < dim; axis++) {
                points[i].x[axis] = (i >> axis * bits) % (1 << bits);
            }
            list[i] = i;
        }
        assert_ok(curve_sort(points, dim, list, COUNT, error));
        for (Index i = 1; i < COUNT; i++) {
            assert_true(point_length(point_minus(points[list[i]], points[list[i - 1]])) == 1);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mixed_solids_have_their_measures_and_neighbours),
        cmocka_unit_test(a_warped_hexahedron_has_its_trilinear_volume),
        cmocka_unit_test(polygons_need_not_be_convex),
        cmocka_unit_test(any_plane_is_flattened_but_no_curved_surface),
        cmocka_unit_test(facets_gather_their_tags_on_the_boundary_and_inside),
        cmocka_unit_test(faulty_cells_are_named_by_their_place_in_the_file),
        cmocka_unit_test(hanging_nodes_are_refused),
        cmocka_unit_test(cracks_thin_cells_and_touching_bodies_are_accepted),
        cmocka_unit_test(a_fan_with_a_region_for_each_cell_is_handled),
        cmocka_unit_test(the_curve_steps_from_neighbour_to_neighbour),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
