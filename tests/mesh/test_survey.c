#include "core/random.h"
#include "mesh/builder.h"
#include "mesh/faults/survey.h"
#include "support/command.h"
#include "support/testing.h"

#include <math.h>
#include <string.h>

/* A square or cube of n cells a side, whose cells have random orientations. */
typedef struct {
    int n; /* 0 ends a list */
    double size;
    double corner[3];
    double push; /* along x for the point (2, 2, 2), in cells */
} Block;

typedef struct {
    Shape shape;
    int count;
    const char *cells[6]; /* of a square or cube, whose corners are numbered with x fastest */
} Filling;

static const Filling fillings[] = {
    {SHAPE_TRIANGLE, 2, {"013", "032"}},
    {SHAPE_QUADRILATERAL, 1, {"0132"}},
    {SHAPE_POLYGON, 1, {"0132"}},
    {SHAPE_TETRAHEDRON, 6, {"0137", "0157", "0237", "0267", "0457", "0467"}},
    {SHAPE_HEXAHEDRON, 1, {"01324576"}},
    {SHAPE_PRISM, 2, {"013457", "032476"}}};

static void add_block(MeshBuilder *builder, const Filling *filling, Block block, Index *points,
                      Error *error) {
    const bool solid = shape_info(filling->shape)->dim == 3;
    const int row = block.n + 1;
    const Index first = *points;
    Random random = {1};
    for (int i = 0; i < row * row * (solid ? row : 1); i++, ++*points) {
        const int at[3] = {i % row, i / row % row, i / row / row};
        const bool pushed = at[0] == 2 && at[1] == 2 && at[2] == (solid ? 2 : 0);
        double position[3];
        for (int axis = 0; axis < 3; axis++) {
            const double steps = at[axis] + (pushed && axis == 0 ? block.push : 0);
            position[axis] = block.corner[axis] + block.size * steps / block.n;
        }
        assert_ok(mesh_builder_add_point(builder, position, error));
    }
    for (int i = 0; i < *points - first; i++) {
        const bool inside = MAX(i % row, MAX(i / row % row, i / row / row)) < block.n;
        for (int cell = 0; inside && cell < filling->count; cell++) {
            const int count = (int)strlen(filling->cells[cell]);
            const bool mirrored = random_index(&random, 2) == 1;
            Index corners[MAX_CORNERS];
            for (int k = 0; k < count; k++) {
                const int other = count > 4 ? (k + count / 2) % count : count - 1 - k;
                const int bits = filling->cells[cell][mirrored ? other : k] - '0';
                corners[k] =
                    first + i + (bits & 1) + row * (bits >> 1 & 1) + row * row * (bits >> 2);
            }
            assert_ok(
                mesh_builder_add_element(builder, filling->shape, corners, count, NULL, 0, error));
        }
    }
}

/* The mesh must get one note, with this text, or none if that is NULL. */
static MeshSurvey surveyed(const Filling *filling, const Block *blocks, bool merge,
                           const char *text, Error *error) {
    SCRATCH_POOL(scratch);
    MeshBuilder *builder = NULL;
    assert_ok(mesh_builder_create(&scratch, &builder, error));
    for (Index points = 0; blocks->n > 0; blocks++) {
        add_block(builder, filling, *blocks, &points, error);
    }
    if (merge) {
        mesh_builder_merge_points(builder);
    }
    Mesh mesh;
    MeshSurvey survey;
    TextList notes = {0};
    assert_ok(mesh_builder_finish(&scratch, builder, &mesh, error));
    assert_ok(mesh_survey(&scratch, &mesh, &survey, &notes, error));
    assert_int_equal(notes.count, text != NULL);
    assert_true(text == NULL || strstr(notes.items[0], text) != NULL);
    return survey;
}

TEST(unglued_parts_are_found_and_merged_despite_rounding) {
    const Block blocks[] = {{2, 1, {0}, 0}, {2, 1, {1 + 1e-7, 1e-7}, 0}, {0}};
    for (const Filling *filling = fillings; filling < fillings + COUNT_OF(fillings); filling++) {
        MeshSurvey survey = surveyed(filling, blocks, false, "--merge-points", error);
        assert_int_equal(survey.bodies, 2);
        assert_int_equal(survey.coincident_points, shape_info(filling->shape)->dim == 2 ? 3 : 9);
        survey = surveyed(filling, blocks, true, NULL, error);
        assert_int_equal(survey.bodies, 1);
        assert_int_equal(survey.coincident_points, 0);
    }
}

