#include "agglom/partition/validate.h"
#include "agglom/shape/facet.h"
#include "agglom/shape/polygon.h"
#include "agglom/shape/quality.h"
#include "core/random.h"
#include "io/mesh_file.h"
#include "mesh/box.h"
#include "mesh/builder.h"
#include "support/testing.h"

#include <stdlib.h>

typedef struct {
    Shape shape;
    int count;
    int corners[MAX_CORNERS]; /* of the unit cube, as x + 2y + 4z */
} Piece;

/* Ways to fill a square or cube that fit each other; a column of cubes is filled alike. */
static const Piece fillings[2][2][2] = {
    {{{SHAPE_QUADRILATERAL, 4, {0, 1, 3, 2}}},
     {{SHAPE_TRIANGLE, 3, {0, 1, 3}}, {SHAPE_TRIANGLE, 3, {0, 2, 3}}}},
    {{{SHAPE_HEXAHEDRON, 8, {0, 1, 3, 2, 4, 5, 7, 6}}},
     {{SHAPE_PRISM, 6, {0, 1, 3, 4, 5, 7}}, {SHAPE_PRISM, 6, {0, 2, 3, 4, 6, 7}}}}};

/* Mixed cells of both orientations on a shaken lattice, with holes and three regions. */
static Mesh random_mesh(Pool *pool, int dim, Random *random, Error *error) {
    const Index side = dim == 2 ? 4 + random_index(random, 20) : 3 + random_index(random, 5);
    const Index row = side + 1;
    MeshBuilder *builder = NULL;
    assert_ok(mesh_builder_create(pool, &builder, error));
    for (Index v = 0; v < row * row * (dim == 2 ? 1 : row); v++) {
        const div_t in_plane = div(v % (row * row), row);
        const Index layer = v / (row * row);
        const double position[3] = {in_plane.rem + random_real(random, -0.1, 0.1),
                                    in_plane.quot + random_real(random, -0.1, 0.1), layer};
        assert_ok(mesh_builder_add_point(builder, position, error));
    }
    for (Index cube = 0; cube < side * side * (dim == 2 ? 1 : side); cube++) {
        const Index x = cube % side;
        const Index y = cube / side % side;
        const Index origin = x + row * (y + row * (cube / (side * side)));
        const int tag = random_index(random, 40) == 0 ? 3 : 1 + (2 * x > side);
        const Piece *const pieces = fillings[dim - 2][(x * y) % 3 == 1];
        for (int p = 0; p < 2 && pieces[p].count > 0 && random_index(random, 12) > 0; p++) {
            Index corners[MAX_CORNERS];
            for (int i = 0; i < pieces[p].count; i++) {
                const int corner = pieces[p].corners[i];
                corners[i] = origin + corner % 2 + row * (corner / 2 % 2 + row * (corner / 4));
            }
            assert_ok(mesh_builder_add_element(builder, pieces[p].shape, corners, pieces[p].count,
                                               &tag, 1, error));
        }
    }
    Mesh mesh;
    assert_ok(mesh_builder_finish(pool, builder, &mesh, error));
    return mesh;
}

static CellGraph box_cells(Pool *pool, Shape shape, Index x, Index y, Index z, Error *error) {
    Mesh *const mesh = NEW_ARRAY(Mesh, 1);
    const Grid grid = {.cells = {x, y, z}, .upper = {x, y, z}};
    assert_ok(mesh_create_box(pool, &grid, shape, mesh, error));
    CellGraph cells;
    assert_ok(cell_graph_create(pool, mesh, WEIGHTS_NONE, NULL, &cells, error));
    return cells;
}

TEST(the_guarantees_hold_on_random_meshes) {
    Random random = {5};
    for (int trial = 0; trial < 48; trial++) {
        const Mesh mesh = random_mesh(pool, 2 + trial % 2, &random, error);
        CellGraph cells;
        assert_ok(cell_graph_create(pool, &mesh, (Weights)(trial / 24), NULL, &cells, error));
        const AgglomerationPlan plan = {.parts = 1 + random_index(&random, mesh.cell_count),
                                        .factor = random_real(&random, 1.5, 6),
                                        .levels = MAX_AGGLOMERATION_LEVELS,
                                        .mix_regions = trial % 4 < 2,
                                        .polish = trial % 3 == 0,
                                        .partition = {(Partitioner)(trial / 4 % 6), trial}};
        Agglomeration result;
        assert_ok(agglomeration_create(pool, &cells, &plan, &result, error));
        assert_int_equal(result.levels[0].count, MAX(plan.parts, result.pieces));
        assert_int_equal(result.levels[result.count - 1].count, result.pieces);
        for (int level = 0; level < result.count; level++) {
            Defects defects;
            assert_ok(agglomeration_validate(&cells, &result, level, &defects, error));
            assert_int_equal(defects.disconnected, 0);
            assert_true(plan.mix_regions || defects.mixed == 0);
            assert_true(level == 0 || result.levels[level].count < result.levels[level - 1].count);
        }
    }
}

