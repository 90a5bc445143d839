#include "io/files.h"

#include "core/output_file.h"

#include <string.h>

/* Region 1 is the left square, region 2 the right one, and boundary 7 the left side. */
static void assert_strip(Pool *pool, const char *path, Error *error) {
    Mesh mesh;
    assert_ok(mesh_file_read(pool, path, NULL, &mesh, NULL, error));
    assert_strip_geometry(&mesh);
    bool right[4] = {0};
    bool left_side[6] = {0};
    assert_ok(mesh_select_regions(&mesh, "2", right, error));
    assert_ok(mesh_select_patches(&mesh, "7", left_side, error));
    for (Index cell = 0; cell < mesh.cell_count; cell++) {
        double centroid[3];
        mesh_cell_centroid(&mesh, cell, centroid);
        assert_int_equal(right[mesh_cell_region(&mesh, cell)], centroid[0] > 1);
    }
    for (Index i = 0; i < mesh.boundary_count; i++) {
        Index ends[MAX_FACET_CORNERS];
        mesh_facet_corners(&mesh, mesh.boundary[i].cell, mesh.boundary[i].side, ends);
        const double x = mesh.coordinates[2 * ends[0]] + mesh.coordinates[2 * ends[1]];
        assert_int_equal(left_side[mesh.boundary[i].patch], x == 0);
    }
}

TEST(every_format_gives_the_same_mesh_plain_or_gzipped_under_any_name) {
    for (int i = 0; i < strip_sample_count; i++) {
        const InputFile file = load_sample(pool, strip_samples[i]);
        assert_strip(pool, file.path, error);
        assert_strip(pool, gzip_file(pool, "no suffix", file.bytes, file.size), error);
    }
    assert_strip(pool, sample_path(pool, "triangle.ele"), error);
    assert_strip(pool, sample_path(pool, "triangle.node"), error);
}

/* With a byte-order mark, tabs and CRLF, and no final line break; `width` 2 gives UTF-16. */
static const char *saved_on_windows(Pool *pool, const InputFile *file, int width, Error *error) {
    char *const bytes = NEW_ARRAY(char, 4 * file->size + 4);
    Offset size = width == 1 ? 3 : 2;
    memcpy(bytes, width == 1 ? "\xEF\xBB\xBF" : "\xFF\xFE", size);
    for (Offset i = 0; i + 1 < file->size; i++, size += width) {
        const char c = file->bytes[i];
        if (c == '\n') {
            bytes[size] = '\r';
            size += width;
        }
        bytes[size] = c == ' ' ? '\t' : c;
    }
    return temporary_file(pool, "maillage \xC3\xA9tir\xC3\xA9", bytes, size);
}

TEST(text_files_read_the_same_as_windows_saves_them) {
    const char *const names[] = {"gmsh22.msh", "gmsh41.msh",   "mfem.mesh",
                                 "medit.mesh", "polydata.vtk", "meshio_zlib.vtu"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        const InputFile file = load_sample(pool, names[i]);
        assert_strip(pool, saved_on_windows(pool, &file, 1, error), error);
        assert_strip(pool, saved_on_windows(pool, &file, 2, error), error);
    }
}

TEST(names_and_overlapping_groups_survive) {
    const char *const names[] = {"gmsh22.msh", "gmsh22_binary.msh", "gmsh41.msh",
                                 "gmsh41_binary.msh"};
    Mesh mesh;
    for (int i = 0; i < COUNT_OF(names); i++) {
        assert_ok(mesh_file_read(pool, sample_path(pool, names[i]), NULL, &mesh, NULL, error));
        assert_close(region_measure(pool, &mesh, "soft part"), 1, 1e-15);
        assert_close(region_measure(pool, &mesh, "all"), 2, 1e-15);
    }
    InputFile file = load_sample(pool, "mfem.mesh");
    char *const accent = strstr(file.bytes, "\xC3\xA9");
    accent[0] = '\xE9';
    accent[1] = 'e';
    assert_ok(mesh_file_parse(pool, &file, NULL, &mesh, NULL, error));
    assert_close(region_measure(pool, &mesh,
                                "b\xC3\xA9"
                                "eton"),
                 1, 1e-15);
}

TEST(a_region_array_is_chosen_by_name) {
    const char *const path = sample_path(pool, "polydata.vtk");
    Mesh mesh;
    MeshFileReport report;
    assert_ok(mesh_file_read(pool, path, "rock type", &mesh, &report, error));
    assert_close(region_measure(pool, &mesh, "1"), 1.5, 1e-15);
    assert_non_null(strstr(report.notes.items[0], "ascending order of value"));
    assert_fails(mesh_file_read(pool, path, "materal", &mesh, NULL, error), CAIRN_ERROR_INPUT,
                 "did you mean 'Material'");
    assert_fails(mesh_file_read(pool, sample_path(pool, "medit.mesh"), "a", &mesh, NULL, error),
                 CAIRN_ERROR_INPUT, "VTK and XDMF files only");
}

