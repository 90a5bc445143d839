#include "mesh/box.h"
#include "mesh/domains.h"
#include "mesh/levels.h"
#include "mesh/topology.h"
#include "support/testing.h"

#include <math.h>
#include <sys/resource.h>

static void check_facets(Pool *pool, const Mesh *mesh, Error *error) {
    MeshEntities facets;
    MeshEntities edges;
    Index *neighbours = NULL;
    assert_ok(mesh_number_facets(pool, mesh, &facets, error));
    assert_ok(mesh_number_edges(pool, mesh, &edges, error));
    assert_ok(mesh_find_neighbours(pool, mesh, &neighbours, error));
    const Index euler = mesh->vertex_count - edges.count +
                        (mesh->dim == 2 ? mesh->cell_count : facets.count - mesh->cell_count);
    assert_int_equal(euler, 1);
    assert_int_equal(2 * facets.count,
                     mesh_side_start(mesh, mesh->cell_count) + mesh->boundary_count);
    Index *const cell_sums = NEW_ARRAY(Index, facets.count);
    const int sides = shape_info(mesh->shape)->side_count;
    for (Index i = 0; i < sides * mesh->cell_count; i++) {
        cell_sums[facets.of_cell[i]] += i / sides + 1;
    }
    for (Index i = 0; i < sides * mesh->cell_count; i++) {
        assert_int_equal(cell_sums[facets.of_cell[i]], i / sides + 1 + neighbours[i] + 1);
    }
}

TEST(facets_and_edges_obey_eulers_formula) {
    const Shape shapes[] = {SHAPE_TRIANGLE, SHAPE_QUADRILATERAL, SHAPE_TETRAHEDRON,
                            SHAPE_HEXAHEDRON};
    for (int i = 0; i < COUNT_OF(shapes); i++) {
        Mesh box;
        assert_ok(
            mesh_create_box(pool, &(Grid){{5, 1, 3}, .upper = {1, 1, 1}}, shapes[i], &box, error));
        check_facets(pool, &box, error);
        Mesh stored;
        Index *parents = NULL;
        assert_ok(mesh_refine(pool, &box, REFINEMENT_RED, &stored, &parents, error));
        check_facets(pool, &stored, error);
    }
}

TEST(edges_are_sorted_by_vertex_pair) {
    Mesh coarse;
    MeshLevels levels;
    assert_ok(mesh_create_dg_cube(pool, &coarse, error));
    assert_ok(mesh_levels_create(pool, &coarse, 2, REFINEMENT_BISECTION, &levels, error));
    const Mesh *const mesh = &levels.meshes[2];
    MeshEntities edges;
    assert_ok(mesh_number_edges(pool, mesh, &edges, error));
    assert_int_equal(mesh->vertex_count + edges.count, 1241);
    Index *const pairs = NEW_ARRAY(Index, edges.count);
    const Index *edge = edges.of_cell;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        const Index *const corners = mesh->cell_vertices + 4 * cell;
        for (int i = 0; i < 4; i++) {
            for (int j = i + 1; j < 4; j++, edge++) {
                const Index pair = MIN(corners[i], corners[j]) * 1000 + MAX(corners[i], corners[j]);
                assert_true(pairs[*edge] == 0 || pairs[*edge] == pair);
                pairs[*edge] = pair;
            }
        }
    }
    for (Index i = 1; i < edges.count; i++) {
        assert_true(pairs[i - 1] < pairs[i]);
    }
}