TEST(the_validator_finds_each_fault) {
    const CellGraph cells = box_cells(pool, SHAPE_QUADRILATERAL, 4, 1, 1, error);
    Defects defects;
    Agglomeration given = {.count = 1, .levels = {{2, (Index[]){0, 1, 1, 0}}}};
    assert_ok(agglomeration_validate(&cells, &given, 0, &defects, error));
    assert_int_equal(defects.disconnected, 1);
    given.levels[given.count++] = (Aggregates){2, (Index[]){0, 0, 1, 1}};
    assert_fails(agglomeration_validate(&cells, &given, 0, &defects, error), CAIRN_ERROR_FAILED,
                 "does not nest");
    given.levels[1].count = 3;
    assert_fails(agglomeration_validate(&cells, &given, 1, &defects, error), CAIRN_ERROR_FAILED,
                 "is empty");
    given.levels[1].count = 1;
    assert_fails(agglomeration_validate(&cells, &given, 1, &defects, error), CAIRN_ERROR_FAILED,
                 "in no agglomerate");
}

static double widest_by_brute_force(const Mesh *mesh, const Aggregates *parts) {
    double widest = 0;
    for (Index a = 0; a < mesh->cell_count; a++) {
        for (Index b = 0; b <= a; b++) {
            if (parts->label[a] != parts->label[b]) {
                continue;
            }
            Index buffers[2][MAX_CORNERS];
            int counts[2];
            const Index *const first = mesh_cell_corners(mesh, a, buffers[0], &counts[0]);
            const Index *const second = mesh_cell_corners(mesh, b, buffers[1], &counts[1]);
            for (int i = 0; i < counts[0] * counts[1]; i++) {
                const Point chord = point_minus(mesh_point(mesh, first[i % counts[0]]),
                                                mesh_point(mesh, second[i / counts[0]]));
                widest = fmax(widest, point_length(chord));
            }
        }
    }
    return widest;
}

TEST(no_agglomerate_exceeds_the_diameter) {
    Random random = {6};
    for (int trial = 0; trial < 8; trial++) {
        const Mesh mesh = random_mesh(pool, 2 + trial % 2, &random, error);
        CellGraph cells;
        assert_ok(cell_graph_create(pool, &mesh, WEIGHTS_NONE, NULL, &cells, error));
        const AgglomerationPlan plan = {.diameter = random_real(&random, 2.5, 4),
                                        .factor = 1 << mesh.dim,
                                        .levels = 3,
                                        .partition.partitioner =
                                            trial < 4 ? PARTITIONER_FAST : PARTITIONER_COMPACT};
        Agglomeration result;
        assert_ok(agglomeration_create(pool, &cells, &plan, &result, error));
        for (int level = 0; level < result.count; level++) {
            Defects defects;
            Quality quality;
            assert_ok(agglomeration_validate(&cells, &result, level, &defects, error));
            assert_ok(quality_measure(&cells, &result.levels[level], &quality, error));
            const double widest = widest_by_brute_force(&mesh, &result.levels[level]);
            assert_close(quality.of[MEASURE_DIAMETER].maximum, widest, 1e-14);
            assert_between(widest, 0.7 * plan.diameter, plan.diameter * (1 << level));
        }
    }
}

