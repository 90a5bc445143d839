/* Exodus II and XDMF files, and the child process that runs their libraries. */
#include "io/boundaries.h"

#include "io/arrays/array_store.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Writes classic netCDF, all in doubles. Each variable has two dimensions of its own. */
typedef struct {
    const char *name; /* of a dimension alone if there are no values */
    int rows;
    int columns;
    const double *values;
    const char *element_type;
} Variable;

typedef struct {
    char bytes[4096];
    int size;
} Netcdf;

static void put_integer(Netcdf *file, uint64_t value, int width) {
    for (int i = width - 1; i >= 0; i--) {
        file->bytes[file->size++] = (char)(value >> 8 * i);
    }
}

static void put_integers(Netcdf *file, int count, const int *values) {
    for (int i = 0; i < count; i++) {
        put_integer(file, values[i], 4);
    }
}

static void put_text(Netcdf *file, const char *text) {
    put_integer(file, strlen(text), 4);
    file->size +=
        (int)(stpcpy(file->bytes + file->size, text) - file->bytes - file->size + 3) / 4 * 4;
}

static InputFile netcdf_file(Pool *pool, const Variable *all, int count) {
    enum { CHARACTERS = 2, DOUBLES = 6, DIMENSIONS = 10, VARIABLES, ATTRIBUTES, DATA_START = 3072 };
    Netcdf file = {"CDF\1", 8};
    int variables = 0;
    put_integers(&file, 2, (int[]){DIMENSIONS, 2 * count});
    for (int i = 0; i < count; i++) {
        put_text(&file, all[i].values == NULL ? all[i].name : (char[]){'r', (char)('a' + i), 0});
        put_integer(&file, all[i].rows, 4);
        put_text(&file, (char[]){'c', (char)('a' + i), 0});
        put_integer(&file, MAX(all[i].columns, 1), 4);
        variables += all[i].values != NULL;
    }
    put_integers(&file, 4, (int[]){0, 0, VARIABLES, variables});
    int end = DATA_START;
    for (int i = count - variables; i < count; i++) {
        const bool has_type = all[i].element_type != NULL;
        const int size = 8 * all[i].rows * all[i].columns;
        put_text(&file, all[i].name);
        put_integers(&file, 5, (int[]){2, 2 * i, 2 * i + 1, has_type ? ATTRIBUTES : 0, has_type});
        if (has_type) {
            put_text(&file, "elem_type");
            put_integer(&file, CHARACTERS, 4);
            put_text(&file, all[i].element_type);
        }
        put_integers(&file, 3, (int[]){DOUBLES, size, end});
        end += size;
    }
    file.size = DATA_START;
    for (int i = count - variables; i < count; i++) {
        for (int k = 0; k < all[i].rows * all[i].columns; k++) {
            uint64_t bits = 0;
            memcpy(&bits, &all[i].values[k], sizeof bits);
            put_integer(&file, bits, 8);
        }
    }
    return memory_file(pool, "made.e", file.bytes, file.size);
}

/* One element on corners of the unit cube, with side set N on each side N that is listed. A
 * second block has one element if `lower` gives its type and corners. */
typedef struct {
    const char *type;
    const char *corners;
    const char *sides[MAX_SIDES];
    const char *lower[2];
} OneCell;

static Variable connectivity(Pool *pool, const char *name, const char *type, const char *corners) {
    Error *const error = &(Error){0};
    double *const nodes = NEW_ARRAY(double, strlen(corners));
    for (int k = 0; corners[k] != '\0'; k++) {
        nodes[k] = corners[k] - '0';
    }
    return (Variable){name, 1, (int)strlen(corners), nodes, type};
}

