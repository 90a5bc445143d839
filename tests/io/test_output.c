#include "io/files.h"

#include "core/output_file.h"
#include "io/formats/vtu_writer.h"
#include "io/vtk/vtu_data.h"

#include <dirent.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

static void assert_holds(Pool *pool, const char *path, const char *text, Error *error) {
    InputFile file;
    assert_ok(input_file_load(pool, path, &file, error));
    assert_string_equal(file.bytes, text);
}

static void assert_alone_in_folder(Pool *pool, const char *path, Error *error) {
    char *folder = NULL;
    assert_ok(text_copy(pool, path, strrchr(path, '/') - path, &folder, error));
    DIR *const listing = opendir(folder);
    int entries = 0;
    while (readdir(listing) != NULL) {
        entries++;
    }
    closedir(listing);
    assert_int_equal(entries, 3); /* with . and .. */
}

TEST(an_existing_file_survives_until_the_commit) {
    const char *const path = text_file(pool, "result", "old");
    Pool abandoned = {0};
    OutputFile *file = NULL;
    assert_ok(output_file_open(&abandoned, path, &file, error));
    output_file_print(file, "new");
    pool_release(&abandoned);
    assert_ok(output_file_check(path, error));
    assert_holds(pool, path, "old", error);
    assert_ok(output_file_open(pool, path, &file, error));
    output_file_print(file, "%.1f", 2.5);
    assert_ok(output_file_commit(file, error));
    assert_holds(pool, path, "2.5", error);
    assert_alone_in_folder(pool, path, error);
}

TEST(a_failed_write_is_reported_and_changes_nothing) {
    const char *const path = text_file(pool, "result", "old");
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){4, usual.rlim_max});
    const Status status = output_file_save(path, "too long", 8, error);
    setrlimit(RLIMIT_FSIZE, &usual);
    assert_fails(status, CAIRN_ERROR_OUTPUT, "too large");
    assert_holds(pool, path, "old", error);
    assert_alone_in_folder(pool, path, error);
    assert_fails(output_file_check(temporary_path(pool, "no/folder"), error), CAIRN_ERROR_OUTPUT,
                 "no/folder': No such");
}

TEST(links_permissions_and_pipes_are_kept) {
    const char *const target = text_file(pool, "target", "old");
    const char *const link = temporary_path(pool, "link");
    assert_int_equal(chmod(target, 0600), 0);
    assert_int_equal(symlink(target, link), 0);
    assert_ok(output_file_save(link, "new", 3, error));
    assert_holds(pool, target, "new", error);
    struct stat about;
    assert_int_equal(stat(target, &about), 0);
    assert_int_equal(about.st_mode & 0777, 0600);

    int ends[2];
    assert_int_equal(pipe(ends), 0);
    Text name = {.pool = pool};
    assert_ok(text_append(&name, error, "/dev/fd/%d", ends[1]));
    assert_ok(output_file_save(name.chars, "piped", 5, error));
    close(ends[1]);
    name.length = 0;
    assert_ok(text_append(&name, error, "/dev/fd/%d", ends[0]));
    assert_holds(pool, name.chars, "piped", error);
    close(ends[0]);
}

