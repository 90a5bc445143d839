#include "io/input_file.h"
#include "io/mesh_file.h"
#include "support/command.h"

#include <cairn/agglomerate.h>

#include <math.h>
#include <string.h>

/* Four squares in a row, listed out of order; the one on the right is a region of its own. */
static const char strip[] = "MeshVersionFormatted 2\nDimension 2\nVertices 10\n"
                            "0 0 0\n1 0 0\n2 0 0\n3 0 0\n4 0 0\n0 1 0\n1 1 0\n2 1 0\n3 1 0\n4 1 0\n"
                            "Quadrilaterals 4\n3 4 9 8 1\n1 2 7 6 1\n4 5 10 9 2\n2 3 8 7 1\nEnd\n";

static const char *text_file(Pool *pool, const char *name, const char *text) {
    return temporary_file(pool, name, text, strlen(text));
}

static const char *contents(Pool *pool, const char *path, Error *error) {
    InputFile file;
    assert_ok(input_file_load(pool, path, &file, error));
    return file.bytes;
}

TEST(labels_come_in_file_order) {
    const char *const out = temporary_path(pool, "labels.txt");
    const json_t *const records =
        cairn_records(pool, "agglomerate %s --parts 2 --mix-regions --levels 2 --out %s",
                      text_file(pool, "strip.mesh", strip), out);
    assert_int_equal(number_in(records, 0, "mixed"), 1);
    assert_int_equal(number_in(records, 0, "edge_cut"), 1);
    assert_int_equal(number_in(records, 1, "agglomerates"), 1);
    const char *const text = contents(pool, out, error);
    assert_string_equal(text, text[0] == '0' ? "0 0\n1 0\n0 0\n1 0\n" : "1 0\n0 0\n1 0\n0 0\n");
}

TEST(a_request_that_cannot_be_met_is_explained) {
    static const char *const cases[][2] = {{"--parts 1", "2 connected pieces"},
                                           {"--parts 9", "only 4 cells"},
                                           {"--diameter 1", "single cells exceed"},
                                           {"--size 3 --levels 4", "nothing more can be joined"}};
    const char *const mesh = text_file(pool, "strip.mesh", strip);
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const CommandResult result = run_cairn(pool, "agglomerate %s %s", mesh, cases[i][0]);
        assert_int_equal(result.exit_status, 0);
        assert_non_null(strstr(result.err, cases[i][1]));
    }
}

TEST(a_users_labels_are_measured_as_they_are) {
    const json_t *const records = cairn_records(
        pool, "agglomerate %s --labels %s --levels all --mix-regions",
        text_file(pool, "strip.mesh", strip), text_file(pool, "own.txt", "70\n-3\n-3\n70\n"));
    assert_int_equal(number_in(records, 0, "disconnected"), 1);
    assert_int_equal(number_in(records, 0, "edge_cut"), 2);
    assert_int_equal(number_in(records, 1, "agglomerates"), 1);
}

TEST(bad_options_and_labels_are_refused) {
    static const char *const options[][2] = {{"--size 4 --parts 2", "cannot be combined"},
                                             {"--size 0", "--size"},
                                             {"--levels many", "nor 'all'"},
                                             {"--out a.png", "does not end in"},
                                             {"--weights kappa", "need --kappa"},
                                             {"--kappa glass=2", "glass"},
                                             {"--view surface", "needs --out"},
                                             {"--factor 3", "needs --levels"},
                                             {"--box 2,2", "cannot be combined with the file"},
                                             {"--matrix A.mtx", "no cells"},
                                             {"--partitioner round", "geometric"},
                                             {"--pc amg", "takes no agglomerates"},
                                             {"--rtol 1e-3", "needs a solver"},
                                             {"--size 2 --labels own.txt", "cannot be combined"}};
    static const char *const labels[][2] = {{"1\n2\n", "2 lines of labels"},
                                            {"1\n2\n2.5\n1\n", "row 3"},
                                            {"1 1\n2\n2\n1\n", "lines differ"},
                                            {"1 1\n2 1\n2 2\n1 1\n", "must nest"}};
    const char *const mesh = text_file(pool, "strip.mesh", strip);
    for (int i = 0; i < COUNT_OF(options); i++) {
        assert_refused(pool, options[i][1], "agglomerate %s %s", mesh, options[i][0]);
    }
    for (int i = 0; i < COUNT_OF(labels); i++) {
        assert_refused(pool, labels[i][1], "agglomerate %s --labels %s", mesh,
                       text_file(pool, "own.txt", labels[i][0]));
    }
    assert_refused(pool, "no mesh is given", "agglomerate --size %d", 4);
    const char *const named_vtu = text_file(pool, "strip.vtu", strip);
    assert_refused(pool, "would overwrite", "agglomerate %s --out-mesh %s", named_vtu, named_vtu);
}