static InputFile exodus_file(Pool *pool, OneCell cell) {
    static const double numbers[] = {1, 2, 3, 4, 5, 6};
    static const char *const names[][2] = {{"elem_ss1", "side_ss1"}, {"elem_ss2", "side_ss2"},
                                           {"elem_ss3", "side_ss3"}, {"elem_ss4", "side_ss4"},
                                           {"elem_ss5", "side_ss5"}, {"elem_ss6", "side_ss6"}};
    const int blocks = cell.lower[0] != NULL ? 2 : 1;
    double coordinates[3 * 8];
    for (int k = 0; k < COUNT_OF(coordinates); k++) {
        coordinates[k] = cube_corners[k % 8][k / 8];
    }
    Variable all[24] = {{"num_dim", .rows = 3},
                        {"num_nodes", .rows = 8},
                        {"num_elem", .rows = blocks},
                        {"num_el_blk", .rows = blocks},
                        {"num_side_sets", .rows = MAX_SIDES},
                        {"coord", 3, 8, coordinates, NULL},
                        {"eb_prop1", blocks, 1, numbers, NULL},
                        {"ss_prop1", MAX_SIDES, 1, numbers, NULL},
                        connectivity(pool, "connect1", cell.type, cell.corners)};
    int count = 9;
    if (blocks == 2) {
        all[count++] = connectivity(pool, "connect2", cell.lower[0], cell.lower[1]);
    }
    for (int side = 0; side < MAX_SIDES; side++) {
        if (cell.sides[side] != NULL) {
            all[count++] = (Variable){names[side][0], 1, 1, numbers, NULL};
            all[count++] = (Variable){names[side][1], 1, 1, numbers + side, NULL};
        }
    }
    return netcdf_file(pool, all, count);
}

/* The sides are those of Sandia's Exodus library. */
TEST(exodus_sides_are_numbered_as_its_library_does) {
    static const OneCell cells[] = {
        {"HEX8", "12345678", .sides = {"1265", "2376", "3487", "1584", "1432", "5678"}},
        {"tetra10", "1245111111", .sides = {"125", "245", "154", "142"}},
        {"WEDGE", "124568", .sides = {"1265", "2486", "1584", "142", "568"}},
        {"PYRAMID5", "12345", .sides = {"125", "235", "345", "415", "1432"}},
        {"QUAD4", "1234", .sides = {"12", "23", "34", "41"}},
        {"SHELL4", "1234", .sides = {NULL, NULL, "12", "23", "34", "41"}},
        {"TRI3", "124", .sides = {NULL, NULL, "12", "24", "41"}},
        {"TRI3", "124", .sides = {"12", "24", "41"}}};
    require_array_libraries();
    for (int i = 0; i < COUNT_OF(cells); i++) {
        const InputFile file = exodus_file(pool, cells[i]);
        Mesh mesh;
        assert_ok(mesh_file_parse(pool, &file, NULL, &mesh, NULL, error));
        for (int side = 0; side < MAX_SIDES; side++) {
            if (cells[i].sides[side] != NULL) {
                assert_cube_facet(pool, &mesh, (char[]){(char)('1' + side), 0},
                                  cells[i].sides[side]);
            }
        }
    }
}

TEST(an_exodus_block_of_facets_does_not_join_the_side_set_of_its_number) {
    require_array_libraries();
    const InputFile file =
        exodus_file(pool, (OneCell){"TET4", "1245", {NULL, "245"}, {"TRISHELL3", "124"}});
    Mesh mesh;
    MeshFileReport report;
    assert_ok(mesh_file_parse(pool, &file, NULL, &mesh, &report, error));
    assert_cube_facet(pool, &mesh, "2", "245");
    assert_cube_facet(pool, &mesh, "7", "124");
    assert_non_null(strstr(report.notes.items[0], "block 2 is boundary 7"));
}

TEST(faults_of_an_exodus_mesh_are_named) {
    static const struct {
        OneCell cell;
        const char *message;
    } cases[] = {{{"TET4", .corners = "1249"}, "made.e: block 1: element 1 uses node 9"},
                 {{"HEX8", .corners = "1245"}, "type 'HEX8' cannot have 4 nodes"},
                 {{"NSIDED", .corners = "1234"}, "polygons and polyhedra are not read"},
                 {{"TET4", "1245", .sides[4] = ""}, "side set 5: element 1 has no side 5"}};
    require_array_libraries();
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const InputFile file = exodus_file(pool, cases[i].cell);
        assert_fails(mesh_file_parse(pool, &file, NULL, &(Mesh){0}, NULL, error), CAIRN_ERROR_INPUT,
                     cases[i].message);
    }
}

TEST(exodus_files_give_their_names_in_either_container_and_under_any_name) {
    require_array_libraries();
    const char *const names[] = {"exodus.e", "exodus4.e"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        const InputFile file = load_sample(pool, names[i]);
        Mesh mesh;
        assert_ok(mesh_file_read(pool, gzip_file(pool, "[log]#mode=zarr", file.bytes, file.size),
                                 NULL, &mesh, NULL, error));
        assert_strip_geometry(&mesh);
        assert_close(region_measure(pool, &mesh, "b\xC3\xA9ton"), 1, 1e-15);
        assert_boundary(pool, &mesh, "left", 1, (double[]){0, 0.5, 0});
        assert_boundary(pool, &mesh, "right", 1, (double[]){2, 0.5, 0});
    }
}