TEST(cuts_follow_a_jump_of_kappa) {
    const Mesh *const mesh = box_cells(pool, SHAPE_QUADRILATERAL, 60, 60, 1, error).mesh;
    double *const kappa = NEW_ARRAY(double, mesh->cell_count);
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        const Point offset = point_minus(cell_centre(mesh, cell), (Point){{27, 31, 0}});
        kappa[cell] = point_length(offset) < 20 ? 1e-30 : 1e-26;
    }
    Index uncut[3] = {0}; /* faces of the jump: without weights, with them, and polished too */
    for (int weighted = 0; weighted < 3; weighted++) {
        CellGraph cells;
        Agglomeration result;
        assert_ok(cell_graph_create(pool, mesh, weighted ? WEIGHTS_BOTH : WEIGHTS_NONE, kappa,
                                    &cells, error));
        const AgglomerationPlan plan = {.size = 16,
                                        .factor = 2,
                                        .levels = 1,
                                        .partition.partitioner =
                                            weighted == 2 ? PARTITIONER_COMPACT : PARTITIONER_FAST};
        assert_ok(agglomeration_create(pool, &cells, &plan, &result, error));
        const Aggregates parts = result.levels[0];
        for (Index cell = 0; cell < mesh->cell_count; cell++) {
            for (Offset k = cells.graph.start[cell]; k < cells.graph.start[cell + 1]; k++) {
                const Index other = cells.graph.neighbour[k];
                uncut[weighted] +=
                    kappa[cell] < kappa[other] && parts.label[cell] == parts.label[other];
            }
        }
    }
    assert_in_range(uncut[1], 0, uncut[0] / 3);
    assert_in_range(uncut[2], 0, uncut[1]);
}

static Quality quality_of(const CellGraph *cells, Index count, const Index *label, Pool *pool,
                          Error *error) {
    const Aggregates parts = {count, NEW_ARRAY(Index, cells->graph.nodes)};
    for (Index cell = 0; label != NULL && cell < cells->graph.nodes; cell++) {
        parts.label[cell] = label[cell];
    }
    Quality quality;
    assert_ok(quality_measure(cells, &parts, &quality, error));
    return quality;
}

TEST(quality_matches_shapes_that_are_known) {
    const CellGraph cube = box_cells(pool, SHAPE_TETRAHEDRON, 4, 4, 4, error);
    Quality quality = quality_of(&cube, 1, NULL, pool, error);
    assert_close(quality.of[MEASURE_COMPACTNESS].mean, cbrt(M_PI / 6), 1e-13);
    assert_close(quality.of[MEASURE_INSCRIBED].mean, 1 / sqrt(3), 1e-13);
    assert_close(quality.of[MEASURE_BOX_FILL].mean, 1, 1e-13);

    const CellGraph triangles = box_cells(pool, SHAPE_TRIANGLE, 1, 1, 1, error);
    quality = quality_of(&triangles, 2, (const Index[]){0, 1}, pool, error);
    assert_between(quality.of[MEASURE_INSCRIBED].minimum / (sqrt(2) - 1), 0.98, 1);

    /* An L of three squares, and the fourth. */
    const CellGraph squares = box_cells(pool, SHAPE_QUADRILATERAL, 2, 2, 1, error);
    quality = quality_of(&squares, 2, (const Index[]){0, 0, 0, 1}, pool, error);
    assert_int_equal(quality.edge_cut, 2);
    assert_close(quality.of[MEASURE_BALANCE].maximum, 1.5, 1e-14);
    assert_close(quality.of[MEASURE_UNIFORMITY].minimum, 0.5, 1e-14);
    assert_close(quality.of[MEASURE_COMPACTNESS].minimum, 3 * M_PI / 16, 1e-14);
    assert_close(quality.of[MEASURE_BOX_FILL].minimum, 0.75, 1e-14);
    assert_close(quality.of[MEASURE_NEIGHBOURS].mean, 1, 0);
    assert_between(quality.of[MEASURE_INSCRIBED].minimum / (sqrt(2) - 1), 0.98, 1);
}

static Quality quality_by(const CellGraph *cells, AgglomerationPlan plan, Partitioner partitioner,
                          Pool *pool, Error *error) {
    Agglomeration result;
    plan.levels = 1;
    plan.factor = 2;
    plan.partition.partitioner = partitioner;
    assert_ok(agglomeration_create(pool, cells, &plan, &result, error));
    return quality_of(cells, result.levels[0].count, result.levels[0].label, pool, error);
}

/* The same cells as a list, turned about the z axis and then, in 3D, about the x axis. */
static CellGraph turned_cells(Pool *pool, const Mesh *box, Error *error) {
    MeshBuilder *builder = NULL;
    assert_ok(mesh_builder_create(pool, &builder, error));
    for (Index vertex = 0; vertex < box->vertex_count; vertex++) {
        const Point p = mesh_point(box, vertex);
        const double y = 0.6 * p.x[0] + 0.8 * p.x[1];
        const double tilt = box->dim == 3 ? 0.5 : 0;
        const double position[3] = {0.8 * p.x[0] - 0.6 * p.x[1], cos(tilt) * y - sin(tilt) * p.x[2],
                                    sin(tilt) * y + cos(tilt) * p.x[2]};
        assert_ok(mesh_builder_add_point(builder, position, error));
    }
    for (Index cell = 0; cell < box->cell_count; cell++) {
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(box, cell, buffer, &count);
        assert_ok(
            mesh_builder_add_element(builder, box->shape, corners, count, &(int){1}, 1, error));
    }
    Mesh *const mesh = NEW_ARRAY(Mesh, 1);
    assert_ok(mesh_builder_finish(pool, builder, mesh, error));
    CellGraph cells;
    assert_ok(cell_graph_create(pool, mesh, WEIGHTS_NONE, NULL, &cells, error));
    return cells;
}