TEST(contact_and_overlap_are_told_apart) {
    static const struct {
        Block second;
        const char *note;
    } cases[] = {{{3, 0.5, {1, 0.1}, 0}, "without matching points"},
                 {{3, 1, {0.8, 0.7}, 0}, "overlap"},
                 {{1, 0.01, {0.3, 0.6}, 0}, "overlap"},
                 {{2, 1, {0}, 0}, "overlap"},
                 {{2, 1, {1.001}, 0}, NULL},
                 {{2, 1, {1, 1}, 0}, NULL}};
    for (const Filling *filling = fillings; filling < fillings + COUNT_OF(fillings); filling++) {
        for (int i = 0; i < COUNT_OF(cases); i++) {
            const Block blocks[] = {{2, 1, {0}, 0}, cases[i].second, {0}};
            const MeshSurvey survey = surveyed(filling, blocks, false, cases[i].note, error);
            assert_int_equal(survey.bodies, 2);
            assert_int_equal(survey.folded_facets, 0);
        }
    }
}

TEST(small_cells_far_from_the_origin_are_not_merged) {
    const Block blocks[] = {{2, 1, {5e6}, 0}, {2, 1, {5e6 + 1.01}, 0}, {0}};
    for (const Filling *filling = fillings; filling < fillings + COUNT_OF(fillings); filling++) {
        assert_int_equal(surveyed(filling, blocks, true, NULL, error).bodies, 2);
    }
}

TEST(a_vertex_folds_the_mesh_once_it_passes_its_neighbour) {
    for (const Filling *filling = fillings; filling < fillings + COUNT_OF(fillings); filling++) {
        const Block squeezed[] = {{4, 1, {0}, 0.9}, {0}};
        const Block tangled[] = {{4, 1, {0}, 1.3}, {0}};
        assert_int_equal(surveyed(filling, squeezed, false, NULL, error).folded_facets, 0);
        const Offset folds = surveyed(filling, tangled, false, "folded", error).folded_facets;
        /* Two triangles turn over, and have one side in common. */
        assert_true(filling->shape == SHAPE_TRIANGLE ? folds == 4 : folds > 0);
    }
}

TEST(a_square_against_two_triangles_is_no_overlap) {
    static const double points[][3] = {{0, 0, 0}, {1, 0, 0},     {1, 1, 0.1},
                                       {0, 1, 0}, {0.5, 0.5, 1}, {0.5, 0.5, -1}};
    static const Index below[][4] = {{0, 1, 2, 5}, {0, 2, 3, 5}, {0, 1, 3, 5}, {1, 2, 3, 5}};
    for (int diagonal = 0; diagonal < 2; diagonal++) {
        MeshBuilder *builder = NULL;
        assert_ok(mesh_builder_create(pool, &builder, error));
        for (int i = 0; i < COUNT_OF(points); i++) {
            assert_ok(mesh_builder_add_point(builder, points[i], error));
        }
        assert_ok(mesh_builder_add_element(builder, SHAPE_PYRAMID, (Index[]){0, 1, 2, 3, 4}, 5,
                                           NULL, 0, error));
        for (int i = 0; i < 2; i++) {
            assert_ok(mesh_builder_add_element(builder, SHAPE_TETRAHEDRON, below[2 * diagonal + i],
                                               4, NULL, 0, error));
        }
        Mesh mesh;
        MeshSurvey survey;
        TextList notes = {0};
        assert_ok(mesh_builder_finish(pool, builder, &mesh, error));
        assert_ok(mesh_survey(pool, &mesh, &survey, &notes, error));
        assert_int_equal(notes.count, 1);
        assert_non_null(strstr(notes.items[0], "not in the same facets"));
    }
}

TEST(merged_meshes_give_the_results_of_glued_ones) {
    static const char *const pairs[][2] = {
        {"trials/meshes/unglued.msh", "trials/meshes/glued.msh"},
        {"trials/meshes/own-points.vtu", "trials/meshes/shared-points.vtu"}};
    for (int i = 0; i < COUNT_OF(pairs); i++) {
        const char *const apart = shared_path(pool, pairs[i][0]);
        const json_t *const merged = cairn_records(pool, "solve --mesh %s --merge-points", apart);
        const json_t *const glued =
            cairn_records(pool, "solve --mesh %s", shared_path(pool, pairs[i][1]));
        assert_close(number_in(merged, 0, "energy"), number_in(glued, 0, "energy"), 1e-8);
        assert_true(number_in(cairn_records(pool, "info %s", apart), 0, "bodies") > 1);
        assert_true(number_in(cairn_records(pool, "info %s --merge-points", apart), 0, "bodies") ==
                    1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unglued_parts_are_found_and_merged_despite_rounding),
        cmocka_unit_test(contact_and_overlap_are_told_apart),
        cmocka_unit_test(small_cells_far_from_the_origin_are_not_merged),
        cmocka_unit_test(a_vertex_folds_the_mesh_once_it_passes_its_neighbour),
        cmocka_unit_test(a_square_against_two_triangles_is_no_overlap),
        cmocka_unit_test(merged_meshes_give_the_results_of_glued_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