static Status read_xdmf(Pool *pool, const char *path, const char *grids, Mesh *mesh, Error *error) {
    Text text = {.pool = pool};
    assert_ok(text_append(&text, error, "<Xdmf><Domain>\n%s</Domain></Xdmf>", grids));
    const InputFile file = memory_file(pool, path, text.chars, text.length);
    return mesh_file_parse(pool, &file, NULL, mesh, NULL, error);
}

#define POINTS(array) "<Geometry Type='XY'><DataItem " array "</DataItem></Geometry>"
#define CELLS(type, nodes) "<Topology Type='" type "'><DataItem>" nodes "</DataItem></Topology>"
#define TAGS(values) "<Attribute Name='t' Center='Cell'><DataItem>" values "</DataItem></Attribute>"
#define GRID(content) "<Grid>" content "</Grid>"
#define TRIANGLE_ON(array) GRID(POINTS(array) CELLS("Triangle", "0 1 3"))
#define HOUSE POINTS(">0 0 2 0 2 1 0 1 1 2 4 0")

TEST(xdmf_arrays_come_from_hdf5_files_beside_it_and_from_no_others) {
    static const char *const cases[][2] = {
        {TRIANGLE_ON("Format='HDF'>outside.h5:/link"), "a link to another file"},
        {TRIANGLE_ON("Format='HDF'>outside.h5:/raw"), "stored in other files"},
        {TRIANGLE_ON("Format='HDF'>outside.h5:/virtual"), "stored in other files"},
        {TRIANGLE_ON("Format='HDF'>outside.h5:/unwritten"), "never written"},
        {TRIANGLE_ON("Format='HDF'>outside.h5:/huge"), "more than a file of this size can hold"},
        {TRIANGLE_ON("Format='HDF'>meshio.h5:/none"), "the array '/none' is missing"},
        {TRIANGLE_ON("Format='HDF'>medit.mesh:/data0"), "medit.mesh: this is no HDF5 file"},
        {TRIANGLE_ON("Format='HDF'>../samples/meshio.h5:/data0"), "leads out"}};
    require_array_libraries();
    const char *const path = sample_path(pool, "meshio.xdmf");
    Mesh mesh;
    assert_ok(mesh_file_read(pool, path, NULL, &mesh, NULL, error));
    assert_strip_geometry(&mesh);
    assert_boundary(pool, &mesh, "7", 1, (double[]){0, 0.5, 0});
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_fails(read_xdmf(pool, path, cases[i][0], &mesh, error), CAIRN_ERROR_INPUT,
                     cases[i][1]);
    }
    const char *const link = temporary_path(pool, "link.h5");
    assert_int_equal(symlink(sample_path(pool, "meshio.h5"), link), 0);
    assert_fails(read_xdmf(pool, file_beside(pool, link, "own.xdmf", ""),
                           TRIANGLE_ON("Format='HDF'>link.h5:/data0"), &mesh, error),
                 CAIRN_ERROR_INPUT, "leads out");
}

TEST(xdmf_grids_may_be_mixed_pieces_or_steps_in_time) {
    Mesh mesh;
    assert_ok(read_xdmf(
        pool, "mixed",
        GRID(HOUSE CELLS("Mixed", "3 5 0 1 2 4 3  4 1 5 2  2 3 0 1 5  1 1 4") TAGS("1 2 7 9")),
        &mesh, error));
    assert_close(region_measure(pool, &mesh, "1"), 3, 1e-15);
    assert_boundary(pool, &mesh, "7", 2, (double[]){2, 0, 0});
    assert_ok(read_xdmf(pool, "pieces",
                        "<Grid GridType='Collection' CollectionType='Temporal'>"
                        "<Grid GridType='Collection'>" TRIANGLE_ON(">0 0 1 0 9 9 0 1")
                            TRIANGLE_ON(">5 0 7 0 9 9 5 1") "</Grid>" TRIANGLE_ON(">") "</Grid>",
                        &mesh, error));
    assert_close(mesh_total_measure(&mesh), 1.5, 1e-15);
    assert_ok(read_xdmf(pool, "polyhedron",
                        GRID("<Geometry Type='X_Y_Z'><DataItem>0 1 0 0</DataItem><DataItem>0 0 2 0"
                             "</DataItem><DataItem>0 0 0 3</DataItem></Geometry>" CELLS(
                                 "Mixed", "16 4  3 0 1 2  3 0 1 3  3 1 2 3  3 2 0 3")),
                        &mesh, error));
    assert_close(mesh_total_measure(&mesh), 1, 1e-15);
    const char *const raw = temporary_file(pool, "raw", "skip\0\0\0\0\0\3\0\0\0\7\0\7\0\0\0\2", 20);
    assert_ok(read_xdmf(pool, raw,
                        TRIANGLE_ON("Format='Binary' Dimensions='4 2' NumberType='Int' Seek='4' "
                                    "Precision='2' Endian='Big'>raw"),
                        &mesh, error));
    assert_close(mesh_total_measure(&mesh), 3, 1e-15);
}

