#include "core/random.h"
#include "mesh/box.h"
#include "mesh/builder.h"
#include "mesh/domains.h"
#include "mesh/levels.h"
#include "mesh/point.h"
#include "mesh/topology.h"
#include "support/testing.h"

#include <omp.h>
#include <string.h>

static const Shape shapes[] = {SHAPE_TRIANGLE, SHAPE_QUADRILATERAL, SHAPE_TETRAHEDRON,
                               SHAPE_HEXAHEDRON};

static Mesh make_box(Pool *pool, Shape shape, bool mirrored, Error *error) {
    const Grid grid = {{3, 2, 4}, {-1, 0, 2}, {2, 3, 5}, .mirrored = mirrored};
    Mesh box;
    assert_ok(mesh_create_box(pool, &grid, shape, &box, error));
    return box;
}

/* The same cells, stored, with their vertices moved at random and a region for every third cell. */
static Mesh shaken(Pool *pool, const Mesh *box, double amount, Error *error) {
    MeshBuilder *builder = NULL;
    assert_ok(mesh_builder_create(pool, &builder, error));
    Random random = {5};
    for (Index vertex = 0; vertex < box->vertex_count; vertex++) {
        Point point = mesh_point(box, vertex);
        for (int axis = 0; axis < box->dim; axis++) {
            point.x[axis] += random_real(&random, -amount, amount);
        }
        assert_ok(mesh_builder_add_point(builder, point.x, error));
    }
    for (Index cell = 0; cell < box->cell_count; cell++) {
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(box, cell, buffer, &count);
        const int tag = cell % 3;
        assert_ok(mesh_builder_add_element(builder, box->shape, corners, count, &tag, 1, error));
    }
    Mesh mesh;
    assert_ok(mesh_builder_finish(pool, builder, &mesh, error));
    return mesh;
}

static MeshLevels refined(Pool *pool, const Mesh *mesh, int times, Refinement rule, Error *error) {
    MeshLevels levels;
    assert_ok(mesh_levels_create(pool, mesh, times, rule, &levels, error));
    return levels;
}

static bool has_corner(const Mesh *mesh, Index cell, Index vertex) {
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
    while (count > 0 && corners[count - 1] != vertex) {
        count--;
    }
    return count > 0;
}

/* Children fill their parent, keep its region, and are interpolated from its corners alone. */
static void check_level(Pool *pool, const MeshLevels *levels, int level, Error *error) {
    const Mesh *const coarse = &levels->meshes[level - 1];
    const Mesh *const fine = &levels->meshes[level];
    assert_ok(mesh_validate(fine, error));
    Csr interpolation;
    assert_ok(mesh_levels_interpolation(pool, levels, level, &interpolation, error));
    assert_ok(csr_validate(&interpolation, error));
    double *const filled = NEW_ARRAY(double, coarse->cell_count);
    for (Index cell = 0; cell < fine->cell_count; cell++) {
        const Index parent = mesh_levels_parent(levels, level, cell);
        filled[parent] += mesh_cell_measure(fine, cell);
        assert_int_equal(mesh_cell_region(fine, cell), mesh_cell_region(coarse, parent));
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(fine, cell, buffer, &count);
        for (int k = 0; k < count; k++) {
            Point rest = mesh_point(fine, corners[k]);
            const Offset *const row = &interpolation.row_start[corners[k]];
            for (Offset i = row[0]; i < row[1]; i++) {
                assert_true(has_corner(coarse, parent, interpolation.column[i]));
                rest = point_add(rest, -interpolation.value[i],
                                 mesh_point(coarse, interpolation.column[i]));
            }
            assert_between(point_length(rest), 0, 1e-14);
        }
    }
    for (Index cell = 0; cell < coarse->cell_count; cell++) {
        assert_close(filled[cell], mesh_cell_measure(coarse, cell), 1e-12);
    }
}

