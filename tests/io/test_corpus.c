/* Every file of the corpus must match the facts in its manifest. */
#include "io/boundaries.h"

#include "support/stored_arrays.h"

#include <string.h>

enum {
    PATH,
    FORMAT = 4,
    DIM,
    VERTICES,
    CELLS,
    CELL_TYPES,
    REGIONS,
    MEASURE,
    ROWS = 12,
    NONZEROS,
    SPD,
    EXPECT
};

static double fact(const TextList *row, int column) {
    double value = 0;
    assert_true(text_to_real(row->items[column], &value));
    return value;
}

static void check_shapes(Pool *pool, const Mesh *mesh, const char *const names[SHAPE_MIXED],
                         const char *listed, Error *error) {
    Index counts[SHAPE_MIXED] = {0};
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        counts[mesh_cell_shape(mesh, cell)]++;
    }
    for (int shape = 0; shape < SHAPE_MIXED; shape++) {
        if (counts[shape] > 0) {
            Text entry = {.pool = pool};
            assert_ok(text_append(&entry, error, "%s:%d", names[shape], counts[shape]));
            assert_non_null(strstr(listed, entry.chars));
        }
    }
}

static void check_mesh(Pool *pool, const char *path, const TextList *row, Error *error) {
    Mesh mesh;
    const Status status = mesh_file_read(pool, path, NULL, &mesh, NULL, error);
    if (strcmp(row->items[EXPECT], "refuse") == 0) {
        assert_fails(status, CAIRN_ERROR_INPUT, path);
        return;
    }
    assert_ok(status);
    assert_int_equal(mesh.dim, fact(row, DIM));
    assert_int_equal(mesh.vertex_count, fact(row, VERTICES));
    assert_int_equal(mesh.cell_count, fact(row, CELLS));
    assert_int_equal(mesh.region_count, fact(row, REGIONS));
    assert_close(mesh_total_measure(&mesh), fact(row, MEASURE), 1e-11);
    static const char *const names[SHAPE_MIXED] = {"tri", "quad",  "polygon", "tet",
                                                   "hex", "prism", "pyramid", "polyhedron"};
    check_shapes(pool, &mesh, names, row->items[CELL_TYPES], error);
}

/* A nonsymmetric matrix is read: only the methods that need symmetry refuse it. */
static void check_matrix(Pool *pool, const char *path, const TextList *row, Error *error) {
    Csr matrix;
    const Status status = read_matrix(pool, path, &matrix, error);
    if (strstr(row->items[FORMAT], "pattern") != NULL) {
        assert_fails(status, CAIRN_ERROR_INPUT, "no values");
    } else if (strstr(row->items[FORMAT], "no-banner") != NULL) {
        assert_fails(status, CAIRN_ERROR_INPUT, "no Matrix Market banner");
    } else {
        assert_ok(status);
        assert_int_equal(matrix.rows, fact(row, ROWS));
        assert_int_equal(csr_entries(&matrix), fact(row, NONZEROS));
        assert_int_equal(csr_is_symmetric(&matrix, 1e-12), strcmp(row->items[SPD], "yes") == 0);
    }
}

TEST(every_file_matches_the_manifest) {
    InputFile manifest;
    assert_ok(
        input_file_load_text(pool, shared_path(pool, "corpus/manifest.csv"), &manifest, error));
    int checked = 0;
    char *rest = NULL;
    strtok_r(manifest.bytes, "\n", &rest);
    for (const char *line; (line = strtok_r(NULL, "\n", &rest)) != NULL; checked++) {
        SCRATCH_POOL(scratch);
        TextList row;
        Text name = {.pool = &scratch};
        assert_ok(text_split(&scratch, line, ',', &row, error));
        assert_true(row.count > EXPECT);
        assert_ok(text_append(&name, error, "corpus/%s", row.items[PATH]));
        const bool matrix = strncmp(row.items[FORMAT], "mtx", 3) == 0;
        (matrix ? check_matrix : check_mesh)(&scratch, shared_path(&scratch, name.chars), &row,
                                             error);
    }
    assert_true(checked > 0);
}

/* The manifest calls the shapes as meshio does. */
TEST(every_further_mesh_has_the_shapes_of_its_manifest) {
    static const char *const names[SHAPE_MIXED] = {
        [SHAPE_TRIANGLE] = "triangle",     [SHAPE_QUADRILATERAL] = "quad",
        [SHAPE_POLYGON] = "polygon",       [SHAPE_TETRAHEDRON] = "tetra",
        [SHAPE_HEXAHEDRON] = "hexahedron", [SHAPE_PRISM] = "wedge",
        [SHAPE_PYRAMID] = "pyramid",       [SHAPE_POLYHEDRON] = "polyhedron"};
    InputFile manifest;
    assert_ok(input_file_load_text(pool, shared_path(pool, "corpus/more/manifest.csv"), &manifest,
                                   error));
    require_array_libraries();
    char *rest = NULL;
    strtok_r(manifest.bytes, "\n", &rest);
    for (const char *line; (line = strtok_r(NULL, "\n", &rest)) != NULL;) {
        SCRATCH_POOL(scratch);
        Text name = {.pool = &scratch};
        Mesh mesh;
        assert_ok(text_append(&name, error, "corpus/more/%.*s", (int)strcspn(line, ","), line));
        assert_ok(
            mesh_file_read(&scratch, shared_path(&scratch, name.chars), NULL, &mesh, NULL, error));
        check_shapes(&scratch, &mesh, names, line, error);
    }
}

TEST(the_trial_of_dolfinx_has_its_regions_and_its_boundary) {
    Mesh mesh;
    require_array_libraries();
    assert_ok(mesh_file_read(pool, shared_path(pool, "trials/meshes/dolfinx_bar.xdmf"), NULL, &mesh,
                             NULL, error));
    assert_int_equal(mesh.cell_count, 324);
    assert_close(mesh_total_measure(&mesh), 2, 1e-14);
    bool right[2] = {0};
    assert_ok(mesh_select_regions(&mesh, "2", right, error));
    for (Index cell = 0; cell < mesh.cell_count; cell++) {
        double centroid[3];
        mesh_cell_centroid(&mesh, cell, centroid);
        assert_int_equal(right[mesh_cell_region(&mesh, cell)], centroid[0] > 1);
    }
    assert_boundary(pool, &mesh, "7", 18, (double[]){0, 0.5, 0.5});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_file_matches_the_manifest),
        cmocka_unit_test(every_further_mesh_has_the_shapes_of_its_manifest),
        cmocka_unit_test(the_trial_of_dolfinx_has_its_regions_and_its_boundary),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