TEST(the_polygon_mesh_reads_back) {
    const char *const out = temporary_path(pool, "polygons.vtu");
    cairn_records(pool, "agglomerate %s --refine 2 --parts 7 --out-mesh %s",
                  text_file(pool, "strip.mesh", strip), out);
    Mesh mesh;
    assert_ok(mesh_file_read(pool, out, NULL, &mesh, NULL, error));
    assert_int_equal(mesh.cell_count, 7);
    assert_int_equal(mesh.region_count, 2);
    double area = 0;
    for (Index cell = 0; cell < mesh.cell_count; cell++) {
        area += mesh_cell_measure(&mesh, cell);
    }
    assert_close(area, 4, 1e-14);
    assert_int_equal(number_in(cairn_records(pool, "agglomerate %s --parts 3", out), 0, "mixed"),
                     0);
}

TEST(a_folded_mesh_gives_sound_polygons) {
    static const char fold[] = "MeshVersionFormatted 2\nDimension 2\nVertices 4\n"
                               "0 0 0\n4 0 0\n2 4 0\n2 1 0\nTriangles 2\n1 2 3 1\n2 1 4 1\nEnd\n";
    const char *const out = temporary_path(pool, "polygons.vtu");
    cairn_records(pool, "agglomerate %s --out-mesh %s", text_file(pool, "fold.mesh", fold), out);
    assert_close(number_in(cairn_records(pool, "info %s", out), 0, "measure"), 8 + 2, 1e-14);
}

TEST(the_inscribed_ball_lies_inside_a_concave_cell) {
    static const char hook[] = "# vtk DataFile Version 2.0\nL\nASCII\nDATASET UNSTRUCTURED_GRID\n"
                               "POINTS 6 double\n0 0 0 20 0 0 20 1 0 1 1 0 1 20 0 0 20 0\n"
                               "CELLS 1 7\n6 0 1 2 3 4 5\nCELL_TYPES 1\n7\n";
    const json_t *const records =
        cairn_records(pool, "agglomerate %s", text_file(pool, "hook.vtk", hook));
    /* The arms are 1 wide, and the ball in the corner is 1.172 across. */
    assert_between(number_in(records, 0, "inscribed_max") * number_in(records, 0, "diameter_max"),
                   0.999, 1.172);
}

TEST(the_seed_alone_decides_the_outputs) {
    static const char *const runs[] = {"--seed 1 --threads 1", "--seed 1 --threads 3", "--seed 2"};
    const char *texts[3];
    for (int i = 0; i < COUNT_OF(runs); i++) {
        const char *const out = temporary_path(pool, "part.svg");
        cairn_records(pool, "agglomerate %s --size 50 %s --out %s --out %s.vtu --out-mesh %s2.vtu",
                      source_path(pool, "data/meshes/part.msh"), runs[i], out, out, out);
        texts[i] = contents(pool, out, error);
    }
    assert_true(strcmp(texts[0], texts[1]) == 0);
    assert_true(strcmp(texts[0], texts[2]) != 0);
}

TEST(the_mesh_comes_as_for_every_other_command) {
    const char *const mesh = text_file(pool, "strip.mesh", strip);
    assert_int_equal(
        number_in(cairn_records(pool, "agglomerate --mesh %s --refine 1 --size 1", mesh), 0,
                  "agglomerates"),
        16);
    static const struct {
        const char *problem;
        int cells;
    } cases[] = {{"--box 5,3", 30},
                 {"--box 2,3,1 --space q1 --refine 1", 48},
                 {"--problem interface-circle --refine 1", 512},
                 {"--problem checkerboard --box 6,6", 72}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const json_t *const records =
            cairn_records(pool, "agglomerate %s --parts 1", cases[i].problem);
        assert_int_equal(number_in(records, 0, "cells_max"), cases[i].cells);
    }
}

TEST(a_comparison_has_the_iterations_that_solve_takes) {
    static const char problem[] = "--box 24,24 --space dg1 --threads 1";
    static const char *const names[] = {"geometric", "bisection"};
    const char *const stem = temporary_path(pool, "parts");
    const json_t *const records = cairn_records(
        pool, "agglomerate %s --size 18 --partitioner %s --partitioner %s --out %s.txt", problem,
        names[0], names[1], stem);
    assert_int_equal(json_array_size(records), 2);
    assert_close(number_in(records, 0, "compactness_min"), M_PI / 4, 1e-13);
    for (size_t i = 0; i < 2; i++) {
        const json_t *const solved = cairn_records(pool, "solve %s --pc agglom-sa:labels=%s-%s.txt",
                                                   problem, stem, names[i]);
        assert_string_equal(text_in(records, i, "partitioner"), names[i]);
        assert_string_equal(text_in(records, i, "status"), "converged");
        assert_int_equal(number_in(records, i, "iterations"), number_in(solved, 0, "iterations"));
    }
    /* A partitioner beside a file makes as many agglomerates as that has. */
    const json_t *const beside = cairn_records(
        pool, "agglomerate %s --partitioner kway --labels %s-geometric.txt", problem, stem);
    assert_int_equal(number_in(beside, 0, "agglomerates"), 64);
    assert_string_equal(text_in(beside, 1, "partitioner"), "labels1");
    assert_int_equal(number_in(beside, 1, "iterations"), number_in(records, 0, "iterations"));
    /* With levels to add, it continues the file instead. */
    const json_t *const above = cairn_records(
        pool, "agglomerate %s --partitioner geometric --labels %s-geometric.txt --levels 2",
        problem, stem);
    assert_int_equal(json_array_size(above), 2);
    assert_close(number_in(above, 1, "compactness_min"), M_PI / 4, 1e-13);
}