TEST(a_grid_that_squares_or_cubes_can_tile_is_tiled) {
    static const struct {
        Shape shape;
        Index x, y, z, size;
    } grids[] = {{SHAPE_QUADRILATERAL, 32, 32, 1, 16}, {SHAPE_QUADRILATERAL, 33, 21, 1, 9},
                 {SHAPE_TRIANGLE, 25, 15, 1, 50},      {SHAPE_HEXAHEDRON, 15, 9, 6, 27},
                 {SHAPE_HEXAHEDRON, 10, 14, 2, 8},     {SHAPE_TETRAHEDRON, 6, 10, 4, 48}};
    for (int i = 0; i < 2 * COUNT_OF(grids); i++) {
        const int g = i / 2;
        const CellGraph box =
            box_cells(pool, grids[g].shape, grids[g].x, grids[g].y, grids[g].z, error);
        const CellGraph cells = i % 2 == 0 ? box : turned_cells(pool, box.mesh, error);
        const AgglomerationPlan plan = {.size = grids[g].size};
        const double best = box.mesh->dim == 2 ? M_PI / 4 : cbrt(M_PI / 6);
        const Quality planes = quality_by(&cells, plan, PARTITIONER_GEOMETRIC, pool, error);
        assert_close(planes.of[MEASURE_COMPACTNESS].minimum, best, 1e-12);
        assert_close(planes.of[MEASURE_BALANCE].maximum, 1, 1e-12);
        const Quality compact = quality_by(&cells, plan, PARTITIONER_COMPACT, pool, error);
        assert_between(compact.of[MEASURE_COMPACTNESS].mean, best - 1e-12, 1);
    }
}

TEST(planes_cut_any_grid_into_boxes) {
    Random random = {8};
    for (int trial = 0; trial < 40; trial++) {
        const bool flat = trial % 2 == 0;
        const Index longest = flat ? 40 : 12;
        const Index x = 2 + random_index(&random, longest);
        const Index y = 2 + random_index(&random, longest);
        const CellGraph cells = box_cells(pool, flat ? SHAPE_QUADRILATERAL : SHAPE_HEXAHEDRON, x, y,
                                          flat ? 1 : 2 + random_index(&random, longest), error);
        const AgglomerationPlan plan = {.size = random_real(&random, 4, 60)};
        const Quality quality = quality_by(&cells, plan, PARTITIONER_GEOMETRIC, pool, error);
        assert_close(quality.of[MEASURE_BOX_FILL].minimum, 1, 1e-12);
    }
}

TEST(the_default_is_rounder_than_metis_and_even) {
    Mesh mesh;
    assert_ok(
        mesh_file_read(pool, source_path(pool, "data/meshes/part.msh"), NULL, &mesh, NULL, error));
    CellGraph cells;
    assert_ok(cell_graph_create(pool, &mesh, WEIGHTS_NONE, NULL, &cells, error));
    for (int size = 3; size < 200; size *= 6) {
        const AgglomerationPlan plan = {.size = size, .mix_regions = true};
        const Quality metis = quality_by(&cells, plan, PARTITIONER_FAST, pool, error);
        const Quality compact = quality_by(&cells, plan, PARTITIONER_COMPACT, pool, error);
        const Spread before = metis.of[MEASURE_COMPACTNESS];
        assert_between(compact.of[MEASURE_COMPACTNESS].mean, before.mean + 0.04, 1);
        assert_between(compact.of[MEASURE_COMPACTNESS].minimum, before.minimum, 1);
        assert_between(compact.of[MEASURE_BALANCE].maximum, 1, 1.5);
    }
}