TEST(faults_of_an_xdmf_file_are_named) {
    static const char *const cases[][2] = {
        {GRID(HOUSE CELLS("Triangle", "0 1 6")), "bad:2: element 0: it uses node 6"},
        {GRID(HOUSE CELLS("Mixed", "4 0 1 2 5 0 1")), "element 1: the array ends"},
        {GRID(HOUSE CELLS("Triangle", "0 1 2") TAGS("1 2")), "2 values for 1 elements"},
        {GRID(HOUSE CELLS("3DCoRectMesh", "")), "is a structured grid"},
        {TRIANGLE_ON("Dimensions='5 2'>0 0 1 0 9 9 0 1"), "10 values are declared"},
        {GRID("<xi:include href='other.xdmf'/>"), "'other.xdmf' is not included"},
        {GRID("<Topology Reference='//Topology'/>"), "go round in a circle"},
        {GRID("<Topology Reference='/Xdmf/Grid'/>"), "leads to nothing"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_fails(read_xdmf(pool, "bad", cases[i][0], &(Mesh){0}, error), CAIRN_ERROR_INPUT,
                     cases[i][1]);
    }
    static const char *const entities[] = {"<!DOCTYPE Xdmf [<!ENTITY a 'b'>]><Xdmf/>",
                                           "<!DOCTYPE Xdmf SYSTEM 'Xdmf.dtd'><Xdmf>&a;</Xdmf>"};
    for (int i = 0; i < COUNT_OF(entities); i++) {
        assert_fails(mesh_file_read(pool, text_file(pool, "bad", entities[i]), NULL, &(Mesh){0},
                                    NULL, error),
                     CAIRN_ERROR_INPUT, "bad:1: entities");
    }
}

/* A library that does what the file's name says. */
static Status misbehave(Pool *pool, void *library, const InputFile *input, void **file,
                        Error *error) {
    *file = library;
    array_library_seal();
    REQUIRE(open("/dev/null", O_RDONLY) < 0, CAIRN_ERROR_INPUT, "a file was opened");
    if (strcmp(input->path, "crash") == 0) {
        abort();
    }
    for (volatile bool loops = strcmp(input->path, "loop") == 0; loops;) {
    }
    char *memory = NULL;
    ALLOCATE(pool, memory, 1 << 30);
    return CAIRN_OK;
}

TEST(a_library_cannot_take_the_caller_with_it) {
    const ArrayLibrary library = {"test", "/libm.so.6", .open = misbehave};
    ArrayStore *store = NULL;
    assert_fails(array_store_open(pool, &library, &(InputFile){.path = "crash"}, &store, error),
                 CAIRN_ERROR_INPUT, "the test library crashes");
    assert_fails(array_store_open(pool, &library, &(InputFile){.path = "loop"}, &store, error),
                 CAIRN_ERROR_INPUT, "the test library makes no progress");
    assert_int_not_equal(
        array_store_open(pool, &library, &(InputFile){.path = "grow"}, &store, error), CAIRN_OK);
    assert_fails(array_store_open(pool, &(ArrayLibrary){"test", .path = "/libabsent.so"},
                                  &(InputFile){0}, &store, error),
                 CAIRN_ERROR_INPUT, "needs the test library, which must be installed");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exodus_sides_are_numbered_as_its_library_does),
        cmocka_unit_test(an_exodus_block_of_facets_does_not_join_the_side_set_of_its_number),
        cmocka_unit_test(faults_of_an_exodus_mesh_are_named),
        cmocka_unit_test(exodus_files_give_their_names_in_either_container_and_under_any_name),
        cmocka_unit_test(xdmf_arrays_come_from_hdf5_files_beside_it_and_from_no_others),
        cmocka_unit_test(xdmf_grids_may_be_mixed_pieces_or_steps_in_time),
        cmocka_unit_test(faults_of_an_xdmf_file_are_named),
        cmocka_unit_test(a_library_cannot_take_the_caller_with_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