static void check_refinement(Pool *pool, const Mesh *mesh, Refinement rule, Error *error) {
    assert_ok(mesh_validate(mesh, error));
    const MeshLevels levels = refined(pool, mesh, 2, rule, error);
    check_level(pool, &levels, 1, error);
    check_level(pool, &levels, 2, error);
}

TEST(every_rule_gives_nested_conforming_meshes) {
    for (int i = 0; i < 2 * COUNT_OF(shapes); i++) {
        const bool odd = i % 2 == 1;
        const Mesh box = make_box(pool, shapes[i / 2], odd, error);
        const Mesh stored = shaken(pool, &box, odd ? 0.15 : 0, error);
        const int last = shape_is_simplex(box.shape) ? REFINEMENT_NESTED_BISECTION : REFINEMENT_RED;
        for (int rule = 0; rule <= last; rule++) {
            check_refinement(pool, &box, (Refinement)rule, error);
            check_refinement(pool, &stored, (Refinement)rule, error);
        }
    }
}

static void check_box_patches(const Mesh *mesh, const Grid *grid) {
    for (Index i = 0; i < mesh->boundary_count; i++) {
        const BoundaryFacet facet = mesh->boundary[i];
        const int axis = facet.patch / 2;
        Index corners[MAX_FACET_CORNERS];
        for (int k = mesh_facet_corners(mesh, facet.cell, facet.side, corners) - 1; k >= 0; k--) {
            assert_true(mesh_point(mesh, corners[k]).x[axis] ==
                        (facet.patch % 2 == 0 ? grid->lower : grid->upper)[axis]);
        }
    }
}

TEST(patches_stay_on_their_faces) {
    for (int i = 0; i < COUNT_OF(shapes); i++) {
        const Mesh box = make_box(pool, shapes[i], true, error);
        Mesh stored;
        Index *parents = NULL;
        assert_ok(mesh_refine(pool, &box, REFINEMENT_RED, &stored, &parents, error));
        check_box_patches(&stored, box.grid);
        check_box_patches(&refined(pool, &box, 2, REFINEMENT_RED, error).meshes[2], box.grid);
    }
}

TEST(the_inclusions_lie_on_the_diagonal_at_every_level) {
    for (int i = 0; i < COUNT_OF(shapes); i++) {
        Mesh mesh;
        assert_ok(mesh_create_inclusions(pool, shapes[i], &mesh, error));
        const Mesh *const fine = &refined(pool, &mesh, 2, REFINEMENT_RED, error).meshes[2];
        assert_null(fine->cell_vertices);
        const double middle = mesh.dim == 2 ? 0 : 0.5;
        const double side = mesh.dim == 2 ? 0.5 : 0.25;
        for (Index cell = 0; cell < fine->cell_count; cell++) {
            double centre[3];
            mesh_cell_centroid(fine, cell, centre);
            bool inside = true;
            for (int axis = 0; axis < mesh.dim; axis++) {
                inside = inside && fabs(centre[axis] - middle) < side &&
                         (centre[axis] < middle) == (centre[0] < middle);
            }
            assert_int_equal(mesh_cell_region(fine, cell), inside);
        }
    }
}

TEST(red_refinement_keeps_stored_kuhn_tetrahedra_in_path_order) {
    Mesh mesh;
    assert_ok(mesh_create_dg_fichera(pool, &mesh, error));
    const Mesh *const fine = &refined(pool, &mesh, 2, REFINEMENT_RED, error).meshes[2];
    for (Index i = 0; i < 4 * fine->cell_count; i++) {
        if (i % 4 > 0) {
            const Point step = point_minus(mesh_point(fine, fine->cell_vertices[i]),
                                           mesh_point(fine, fine->cell_vertices[i - 1]));
            assert_true(point_length(step) == 0.125 && step.x[0] + step.x[1] + step.x[2] == 0.125);
        }
    }
}