TEST(higher_orders_get_a_note) {
    Mesh mesh;
    MeshFileReport report;
    assert_ok(mesh_file_read(pool, sample_path(pool, "gmsh41.msh"), NULL, &mesh, &report, error));
    assert_string_equal(report.format, "Gmsh 4.1");
    assert_int_equal(report.notes.count, 0);
    assert_ok(mesh_file_read(pool, sample_path(pool, "mfem_quadratic.mesh"), NULL, &mesh, &report,
                             error));
    assert_non_null(strstr(report.notes.items[0], "by their corners"));
}

TEST(groups_that_gmsh_dropped_get_a_note) {
    const char *const text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
                             "$PhysicalNames\n1\n2 5 \"rock\"\n$EndPhysicalNames\n"
                             "$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n"
                             "$Elements\n1\n1 2 2 0 1 1 2 3\n$EndElements\n";
    Mesh mesh;
    MeshFileReport report;
    assert_ok(mesh_file_read(pool, text_file(pool, "a", text), NULL, &mesh, &report, error));
    assert_int_equal(report.notes.count, 1);
    assert_non_null(strstr(report.notes.items[0], "Mesh.SaveAll"));
    assert_ok(mesh_file_read(pool, sample_path(pool, "gmsh22.msh"), NULL, &mesh, &report, error));
    assert_int_equal(report.notes.count, 0);
}

TEST(a_voxel_is_reordered) {
    const char *const text = "# vtk DataFile Version 2.0\nvoxel\nascii\ndataset unstructured_grid\n"
                             "points 8 int\n0 0 0 2 0 0 0 3 0 2 3 0 0 0 1 2 0 1 0 3 1 2 3 1\n"
                             "cells 1 9\n8 0 1 2 3 4 5 6 7\ncell_types 1\n11";
    Mesh mesh;
    assert_ok(mesh_file_read(pool, text_file(pool, "a", text), NULL, &mesh, NULL, error));
    assert_close(mesh_cell_measure(&mesh, 0), 6, 1e-15);
}

static void save_beside(Pool *pool, const char *path, const char *suffix, const char *text,
                        Error *error) {
    Text sibling = {.pool = pool};
    assert_ok(
        text_append(&sibling, error, "%.*s%s", (int)(strrchr(path, '.') - path), path, suffix));
    assert_ok(output_file_save(sibling.chars, text, strlen(text), error));
}

TEST(tetgen_files_find_each_other) {
    const char *const path = text_file(pool, "a.1.ele", "1 4 1\n0 0 1 2 3 -5\n");
    Mesh mesh;
    assert_fails(mesh_file_read(pool, path, NULL, &mesh, NULL, error), CAIRN_ERROR_INPUT,
                 "a.1.node', which is missing");
    save_beside(pool, path, ".NODE", "4 3 0 0\n0 0 0 0\n1 6D0 0 0\n2 0 1 0\n3 0 0 1", error);
    save_beside(pool, path, ".face", "1 1\n0 3 1 2 8\n", error);
    assert_ok(mesh_file_read(pool, path, NULL, &mesh, NULL, error));
    assert_close(region_measure(pool, &mesh, "-5"), 1, 1e-15);
    assert_int_equal(mesh.patch_label_count, 1);
    assert_int_equal(mesh.patch_labels[0].tag, 8);
}

#define GMSH "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
#define VTK "# vtk DataFile Version 3.0\n\nASCII\nDATASET "
#define VTU "<VTKFile type='UnstructuredGrid'"