TEST(a_written_mesh_reads_back_in_file_order) {
    Mesh mesh;
    Mesh read;
    assert_ok(
        mesh_file_read(pool, source_path(pool, "data/meshes/part.msh"), NULL, &mesh, NULL, error));
    double *const parity = NEW_ARRAY(double, mesh.cell_count);
    for (Index cell = 0; cell < mesh.cell_count; cell++) {
        parity[cell] = mesh_file_cell(&mesh, cell) % 2;
    }
    const VtuArray array = {.name = "a <\"&\"> b", .reals = parity};
    const char *const path = temporary_path(pool, "part.vtu");
    assert_ok(vtu_write_mesh(path, &mesh,
                             &(VtuFields){.cell_arrays = &array, .cell_array_count = 1}, error));
    assert_ok(mesh_file_read(pool, path, NULL, &read, NULL, error));
    assert_int_equal(read.cell_count, mesh.cell_count);
    assert_close(region_measure(pool, &read, "2"), region_measure(pool, &mesh, "2"), 1e-13);
    assert_ok(mesh_file_read(pool, path, array.name, &read, NULL, error));
    double *const measure = NEW_ARRAY(double, mesh.cell_count);
    for (Index cell = 0; cell < mesh.cell_count; cell++) {
        measure[mesh_file_cell(&mesh, cell)] = mesh_cell_measure(&mesh, cell);
    }
    for (Index cell = 0; cell < read.cell_count; cell++) {
        assert_int_equal(mesh_cell_region(&read, cell), mesh_file_cell(&read, cell) % 2);
        assert_close(mesh_cell_measure(&read, cell), measure[mesh_file_cell(&read, cell)], 1e-12);
    }
}

static void assert_array(Pool *pool, const InputFile *file, const char *name, int bytes,
                         const double *expected, Offset count, Error *error) {
    Scanner scanner = scan_start(file, "");
    scanner.cursor = strchr(strstr(file->bytes, name), '>') + 1;
    scanner.big_endian = HOST_IS_BIG_ENDIAN;
    const VtuLayout layout = {name, {NUMBER_SIGNED, bytes}, ENCODING_BASE64, 8, COMPRESSOR_NONE};
    double *values = NULL;
    assert_ok(vtu_data_read(pool, &scanner, &layout, &count, &values, error));
    assert_memory_equal(values, expected, count * sizeof *values);
}

TEST(polyhedra_are_written_by_their_faces_smallest_first) {
    /* A pyramid, and a tetrahedron on one of its sides. */
    const VtuGrid grid = {.dim = 3,
                          .point_count = 6,
                          .coordinates =
                              (double[]){0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 0, 0, 1, 0, -1, 0},
                          .cell_count = 2,
                          .cell_start = (Offset[]){0, 5, 9},
                          .face_start = (Offset[]){0, 4, 7, 10, 13, 16, 19, 22, 25, 28},
                          .connectivity = (Index[]){0, 3, 2, 1, 0, 1, 4, 1, 2, 4, 2, 3, 4, 3,
                                                    0, 4, 0, 4, 1, 0, 1, 5, 1, 4, 5, 4, 0, 5}};
    const VtuArray array = {.name = "which", .integers = (Index[]){10, 11}};
    const char *const path = temporary_path(pool, "a.vtu");
    InputFile file;
    assert_ok(
        vtu_write(path, &grid, &(VtuFields){.cell_arrays = &array, .cell_array_count = 1}, error));
    assert_ok(input_file_load(pool, path, &file, error));
    assert_array(pool, &file, "which", 4, (double[]){11, 10}, 2, error);
    assert_array(pool, &file, "connectivity", 4, (double[]){0, 4, 1, 5, 0, 3, 2, 1, 4}, 9, error);
    assert_array(pool, &file, "faceoffsets", 8, (double[]){17, 39}, 2, error);
    const double faces[] = {4, 3, 0, 4, 1, 3, 0, 1, 5, 3, 1, 4, 5, 3, 4, 0, 5, 5, 4, 0,
                            3, 2, 1, 3, 0, 1, 4, 3, 1, 2, 4, 3, 2, 3, 4, 3, 3, 0, 4};
    assert_array(pool, &file, "faces", 4, faces, COUNT_OF(faces), error);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_existing_file_survives_until_the_commit),
        cmocka_unit_test(a_failed_write_is_reported_and_changes_nothing),
        cmocka_unit_test(links_permissions_and_pipes_are_kept),
        cmocka_unit_test(a_written_mesh_reads_back_in_file_order),
        cmocka_unit_test(polyhedra_are_written_by_their_faces_smallest_first),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