/* In proportion, the 14 squares would get one agglomerate, which is 1.65 times the mean. */
TEST(a_piece_that_would_overfill_its_agglomerate_gets_another) {
    CellGraph cells = box_cells(pool, SHAPE_QUADRILATERAL, 85, 1, 1, error);
    double kappa[85];
    for (int cell = 0; cell < COUNT_OF(kappa); cell++) {
        kappa[cell] = cell < 14 || cell == 83 ? 1 : 1e3;
    }
    assert_ok(cell_graph_create(pool, cells.mesh, WEIGHTS_KAPPA, kappa, &cells, error));
    graph_drop_light_edges(&cells.graph, 0.5);
    const AgglomerationPlan plan = {.parts = 10};
    assert_int_equal(
        quality_by(&cells, plan, PARTITIONER_FAST, pool, error).of[MEASURE_CELLS].maximum, 14);
    const Quality compact = quality_by(&cells, plan, PARTITIONER_COMPACT, pool, error);
    assert_close(compact.of[MEASURE_CELLS].mean, 8.5, 1e-14);
    assert_between(compact.of[MEASURE_BALANCE].maximum, 1, 1.5);
}

TEST(polishing_given_levels_keeps_their_guarantees) {
    Random random = {9};
    for (int trial = 0; trial < 12; trial++) {
        const Mesh mesh = random_mesh(pool, 2 + trial % 2, &random, error);
        CellGraph cells;
        assert_ok(cell_graph_create(pool, &mesh, WEIGHTS_NONE, NULL, &cells, error));
        const AgglomerationPlan plan = {.size = 5 + trial, .factor = 4, .levels = 1 + trial % 3};
        Agglomeration result;
        Quality before;
        Quality after;
        Defects defects;
        assert_ok(agglomeration_create(pool, &cells, &plan, &result, error));
        assert_ok(quality_measure(&cells, &result.levels[0], &before, error));
        assert_ok(agglomeration_polish(&cells, &plan, &result, error));
        assert_ok(quality_measure(&cells, &result.levels[0], &after, error));
        assert_ok(agglomeration_validate(&cells, &result, 0, &defects, error));
        assert_int_equal(defects.disconnected + defects.mixed, 0);
        assert_between(after.of[MEASURE_COMPACTNESS].minimum,
                       before.of[MEASURE_COMPACTNESS].minimum - 1e-6, 1);
    }
}

TEST(polygons_have_the_areas_of_their_agglomerates) {
    Random random = {7};
    for (int trial = 0; trial < 30; trial++) {
        const Mesh mesh = random_mesh(pool, 2, &random, error);
        CellGraph cells;
        assert_ok(cell_graph_create(pool, &mesh, WEIGHTS_NONE, NULL, &cells, error));
        const AgglomerationPlan plan = {.size = 1 + trial * trial, .factor = 2, .levels = 1};
        Agglomeration result;
        Polygons polygons;
        assert_ok(agglomeration_create(pool, &cells, &plan, &result, error));
        assert_ok(polygons_trace(pool, &cells, &result.levels[0], &polygons, error));
        assert_int_equal(polygons.count, result.levels[0].count);
        double *const area = NEW_ARRAY(double, polygons.count);
        for (Index cell = 0; cell < mesh.cell_count; cell++) {
            area[result.levels[0].label[cell]] += mesh_cell_measure(&mesh, cell);
        }
        for (Index p = 0; p < polygons.count; p++) {
            const Index *const loop = polygons.vertex + polygons.start[p];
            const Offset length = polygons.start[p + 1] - polygons.start[p];
            double enclosed = 0;
            for (Offset i = 0; i < length; i++) {
                assert_int_not_equal(loop[i], loop[(i + 2) % length]);
                const Point next = mesh_point(&mesh, loop[(i + 1) % length]);
                enclosed += point_cross(mesh_point(&mesh, loop[i]), next).x[2] / 2;
            }
            assert_close(enclosed, area[polygons.part[p]], 1e-11);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_guarantees_hold_on_random_meshes),
        cmocka_unit_test(the_validator_finds_each_fault),
        cmocka_unit_test(no_agglomerate_exceeds_the_diameter),
        cmocka_unit_test(cuts_follow_a_jump_of_kappa),
        cmocka_unit_test(quality_matches_shapes_that_are_known),
        cmocka_unit_test(a_grid_that_squares_or_cubes_can_tile_is_tiled),
        cmocka_unit_test(planes_cut_any_grid_into_boxes),
        cmocka_unit_test(the_default_is_rounder_than_metis_and_even),
        cmocka_unit_test(a_piece_that_would_overfill_its_agglomerate_gets_another),
        cmocka_unit_test(polishing_given_levels_keeps_their_guarantees),
        cmocka_unit_test(polygons_have_the_areas_of_their_agglomerates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