/* The least volume over the cube of the root mean square edge. */
static double worst_quality(const Mesh *mesh) {
    double worst = HUGE_VAL;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        const Index *const corners = mesh->cell_vertices + 4 * cell;
        double squares = 0;
        for (int edge = 0; edge < 6; edge++) {
            const uint8_t *const ends = shape_info(SHAPE_TETRAHEDRON)->edges[edge];
            const Point along =
                point_minus(mesh_point(mesh, corners[ends[0]]), mesh_point(mesh, corners[ends[1]]));
            squares += point_dot(along, along) / 6;
        }
        worst = fmin(worst, mesh_cell_measure(mesh, cell) / pow(squares, 1.5));
    }
    return worst;
}

TEST(red_refinement_keeps_the_quality_of_tetrahedra) {
    const Mesh box = make_box(pool, SHAPE_TETRAHEDRON, false, error);
    const Mesh mesh = shaken(pool, &box, 0.2, error);
    const MeshLevels levels = refined(pool, &mesh, 3, REFINEMENT_RED, error);
    /* The inner children are a new shape, once; later levels add nothing worse. */
    assert_between(worst_quality(&levels.meshes[1]) / worst_quality(&mesh), 0.8, 1.01);
    assert_close(worst_quality(&levels.meshes[3]), worst_quality(&levels.meshes[1]), 1e-9);
}

/* Dobrev's rule taken literally: cut at the longest of all six edges, three times. */
static void check_bisection(const Mesh *fine, Index cell, const Point corners[4], int rounds) {
    if (rounds == 0) {
        for (int k = 0; k < 4; k++) {
            const Point found = mesh_point(fine, fine->cell_vertices[4 * cell + k]);
            assert_true(point_length(point_minus(found, corners[k])) == 0);
        }
        return;
    }
    int ends[2] = {0, 0};
    for (int i = 0; i < 4; i++) {
        for (int j = i + 1; j < 4; j++) {
            if (point_length(point_minus(corners[i], corners[j])) >
                point_length(point_minus(corners[ends[0]], corners[ends[1]]))) {
                ends[0] = i;
                ends[1] = j;
            }
        }
    }
    for (int half = 0; half < 2; half++) {
        Point child[4];
        memcpy(child, corners, sizeof child);
        child[ends[1 - half]] =
            point_add(corners[ends[0]], 0.5, point_minus(corners[ends[1]], corners[ends[0]]));
        check_bisection(fine, 2 * cell + half, child, rounds - 1);
    }
}

TEST(bisection_follows_dobrev_on_the_presets) {
    const Index vertex_counts[3][3] = {{9, 35, 189}, {26, 117, 665}, {125, 729, 4913}};
    Mesh meshes[3];
    assert_ok(mesh_create_dg_cube(pool, &meshes[0], error));
    assert_ok(mesh_create_dg_fichera(pool, &meshes[1], error));
    assert_ok(mesh_create_inclusions(pool, SHAPE_TETRAHEDRON, &meshes[2], error));
    for (int i = 0; i < 3; i++) {
        check_refinement(pool, &meshes[i], REFINEMENT_BISECTION, error);
        const MeshLevels levels = refined(pool, &meshes[i], 2, REFINEMENT_BISECTION, error);
        for (int level = 0; level < 3; level++) {
            assert_int_equal(levels.meshes[level].vertex_count, vertex_counts[i][level]);
        }
        const Mesh *const fine = &levels.meshes[2];
        for (Index cell = 0; cell < meshes[i].cell_count; cell++) {
            Index buffer[MAX_CORNERS];
            int count = 0;
            const Index *const corners = mesh_cell_corners(&meshes[i], cell, buffer, &count);
            Point points[4];
            for (int k = 0; k < 4; k++) {
                points[k] = mesh_point(&meshes[i], corners[k]);
            }
            check_bisection(fine, cell, points, 6);
        }
        Index next = 0;
        for (Index k = 0; k < 4 * fine->cell_count; k++) {
            assert_true(fine->cell_vertices[k] <= next);
            next += fine->cell_vertices[k] == next;
        }
    }
}

