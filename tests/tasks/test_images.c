/* Images and --remove through the command, and agglomerates that are read back. */
#include "support/command.h"

#include <stdio.h>
#include <string.h>

#define ALONG_X "--source 0 --dirichlet xmin=1 --dirichlet xmax=0 --threads 1 --rtol 1e-11"

enum { HEADER = 128, MOST_VOXELS = 128 };

/* An array of bytes from its digits, x fastest. */
static const char *npy_file(Pool *pool, const char *shape, const char *digits) {
    char bytes[HEADER + MOST_VOXELS];
    const int length =
        sprintf(bytes, "\x93NUMPY\x01%c%c%c{'descr': '|u1', 'fortran_order': False, 'shape': (%s)}",
                0, HEADER - 10, 0, shape);
    memset(bytes + length, ' ', HEADER - length);
    size_t size = HEADER;
    for (const char *c = digits; *c != '\0'; c++) {
        bytes[size] = (char)(*c - '0');
        size += *c != ' ';
    }
    return temporary_file(pool, "image", bytes, size);
}

static double conductivity(const json_t *records) {
    return number_in(records, 0, "effective_conductivity");
}

TEST(layers_of_an_image_conduct_in_series_and_in_parallel) {
    const char *const series = npy_file(pool, "2, 2, 3", "124 124 124 124");
    const char *const parallel = npy_file(pool, "3, 2, 2", "1111 2222 4444");
    assert_close(conductivity(cairn_records(pool, "solve --kappa-file %s " ALONG_X, series)),
                 12.0 / 7, 1e-9);
    assert_close(
        conductivity(cairn_records(
            pool,
            "solve --mesh %s --kappa 2=2 --kappa 4=4 --space q1 --extent 0,5,0,2,0,3 " ALONG_X,
            parallel)),
        7.0 / 3, 1e-9);
    assert_refused(pool, "3 x 2 x 2 voxels", "solve --box 2,2,3 --kappa-file %s", series);
    const char *const image = source_path(pool, "tests/io/samples/image_cells_lz4.vti");
    const char *const array = source_path(pool, "tests/io/samples/image_fortran.npy");
    assert_close(conductivity(cairn_records(pool, "solve --kappa-file %s:phase " ALONG_X, image)),
                 conductivity(cairn_records(
                     pool, "solve --kappa-file %s --extent 1,3,2,5,3,7 " ALONG_X, array)),
                 1e-12);
    assert_refused(pool, "unknown scalar array 'phaze'", "solve --kappa-file %s:phaze", image);
}

/* Two straight channels, and between them grains that float and touch each other in a corner. */
#define CHANNELS "222222 000000 010300 001000 000000 444444"

TEST(what_remains_conducts_and_floating_grains_carry_nothing) {
    const char *const image = npy_file(pool, "6, 6", CHANNELS);
    const char *const settings[] = {"", "--space q1 --refine 3", "--space dg1 --refine 2",
                                    "--space dg1 --refine 2 --pc amg"};
    for (int i = 0; i < COUNT_OF(settings); i++) {
        assert_close(conductivity(cairn_records(
                         pool, "solve --kappa-file %s --remove 0 %s " ALONG_X, image, settings[i])),
                     1, 1e-8);
    }
    const CommandResult on_ranks = run_on_ranks(
        pool, 2,
        "solve --mesh %s --kappa-file %s --remove 0 --remove 4 --refine 1 --format json " ALONG_X,
        image, image);
    assert_close(conductivity(on_ranks.records), 2.0 / 6, 1e-8);
    const json_t *const info = cairn_records(pool, "info %s --remove 0", image);
    assert_close(number_in(info, 0, "measure"), 15.0 / 36, 1e-14);
    assert_int_equal(number_in(info, 0, "bodies"), 3);
    assert_int_equal(number_in(info, 0, "regions"), 4);
    assert_refused(pool, "--remove can take", "solve --kappa-file %s", image);
    assert_refused(pool, "--remove: unknown region '5'", "info %s --remove 5", image);
    assert_refused(pool, "no cell would be left", "solve --box 2,2 --remove 1");
}

/* The left half of the square remains. With no flux at x = 1/2, u = x (1 - x) / 2. */
TEST(the_new_boundary_has_no_flux_unless_it_is_named) {
    const char *const image = npy_file(pool, "2, 2", "10 10");
    const char *const solve = "solve --space p2 --remove 0 --refine 1 --pc cholmod --mesh";
    assert_between(
        number_in(cairn_records(
                      pool, "%s %s --exact 'x*(1-x)/2' --dirichlet 'x*(1-x)/2+(x>0.4&&y>0&&y<1)'",
                      solve, image),
                  0, "l2_error"),
        0, 1e-13);
    assert_between(
        number_in(cairn_records(
                      pool, "%s %s --exact 'x*(0.5-x)/2' --dirichlet xmin=0 --dirichlet removed=0",
                      solve, image),
                  0, "l2_error"),
        0, 1e-13);
    assert_refused(pool, "unknown boundary 'xmax'", "%s %s --dirichlet xmax=0", solve, image);
}

TEST(polyhedra_keep_their_faces_and_tags_when_others_are_removed) {
    const json_t *const info = cairn_records(pool, "info %s --remove 1",
                                             source_path(pool, "tests/io/samples/polyhedra.vtu"));
    assert_string_equal(text_in(info, 0, "shape"), "polyhedron");
    assert_string_equal(text_in(info, 0, "boundary_tags"), "7, 8 (removed)");
    assert_close(number_in(info, 0, "measure"), 5, 1e-14);
    assert_int_equal(number_in(info, 0, "boundary_facets"), 13);
}

/* The outer region is one agglomerate with a hole or a cavity, and the inner one fills it. */
TEST(agglomerates_with_holes_read_back_and_agglomerate_again) {
    const char *const images[] = {npy_file(pool, "3, 3", "111 121 111"),
                                  npy_file(pool, "3, 3, 3", "111111111 111121111 111111111")};
    for (int i = 0; i < COUNT_OF(images); i++) {
        const char *const first = temporary_path(pool, "first.vtu");
        const char *const second = temporary_path(pool, "second.vtu");
        cairn_records(pool, "agglomerate %s --parts 2 --out-mesh %s", images[i], first);
        const json_t *const ring = cairn_records(pool, "info %s --remove 2", first);
        assert_int_equal(number_in(ring, 0, "cells"), 1);
        assert_int_equal(number_in(ring, 0, "folded_facets"), 0);
        assert_close(number_in(ring, 0, "measure"), i == 0 ? 8.0 / 9 : 26.0 / 27, 1e-14);
        cairn_records(pool, "agglomerate %s --parts 1 --mix-regions --out-mesh %s --out %s", first,
                      second, temporary_path(pool, "picture.svg"));
        assert_close(number_in(cairn_records(pool, "info %s", second), 0, "measure"), 1, 1e-14);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(layers_of_an_image_conduct_in_series_and_in_parallel),
        cmocka_unit_test(what_remains_conducts_and_floating_grains_carry_nothing),
        cmocka_unit_test(the_new_boundary_has_no_flux_unless_it_is_named),
        cmocka_unit_test(polyhedra_keep_their_faces_and_tags_when_others_are_removed),
        cmocka_unit_test(agglomerates_with_holes_read_back_and_agglomerate_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