TEST(a_caller_gets_the_labels_of_each_record) {
    const double points[] = {0, 0, 1, 0, 2, 0, 3, 0, 4, 0, 0, 1, 1, 1, 2, 1, 3, 1, 4, 1};
    const int32_t squares[] = {0, 1, 6, 5, 1, 2, 7, 6, 2, 3, 8, 7, 3, 4, 9, 8};
    const CairnMeshArrays mesh = {.dim = 2,
                                  .vertex_count = 10,
                                  .coordinates = points,
                                  .cell_corners = 4,
                                  .cell_count = 4,
                                  .cells = squares};
    const char *const own = text_file(pool, "own.txt", "5\n7\n7\n7\n");
    CairnOptions *options = NULL;
    CairnRecords *records = NULL;
    assert_ok(cairn_agglomerate_options(&options, error));
    assert_ok(cairn_records_create(&records, error));
    assert_ok(cairn_options_set(options, "labels", own, error));
    assert_ok(cairn_options_set(options, "partitioner", "geometric", error));
    assert_ok(cairn_options_set(options, "partitioner", "fast", error));
    int32_t labels[9] = {[8] = -1};
    assert_ok(cairn_agglomerate_mesh(&mesh, options, 2, labels, records, error));
    assert_memory_equal(labels, ((const int32_t[]){0, 1, 1, 1, 0, 0, 1, 1, -1}), sizeof labels);
    assert_ok(cairn_options_set(options, "box", "2,1", error));
    assert_fails(cairn_agglomerate_mesh(&mesh, options, 2, labels, records, error),
                 CAIRN_ERROR_INPUT, "given as arrays");
    assert_ok(cairn_agglomerate(NULL, options, records, error));
    assert_int_equal(cairn_records_count(records), 6);
    cairn_records_destroy(&records);
    cairn_options_destroy(&options);
}

TEST(polygons_are_compared_without_a_solver) {
    const char *const polygons = temporary_path(pool, "polygons.vtu");
    cairn_records(pool, "agglomerate --box 9,9 --out-mesh %s", polygons);
    const CommandResult result =
        run_cairn(pool, "agglomerate %s --partitioner fast --partitioner compact", polygons);
    assert_int_equal(result.exit_status, 0);
    assert_non_null(strstr(result.err, "no solver is run"));
    assert_refused(pool, "need nodal elements", "agglomerate %s --pc agglom-sa", polygons);
}

TEST(the_default_is_compact_on_foreign_meshes) {
    static const struct {
        const char *file;
        int size;
        double mean;
        double worst; /* that of the fast partitioner */
    } cases[] = {{"trials/meshes/grid32.vtu", 16, 0.75, 0.327},
                 {"corpus/meshes/triangle_greenland.ele", 16, 0.66, 0.297},
                 {"corpus/meshes/sfepy_cube_cylinder.mesh", 40, 0.685, 0.464}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const json_t *const records = cairn_records(
            pool, "agglomerate %s --size %d", shared_path(pool, cases[i].file), cases[i].size);
        assert_between(number_in(records, 0, "compactness_mean"), cases[i].mean, 1);
        assert_between(number_in(records, 0, "compactness_min"), cases[i].worst, 1);
        assert_between(number_in(records, 0, "balance_max"), 1, 1.5);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(labels_come_in_file_order),
        cmocka_unit_test(a_request_that_cannot_be_met_is_explained),
        cmocka_unit_test(a_users_labels_are_measured_as_they_are),
        cmocka_unit_test(bad_options_and_labels_are_refused),
        cmocka_unit_test(the_polygon_mesh_reads_back),
        cmocka_unit_test(a_folded_mesh_gives_sound_polygons),
        cmocka_unit_test(the_inscribed_ball_lies_inside_a_concave_cell),
        cmocka_unit_test(the_seed_alone_decides_the_outputs),
        cmocka_unit_test(the_mesh_comes_as_for_every_other_command),
        cmocka_unit_test(a_comparison_has_the_iterations_that_solve_takes),
        cmocka_unit_test(a_caller_gets_the_labels_of_each_record),
        cmocka_unit_test(polygons_are_compared_without_a_solver),
        cmocka_unit_test(the_default_is_compact_on_foreign_meshes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
