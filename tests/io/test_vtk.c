/* Polyhedra, pieces and images. VTK 9.1 and NumPy wrote the samples, but for polyhedra_9.4.vtu. */
#include "io/files.h"

#include "core/random.h"
#include "mesh/builder.h"
#include "mesh/check_geometry.h"
#include "mesh/polyhedra/surface.h"

#include <stdio.h>
#include <string.h>

/* A cube, the L-shaped prism round it, and a pentagonal prism beside both. */
TEST(every_layout_of_polyhedra_gives_the_same_mesh) {
    const char *const names[] = {"polyhedra.vtu", "polyhedra_9.4.vtu", "polyhedra.vtk"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        Mesh mesh;
        MeshFileReport report;
        assert_ok(mesh_file_read(pool, sample_path(pool, names[i]), NULL, &mesh, &report, error));
        assert_ok(mesh_validate(&mesh, error));
        assert_int_equal(report.notes.count, 1); /* on the regions, and none on faults */
        assert_close(region_measure(pool, &mesh, "2"), 3, 1e-14);
        assert_close(region_measure(pool, &mesh, "3"), 2, 1e-14);
        bool is_floor[2] = {0};
        double areas[2] = {0};
        assert_ok(mesh_select_patches(&mesh, "7", is_floor, error));
        for (Index f = 0; f < mesh.boundary_count; f++) {
            const BoundaryFacet facet = mesh.boundary[f];
            const double area = mesh_facet_measure(&mesh, facet.cell, facet.side);
            assert_between(area, 0.5, 2); /* no sliver along the pentagon's straight side */
            areas[is_floor[facet.patch]] += area;
        }
        assert_close(areas[true], 3, 1e-14);
        assert_close(areas[false], 19, 1e-14);
    }
}

/* One polyhedron of the first faces of concentric cubes, each face turned at random. */
static Status build_shells(Pool *pool, int cubes, int faces, Random *random, Mesh *mesh,
                           Error *error) {
    MeshBuilder *builder = NULL;
    Index corners[3 * 6][4];
    int sizes[3 * 6];
    TRY(mesh_builder_create(pool, &builder, error));
    for (int k = 0; k < 8 * cubes; k++) {
        const int half = 3 - k / 8;
        const double point[3] = {(k + 1) & 2 ? half : -half, k & 2 ? half : -half,
                                 k & 4 ? half : -half};
        TRY(mesh_builder_add_point(builder, point, error));
    }
    for (int face = 0; face < faces; face++) {
        const int step = 1 + 2 * random_index(random, 2);
        sizes[face] = 4;
        for (int k = 0; k < 4; k++) {
            corners[face][k] =
                8 * (face / 6) + shape_info(SHAPE_HEXAHEDRON)->sides[face % 6][k * step % 4];
        }
    }
    TRY(mesh_builder_add_polyhedron(builder, sizes, faces, corners[0], NULL, 0, error));
    return mesh_builder_finish(pool, builder, mesh, error);
}

TEST(faces_turn_outward_round_cavities_and_must_close) {
    const double volumes[] = {216, 216 - 64, 216 - 64 + 8};
    Random random = {1};
    Mesh mesh;
    for (int trial = 0; trial < 30; trial++) {
        const int cubes = 1 + trial % 3;
        assert_ok(build_shells(pool, cubes, 6 * cubes, &random, &mesh, error));
        assert_close(mesh_cell_signed_measure(&mesh, 0), volumes[cubes - 1], 1e-14);
        const Point inner = surface_inner_point(&mesh, 0, (Point){{1.5, 0, 0}});
        const double reach = fmax(fabs(inner.x[0]), fmax(fabs(inner.x[1]), fabs(inner.x[2])));
        assert_between(reach, cubes == 1 ? 0 : 2, 3);
    }
    for (int faces = 4; faces < 6; faces++) { /* a tube, and a cup */
        assert_fails(build_shells(pool, 1, faces, &random, &mesh, error), CAIRN_ERROR_INPUT,
                     "cell 1: its faces do not close");
    }
}

static Status parse_edited(Pool *pool, const char *name, const char *old, const char *new,
                           Error *error) {
    const InputFile sample = load_sample(pool, name);
    const InputFile file = memory_file(pool, "edited", sample.bytes, sample.size);
    char *const place = memmem(file.bytes, file.size, old, strlen(old));
    assert_non_null(place);
    assert_int_equal(strlen(old), strlen(new));
    memcpy(place, new, strlen(old));
    Mesh mesh;
    return mesh_file_parse(pool, &file, NULL, &mesh, NULL, error);
}