TEST(a_refusal_names_the_line_and_the_cause) {
    static const char *const cases[][2] = {
        {"", "bad: the file is empty"},
        {"some part\n", "bad:1: no known mesh format starts with 'some part'"},
        {"%%MatrixMarket matrix array real general\n", "this is a matrix"},
        {"PK\3\4", "zip archive"},
        {"\x1F\x8B\x08", "gzip data is cut off"},
        {GMSH "$Nodes\n9000000000\n1 0 0 0\n", "bad:5: 9000000000 nodes are declared"},
        {GMSH "$Nodes\n2\n1 0 0 0\n1 1 0 0\n", "bad:7: node 1 is defined twice"},
        {GMSH "$Nodes\n1\n1 0,5 0 0\n", "bad:6: expected a coordinate, but found '0,5'"},
        {GMSH "$Nodes\n1\n1 nan 0 0\n", "bad:6: expected a coordinate, but found 'nan'"},
        {GMSH "$Nodes\n1\n1 0 0", "bad:6: expected a coordinate, but the file ends"},
        {GMSH "$Elements\n1\n1 1 0 4 5\n", "bad:6: an element uses node 4"},
        {"MFEM NC mesh v1.0\n", "hanging nodes"},
        {"MeshVersionFormatted 1\nDimension 3\nTetrahedraP5 0\n", "bad:3: TetrahedraP5 are not"},
        {"MeshVersionFormatted 1\nDimension 3\nPolyhedra 0\n", "bad:3: Polyhedra are not"},
        {GMSH "$Nodes\n0\n$EndNodes\n$Elements\n0\n$EndElements\n", "add a Physical Surface"},
        {VTK "UNSTRUCTURED_GRID\nCELLS 1 2\n1 0\nCELLS 1 2\n1 0\n", "bad:7: a second CELLS"},
        {VTK "POLYDATA\nPOINTS 1 int\n0 0 0\nTRIANGLE_STRIPS 1 2\n1 0\n", "strip cannot have 1"},
        {VTK "STRUCTURED_GRID\n", "bad:4: the data set is 'STRUCTURED_GRID'"},
        {VTK "POLYDATA\nPOINTS 1 int\n0 0 0\nLINES 1 3\n2 0 1\n", "VTK cell 0: it uses point 1"},
        {VTU " compressor='vtkZstdDataCompressor'/>", "vtkZstdDataCompressor is not supported"},
        {"<!DOCTYPE a [<!ENTITY b 'c'>]>\n" VTU "/>", "bad:1: a document type"},
        {VTU "><a>\n<Piece NumberOfPoints='1e12'/>", "bad:2: NumberOfPoints must be"}};
    Mesh mesh;
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_fails(
            mesh_file_read(pool, text_file(pool, "bad", cases[i][0]), NULL, &mesh, NULL, error),
            CAIRN_ERROR_INPUT, cases[i][1]);
    }
    Text nested = {.pool = pool};
    for (int depth = 0; depth < 100; depth++) {
        assert_ok(text_append(&nested, error, VTU ">"));
    }
    assert_fails(
        mesh_file_read(pool, text_file(pool, "deep", nested.chars), NULL, &mesh, NULL, error),
        CAIRN_ERROR_INPUT, "nest more than 64");
    assert_fails(mesh_file_read(pool, temporary_path(pool, "absent"), NULL, &mesh, NULL, error),
                 CAIRN_ERROR_INPUT, "absent: cannot open");
    assert_fails(mesh_file_read(pool, source_path(pool, "tests"), NULL, &mesh, NULL, error),
                 CAIRN_ERROR_INPUT, "directory");
}

static MeshFileReport read_trial(Pool *pool, const char *name, Mesh *mesh, Error *error) {
    MeshFileReport report;
    assert_ok(mesh_file_read(pool, sample_path(pool, name), NULL, mesh, &report, error));
    return report;
}

TEST(no_cell_is_skipped_without_a_word) {
    Mesh mesh;
    read_trial(pool, "cubic.meshb", &mesh, error);
    assert_int_equal(mesh.cell_count, 3);
    assert_close(mesh_total_measure(&mesh), 1.5, 1e-15);
    MeshFileReport report = read_trial(pool, "oneface.msh", &mesh, error);
    assert_non_null(strstr(report.notes.items[0], "Physical Volume"));
    const char *const text = "MeshVersionFormatted 1 Dimension 2 Vertices 3 0 0 0 1 0 0 0 1 0\n"
                             "Corners 1 1 Triangles 1 1 2 3 0 Trias 1 1 2 3 0 End Triangles";
    assert_ok(mesh_file_read(pool, text_file(pool, "a", text), NULL, &mesh, &report, error));
    assert_int_equal(report.notes.count, 2);
    assert_non_null(strstr(report.notes.items[0], "'Trias' is skipped"));
    assert_non_null(strstr(report.notes.items[1], "follows End"));
}

TEST(names_may_lack_a_dimension_or_quotes) {
    const char *const names[] = {"gmsh20-names.msh", "mfem-bare-name.mesh"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        Mesh mesh;
        read_trial(pool, names[i], &mesh, error);
        assert_close(region_measure(pool, &mesh, "plate"), 0.5, 1e-15);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_format_gives_the_same_mesh_plain_or_gzipped_under_any_name),
        cmocka_unit_test(text_files_read_the_same_as_windows_saves_them),
        cmocka_unit_test(names_and_overlapping_groups_survive),
        cmocka_unit_test(a_region_array_is_chosen_by_name),
        cmocka_unit_test(higher_orders_get_a_note),
        cmocka_unit_test(groups_that_gmsh_dropped_get_a_note),
        cmocka_unit_test(a_voxel_is_reordered),
        cmocka_unit_test(tetgen_files_find_each_other),
        cmocka_unit_test(a_refusal_names_the_line_and_the_cause),
        cmocka_unit_test(no_cell_is_skipped_without_a_word),
        cmocka_unit_test(names_may_lack_a_dimension_or_quotes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