TEST(the_fichera_corner_has_its_regions_and_patches) {
    Mesh mesh;
    assert_ok(mesh_create_dg_fichera(pool, &mesh, error));
    double volumes[2] = {0};
    double areas[7] = {0};
    for (Index cell = 0; cell < mesh.cell_count; cell++) {
        volumes[mesh_cell_region(&mesh, cell)] += mesh_cell_measure(&mesh, cell);
    }
    for (Index i = 0; i < mesh.boundary_count; i++) {
        const BoundaryFacet facet = mesh.boundary[i];
        areas[facet.patch] += mesh_facet_measure(&mesh, facet.cell, facet.side);
    }
    assert_close(volumes[0], 4.0 / 8, 1e-14);
    assert_close(volumes[1], 3.0 / 8, 1e-14);
    for (int patch = 0; patch < 7; patch++) {
        assert_close(areas[patch], patch % 2 == 0 && patch < 6 ? 1 : 0.75, 1e-14);
    }
}

TEST(validation_notices_damage) {
    Mesh mesh;
    assert_ok(mesh_create_dg_cube(pool, &mesh, error));
    mesh.boundary_count--;
    assert_fails(mesh_validate(&mesh, error), CAIRN_ERROR_INPUT, "missing from the boundary");
    mesh.boundary[0].side = 0;
    assert_fails(mesh_validate(&mesh, error), CAIRN_ERROR_INPUT, "inside the mesh");
    mesh.cell_vertices[5] = 9;
    assert_fails(mesh_validate(&mesh, error), CAIRN_ERROR_INPUT, "cell 2 has a corner");
}

TEST(a_large_box_stores_only_its_boundary) {
    Mesh cube;
    MeshLevels levels;
    assert_ok(mesh_create_inclusions(pool, SHAPE_TETRAHEDRON, &cube, error));
    assert_ok(mesh_levels_create(pool, &cube, 6, REFINEMENT_RED, &levels, error));
    assert_int_equal(levels.meshes[6].vertex_count, 257 * 257 * 257);
    assert_true(pool->bytes < (size_t)levels.meshes[6].vertex_count);
}

static void check_refusal(Pool *pool, Grid grid, const char *text, Error *error) {
    Mesh box;
    assert_fails(mesh_create_box(pool, &grid, SHAPE_TETRAHEDRON, &box, error), CAIRN_ERROR_INPUT,
                 text);
}

TEST(impossible_boxes_are_refused) {
    check_refusal(pool, (Grid){{2, 0, 2}, .upper = {1, 1, 1}}, "one cell along y", error);
    check_refusal(pool, (Grid){{2, 2, 2}, .upper = {1, 1, -1}}, "extent of a box along z", error);
    check_refusal(pool, (Grid){{2, 2, 2}, .upper = {NAN, 1, 1}}, "extent of a box along x", error);
    check_refusal(pool, (Grid){{2, 2, 2}, .upper = {1e200, 1e200, 1}}, "double precision", error);
    check_refusal(pool, (Grid){{9, 2, 2}, {1e15}, .upper = {1e15 + 1, 1, 1}}, "too thin", error);
    check_refusal(pool, (Grid){{1000, 1000, 1000}, .upper = {1, 1, 1}}, "6e+09 cells", error);
}

TEST(the_limit_on_address_space_counts) {
    struct rlimit before;
    assert_int_equal(getrlimit(RLIMIT_AS, &before), 0);
    assert_int_equal(setrlimit(RLIMIT_AS, &(struct rlimit){2000000000, before.rlim_max}), 0);
    const Status status =
        box_require_room(&(Grid){.cells = {500, 500, 500}}, SHAPE_HEXAHEDRON, 0, error);
    assert_int_equal(setrlimit(RLIMIT_AS, &before), 0);
    assert_fails(status, CAIRN_ERROR_INPUT, "the limit here is 2 GB");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(facets_and_edges_obey_eulers_formula),
        cmocka_unit_test(edges_are_sorted_by_vertex_pair),
        cmocka_unit_test(the_fichera_corner_has_its_regions_and_patches),
        cmocka_unit_test(validation_notices_damage),
        cmocka_unit_test(a_large_box_stores_only_its_boundary),
        cmocka_unit_test(impossible_boxes_are_refused),
        cmocka_unit_test(the_limit_on_address_space_counts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
