#include "core/threads.h"
#include "linalg/product.h"
#include "linalg/random_matrices.h"
#include "linalg/transfer.h"
#include "support/testing.h"

TEST(triplets_are_sorted_and_summed) {
    const Index row[] = {1, 0, 1, 1};
    const Index column[] = {2, 1, 0, 2};
    const double value[] = {1, 2, 3, 4};
    Csr matrix;
    assert_ok(csr_from_triplets(pool, 3, 3, 4, row, column, value, &matrix, error));
    assert_ok(csr_validate(&matrix, error));
    assert_int_equal(csr_entries(&matrix), 3);
    assert_close(csr_entry(&matrix, 1, 2), 5, 0);
    assert_false(csr_is_symmetric(&matrix, 1e-12));
    matrix.column[1] = 2;
    assert_fails(csr_validate(&matrix, error), CAIRN_ERROR_INPUT, "row 1");
}

TEST(products_agree_with_their_factors_on_any_thread_count) {
    Random random = {1};
    const Index offsets[] = {1, 30};
    const Csr symmetric = seeded_banded(pool, &random, 9000, offsets, 2, 50);
    const Csr general = seeded_rectangle(pool, &random, 9000, 9000, 4);
    const Csr prolongation = seeded_rectangle(pool, &random, 9000, 400, 3);
    for (int threads = 1; threads <= 3; threads += 2) {
        omp_set_num_threads(threads);
        Csr coarse;
        assert_ok(csr_galerkin(pool, &symmetric, &prolongation, true, &coarse, error));
        assert_between(galerkin_gap(pool, &symmetric, &prolongation, &coarse), 0, 1e-13);
        assert_true(csr_is_symmetric(&coarse, 0));
        assert_ok(csr_galerkin(pool, &general, &prolongation, false, &coarse, error));
        assert_between(galerkin_gap(pool, &general, &prolongation, &coarse), 0, 1e-13);

        Csr restriction;
        Csr half;
        assert_ok(csr_transpose(pool, &prolongation, &restriction, error));
        assert_ok(csr_product(pool, &general, &prolongation, &half, error));
        assert_ok(csr_product(pool, &restriction, &half, &coarse, error));
        assert_between(galerkin_gap(pool, &general, &prolongation, &coarse), 0, 1e-13);
    }
}

TEST(a_transfer_is_its_matrix_and_keeps_constants_exactly) {
    Random random = {2};
    const Index rows = 25000;
    const Csr matrix = seeded_rectangle(pool, &random, rows, 700, 3);
    for (Index i = 0; i < rows; i++) {
        const double magnitude = csr_row_magnitude(&matrix, i);
        for (Offset k = matrix.row_start[i]; k < matrix.row_start[i + 1]; k++) {
            matrix.value[k] = fabs(matrix.value[k]) / magnitude;
        }
    }
    Csr transpose;
    assert_ok(csr_transpose(pool, &matrix, &transpose, error));
    for (int threads = 1; threads <= 3; threads += 2) {
        omp_set_num_threads(threads);
        Transfer transfer;
        assert_ok(transfer_from_csr(pool, &matrix, &transfer, error));
        double *const fine = seeded_vector(pool, &random, rows);
        double *const coarse = seeded_vector(pool, &random, matrix.columns);
        double *const expected = NEW_ARRAY(double, matrix.columns);
        transfer.gather(transfer.state, fine, coarse);
        csr_multiply(&transpose, fine, expected);
        assert_between(relative_gap(matrix.columns, coarse, expected), 0, 1e-6);

        for (Index j = 0; j < matrix.columns; j++) {
            coarse[j] = 1;
        }
        double *const ones = NEW_ARRAY(double, rows);
        transfer.spread(transfer.state, coarse, ones);
        for (Index i = 0; i < rows; i++) {
            assert_close(ones[i], matrix.row_start[i + 1] > matrix.row_start[i], 0);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(triplets_are_sorted_and_summed),
        cmocka_unit_test(products_agree_with_their_factors_on_any_thread_count),
        cmocka_unit_test(a_transfer_is_its_matrix_and_keeps_constants_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