TEST(nested_bisection_keeps_the_old_vertex_numbers) {
    const Mesh box = make_box(pool, SHAPE_TETRAHEDRON, false, error);
    const Mesh *const fine = &refined(pool, &box, 2, REFINEMENT_NESTED_BISECTION, error).meshes[2];
    for (Index vertex = 0; vertex < box.vertex_count; vertex++) {
        assert_true(point_length(point_minus(mesh_point(fine, vertex), mesh_point(&box, vertex))) ==
                    0);
    }
}

TEST(the_thread_count_changes_nothing) {
    const Mesh box = make_box(pool, SHAPE_TETRAHEDRON, false, error);
    const Mesh *const large = &refined(pool, &box, 3, REFINEMENT_RED, error).meshes[3];
    const int threads = omp_get_max_threads();
    Mesh fine[2];
    MeshEntities facets[2];
    for (int run = 0; run < 2; run++) {
        omp_set_num_threads(1 + 2 * run);
        const Mesh mesh = shaken(pool, large, 0.01, error);
        assert_ok(mesh_number_facets(pool, &mesh, &facets[run], error));
        fine[run] = refined(pool, &mesh, 1, REFINEMENT_RED, error).meshes[1];
    }
    omp_set_num_threads(threads);
    assert_memory_equal(facets[0].of_cell, facets[1].of_cell,
                        sizeof(Index) * 4 * large->cell_count);
    assert_memory_equal(fine[0].cell_vertices, fine[1].cell_vertices,
                        sizeof(Index) * 4 * fine[0].cell_count);
    assert_memory_equal(fine[0].coordinates, fine[1].coordinates,
                        sizeof(double) * 3 * fine[0].vertex_count);
    assert_memory_equal(fine[0].boundary, fine[1].boundary,
                        sizeof(BoundaryFacet) * fine[0].boundary_count);
}

TEST(impossible_refinements_are_refused) {
    const Mesh box = make_box(pool, SHAPE_HEXAHEDRON, false, error);
    const Mesh stored = shaken(pool, &box, 0, error);
    MeshLevels levels;
    assert_fails(mesh_levels_create(pool, &box, 30, REFINEMENT_RED, &levels, error),
                 CAIRN_ERROR_INPUT, "2.97e+28 cells");
    assert_fails(mesh_levels_create(pool, &stored, 30, REFINEMENT_RED, &levels, error),
                 CAIRN_ERROR_INPUT, "2.97e+28 cells");
    assert_fails(mesh_levels_create(pool, &box, INT32_MAX, REFINEMENT_RED, &levels, error),
                 CAIRN_ERROR_INPUT, "too large");
    assert_fails(mesh_levels_create(pool, &box, -1, REFINEMENT_RED, &levels, error),
                 CAIRN_ERROR_INPUT, "negative");
    assert_fails(mesh_levels_create(pool, &box, 1, REFINEMENT_BISECTION, &levels, error),
                 CAIRN_ERROR_INPUT, "needs triangles or tetrahedra");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_rule_gives_nested_conforming_meshes),
        cmocka_unit_test(patches_stay_on_their_faces),
        cmocka_unit_test(the_inclusions_lie_on_the_diagonal_at_every_level),
        cmocka_unit_test(red_refinement_keeps_stored_kuhn_tetrahedra_in_path_order),
        cmocka_unit_test(red_refinement_keeps_the_quality_of_tetrahedra),
        cmocka_unit_test(bisection_follows_dobrev_on_the_presets),
        cmocka_unit_test(nested_bisection_keeps_the_old_vertex_numbers),
        cmocka_unit_test(the_thread_count_changes_nothing),
        cmocka_unit_test(impossible_refinements_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
