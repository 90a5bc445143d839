#include "linalg/kernels/stencil.h"
#include "linalg/packed.h"
#include "linalg/random_matrices.h"
#include "linalg/vector.h"
#include "support/testing.h"

static const Index offsets[] = {1, 17, 90, 16, 18, 73, 74, 89, 91, 106, 107, 108, 72};

/* The three results of a kernel for one input, and the energy, one after another. */
static double *run_kernel(Pool *pool, Error *error, const Kernel *kernel, Index rows) {
    Random random = {3};
    const double *const b = seeded_vector(pool, &random, rows);
    double *const results = seeded_vector(pool, &random, 4 * rows + 1);
    kernel->call->forward(kernel->state, b, results, results + rows);
    kernel->call->backward(kernel->state, b, results + 2 * rows, NEW_ARRAY(double, rows));
    results[4 * rows] = kernel->call->multiply(kernel->state, b, results + 3 * rows) / rows;
    return results;
}

static void assert_matches_plain(Pool *pool, Error *error, const KernelSource *source,
                                 const Kernel *kernel) {
    const Index rows = source->range.end - source->range.begin;
    KernelSource swept = *source;
    swept.block_size = source->by_points ? 1 : source->block_size;
    Kernel plain;
    assert_ok(kernel_create_plain(pool, &swept, &plain, error));
    assert_between(relative_gap(4 * rows + 1, run_kernel(pool, error, kernel, rows),
                                run_kernel(pool, error, &plain, rows)),
                   0, 1e-13);
}

/* With the loops that this processor has picked, and with those that any can run. */
static void assert_stencil_matches_plain(Pool *pool, Error *error, const KernelSource *source,
                                         const Kernel *kernel) {
    assert_non_null(kernel->state);
    assert_matches_plain(pool, error, source, kernel);
    Stencil stencil = *(const Stencil *)kernel->state;
    stencil.loops = stencil_loops_narrow();
    assert_matches_plain(pool, error, source, &(Kernel){.call = kernel->call, .state = &stencil});
}

TEST(stencils_match_the_plain_kernel) {
    Random random = {1};
    for (int bands = 1; bands <= COUNT_OF(offsets); bands++) {
        /* The shortest range has no row whose neighbours all exist. */
        for (Index rows = 170; rows < 2000; rows *= 7) {
            const Csr matrix = seeded_banded(pool, &random, rows + 20, offsets, bands, 0);
            const KernelSource source = {&matrix, {9, rows + 9}, 1, NULL, false};
            Kernel kernel;
            assert_ok(kernel_create_stencil(pool, &source, &kernel, error));
            assert_stencil_matches_plain(pool, error, &source, &kernel);
        }
    }
}

TEST(a_stencil_finds_a_band_that_its_sample_missed) {
    Random random = {2};
    const Index rare[] = {1, 40, 9997};
    const Csr matrix = seeded_banded(pool, &random, 10000, rare, COUNT_OF(rare), 0);
    const KernelSource source = {&matrix, {0, matrix.rows}, 1, NULL, false};
    Kernel kernel;
    assert_ok(kernel_create_stencil(pool, &source, &kernel, error));
    assert_matches_plain(pool, error, &source, &kernel);
}

/* Lines of this length, whose values differ between a few layers, and within the lines of one. */
static void repeat_lines(Csr *matrix, Index length) {
    Offset kept = 0;
    for (Index i = 0; i < matrix->rows; i++) {
        const Offset begin = matrix->row_start[i];
        const Index layer = i / 4777;
        matrix->row_start[i] = kept;
        for (Offset k = begin; k < matrix->row_start[i + 1]; k++) {
            const Index j = matrix->column[k];
            matrix->column[kept] = j;
            matrix->value[kept] =
                j == i ? 9 + layer : 1.0 / (j - i) / (1 + (layer == 1) * (i % length % 3));
            kept += abs(j - i) != 1 || j / length == i / length;
        }
    }
    matrix->row_start[matrix->rows] = kept;
}

TEST(runs_match_the_plain_kernel) {
    enum { ROWS = 12000 };
    Random random = {9};
    bool *const detached = NEW_ARRAY(bool, ROWS);
    for (Index i = 0; i < 300; i++) {
        detached[i] = i % 5 != 0;
    }
    for (int bands = 1; bands <= COUNT_OF(offsets); bands++) {
        Csr matrix = seeded_banded(pool, &random, ROWS, offsets, bands, 0);
        const KernelSource source = {&matrix, {5, ROWS - 9}, 1, bands % 2 ? detached : NULL, false};
        Kernel kernel;
        assert_ok(kernel_create_runs(pool, &source, &kernel, error));
        assert_null(kernel.state);
        repeat_lines(&matrix, 3 + 15 * bands);
        assert_ok(kernel_create_runs(pool, &source, &kernel, error));
        assert_stencil_matches_plain(pool, error, &source, &kernel);
    }
}

TEST(stencils_take_grids_narrower_than_a_vector) {
    Random random = {10};
    for (Index width = 2; width <= 9; width++) {
        const Csr matrix = seeded_banded(pool, &random, 300, (Index[]){1, width}, 2, 0);
        const KernelSource source = {&matrix, {0, matrix.rows}, 1, NULL, false};
        Kernel kernel;
        assert_ok(kernel_create_stencil(pool, &source, &kernel, error));
        assert_stencil_matches_plain(pool, error, &source, &kernel);
    }
}