TEST(faulty_faces_and_images_are_refused_with_the_cause) {
    static const char *const cases[][4] = {
        {"polyhedra_9.4.vtu", "12 13 3<", "12 14 3<", "VTK cell 2: it uses face 14"},
        {"polyhedra_9.4.vtu", "0 8 15 15", "0 8 16 16", "VTK cell 2: an offset"},
        {"polyhedra_9.4.vtu", "\n0 1 2 3 4 5", "\n0 1 2 3 1 5", "cell 2: one of its faces lists"},
        {"polyhedra.vtu", "faceoffsets", "faceoffsetz", "no array 'faceoffsets'"},
        {"image_cells.vtk", "DIMENSIONS 5", "DIMENSIONS 6", "is for 24 cells, but there are 30"},
        {"image_cells.vtk", "SPACING 0.5", "SPACING -.5", "spacing of the image along x"},
        {"image_cells_lz4.vti", "WholeExtent=\"0 4", "WholeExtent=\"0 5", "do not fill"},
        {"image_cells_lz4.vti", "WholeExtent=\"0 4", "WholeExtent=\"0 3", "no part of the whole"},
        {"image_c.npy", "|u1", "<c8", "type '<c8'"},
        {"image_c.npy", "(2, 3, 4)", "(2, 3, 5)", "cut off"},
        {"image_c.npy", "(2, 3, 4)", "(2,3,2,2)", "more than three axes"},
        {"image_c.npy", "(2, 3, 4)", "(24,)    ", "one axis gives no box"},
        {"image_fortran.npy", "\n\x3C", "\n\x7C", "voxel at x, y, z = 0, 0, 0"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_fails(parse_edited(pool, cases[i][0], cases[i][1], cases[i][2], error),
                     CAIRN_ERROR_INPUT, cases[i][3]);
    }
}

/* Each holds 1 to 24 in 4 x 3 x 2 voxels. In VTK's they are 0.5 wide, and point 0 is at x = 1. */
TEST(every_image_is_a_box_with_x_fastest) {
    static const struct {
        const char *name;
        double left, right;
    } images[] = {{"image_cells_lz4.vti", 1, 3}, {"image_points_lzma.vti", 0.75, 2.75},
                  {"image_cells.vtk", 1, 3},     {"image_grey.vtk", 0.75, 2.75},
                  {"image_c.npy", 0, 1},         {"image_fortran.npy", 0, 1}};
    for (int i = 0; i < COUNT_OF(images); i++) {
        Mesh box;
        assert_ok(mesh_file_read(pool, sample_path(pool, images[i].name), NULL, &box, NULL, error));
        assert_memory_equal(box.grid->cells, ((Index[]){4, 3, 2}), sizeof box.grid->cells);
        assert_true(box.grid->lower[0] == images[i].left && box.grid->upper[0] == images[i].right);
        for (Index cell = 0; cell < 24; cell++) {
            assert_int_equal(box.region_labels[mesh_cell_region(&box, cell)].tag, cell + 1);
        }
    }
}

/* A strip of two squares, of which each piece owns one and has the other as a ghost. */
#define PIECE(regions, ghosts)                                                                     \
    "<VTKFile type='UnstructuredGrid'><UnstructuredGrid>"                                          \
    "<Piece NumberOfPoints='6' NumberOfCells='2'><CellData>"                                       \
    "<DataArray type='Float32' Name='region'>" regions "</DataArray>"                              \
    "<DataArray type='UInt8' Name='vtkGhostType'>" ghosts "</DataArray></CellData><Points>"        \
    "<DataArray type='Int8'>0 0 0 1 0 0 3 0 0 0 1 0 1 1 0 3 1 0</DataArray></Points><Cells>"       \
    "<DataArray type='Int8' Name='connectivity'>0 1 4 3 1 2 5 4</DataArray>"                       \
    "<DataArray type='Int8' Name='offsets'>4 8</DataArray>"                                        \
    "<DataArray type='Int8' Name='types'>9 9</DataArray></Cells></Piece>"                          \
    "</UnstructuredGrid></VTKFile>"

static FILE *create_beside(const char *other, int number, Text *path, Error *error) {
    assert_ok(text_append(path, error, "%s%d", other, number));
    return fopen(path->chars, "w");
}

/* Writes the pieces a and a0, and the index a1, which names a and `second`. */
static Status read_index(Pool *pool, const char *second, Mesh *mesh, Error *error) {
    const char *const first = text_file(pool, "a", PIECE("0.5 0.5", "0 1"));
    FILE *const piece = create_beside(first, 0, &(Text){.pool = pool}, error);
    fputs(PIECE("1.5 1.5", "1 0"), piece);
    fclose(piece);
    Text path = {.pool = pool};
    FILE *const index = create_beside(first, 1, &path, error);
    fprintf(index,
            "<VTKFile type='PUnstructuredGrid'><PUnstructuredGrid>\n<Piece Source='a'/><Piece/>\n"
            "<Piece Source='%s'/></PUnstructuredGrid></VTKFile>",
            second);
    fclose(index);
    return mesh_file_read(pool, path.chars, NULL, mesh, NULL, error);
}

TEST(pieces_are_joined_without_their_ghosts) {
    Mesh mesh;
    assert_ok(read_index(pool, "a0", &mesh, error));
    assert_int_equal(mesh.cell_count, 2);
    assert_int_equal(mesh.boundary_count, 6);
    assert_close(region_measure(pool, &mesh, "2"), 2, 1e-15);
    assert_fails(read_index(pool, "a1", &mesh, error), CAIRN_ERROR_INPUT, "is no UnstructuredGrid");
    assert_fails(read_index(pool, "absent", &mesh, error), CAIRN_ERROR_INPUT, "a1:3: ");
    assert_fails(read_index(pool, sample_path(pool, "meshio_text.vtu"), &mesh, error),
                 CAIRN_ERROR_INPUT, "a1:3: ");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_layout_of_polyhedra_gives_the_same_mesh),
        cmocka_unit_test(faces_turn_outward_round_cavities_and_must_close),
        cmocka_unit_test(faulty_faces_and_images_are_refused_with_the_cause),
        cmocka_unit_test(every_image_is_a_box_with_x_fastest),
        cmocka_unit_test(pieces_are_joined_without_their_ghosts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