/* Stores zeros wherever a block is only partly there. */
static Csr with_whole_blocks(Pool *pool, Error *error, const Csr *matrix, int size) {
    const Offset count = csr_entries(matrix) * size * size;
    Index *const row = NEW_ARRAY(Index, count);
    Index *const column = NEW_ARRAY(Index, count);
    double *const value = NEW_ARRAY(double, count);
    Offset filled = 0;
    for (Index i = 0; i < matrix->rows; i++) {
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            const Index j = matrix->column[k];
            for (int place = 0; place < size * size; place++, filled++) {
                row[filled] = i - i % size + place / size;
                column[filled] = j - j % size + place % size;
                value[filled] = row[filled] == i && column[filled] == j ? matrix->value[k] : 0;
            }
        }
    }
    Csr whole;
    assert_ok(csr_from_triplets(pool, matrix->rows, matrix->rows, count, row, column, value, &whole,
                                error));
    return whole;
}

TEST(triangles_match_the_plain_kernel_at_every_block_size) {
    Random random = {4};
    const Csr matrix = seeded_banded(pool, &random, 600, offsets, 4, 30);
    const int sizes[] = {1, 3, 4, 6, 10};
    for (int k = 0; k < COUNT_OF(sizes); k++) {
        KernelSource source = {&matrix, {60, 540}, sizes[k], NULL, false};
        Kernel kernel;
        assert_ok(kernel_create_triangle(pool, &source, &kernel, error));
        assert_int_equal(kernel.state != NULL, sizes[k] == 1);
        const Csr whole = with_whole_blocks(pool, error, &matrix, sizes[k]);
        source.matrix = &whole;
        assert_ok(kernel_create_triangle(pool, &source, &kernel, error));
        assert_matches_plain(pool, error, &source, &kernel);
        source.by_points = true;
        assert_ok(kernel_create_triangle(pool, &source, &kernel, error));
        assert_matches_plain(pool, error, &source, &kernel);
    }
}

/* For any order of the rows, Gauss-Seidel leaves a true residual, its two sweeps are adjoint, and
 * the solution is a fixed point. */
static void check_sweeps(Pool *pool, Error *error, const Csr *matrix, const Packed *packed) {
    Random random = {6};
    const Index rows = matrix->rows;
    const double *const u = seeded_vector(pool, &random, rows);
    double *const b = NEW_ARRAY(double, rows);
    double *const x = NEW_ARRAY(double, rows);
    double *const r = NEW_ARRAY(double, rows);
    csr_multiply(matrix, u, b);
    assert_close(packed_multiply(packed, u, x), vector_dot(rows, u, b), 1e-12);
    assert_between(relative_gap(rows, x, b), 0, 1e-14);

    packed_forward(packed, b, x, r);
    const double forward_product = vector_dot(rows, u, x);
    csr_multiply_add(matrix, x, r);
    assert_between(relative_gap(rows, r, b), 0, 1e-14);
    vector_zero(rows, x);
    packed_backward(packed, u, x, r);
    assert_close(vector_dot(rows, b, x), forward_product, 1e-12);

    vector_copy(rows, u, x);
    packed_backward(packed, b, x, r);
    assert_between(relative_gap(rows, x, u), 0, 1e-13);
}

TEST(threaded_sweeps_are_exact_gauss_seidel) {
    Random random = {7};
    const char *const storages[] = {"stencil", "triangle", "block"};
    for (int kind = 0; kind < COUNT_OF(storages); kind++) {
        const int size = kind == 2 ? 4 : 1;
        const Csr banded = seeded_banded(pool, &random, 25000, offsets, 3, 20 * kind);
        const Csr matrix = with_whole_blocks(pool, error, &banded, size);
        for (int threads = 1; threads <= 3; threads++) {
            omp_set_num_threads(threads);
            Packed packed;
            assert_ok(packed_create(pool, &matrix, true, size, threads != 2, &packed, error));
            assert_int_equal(packed.parts, threads);
            assert_string_equal(packed.kernels[0].storage, storages[kind]);
            check_sweeps(pool, error, &matrix, &packed);
        }
    }
}

TEST(a_negative_diagonal_is_not_definite) {
    Random random = {8};
    const Csr matrix = seeded_banded(pool, &random, 40, offsets, 1, 0);
    matrix.value[0] = -1;
    Packed packed;
    assert_fails(packed_create(pool, &matrix, true, 1, false, &packed, error), CAIRN_ERROR_NOT_SPD,
                 "-1");
    const Csr whole = with_whole_blocks(pool, error, &matrix, 4);
    assert_fails(packed_create(pool, &whole, true, 4, false, &packed, error), CAIRN_ERROR_NOT_SPD,
                 "-1");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stencils_match_the_plain_kernel),
        cmocka_unit_test(a_stencil_finds_a_band_that_its_sample_missed),
        cmocka_unit_test(runs_match_the_plain_kernel),
        cmocka_unit_test(stencils_take_grids_narrower_than_a_vector),
        cmocka_unit_test(triangles_match_the_plain_kernel_at_every_block_size),
        cmocka_unit_test(threaded_sweeps_are_exact_gauss_seidel),
        cmocka_unit_test(a_negative_diagonal_is_not_definite),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
