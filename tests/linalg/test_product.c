#include "core/threads.h"
#include "linalg/product.h"
#include "linalg/random_matrices.h"
#include "linalg/transfer.h"
#include "linalg/vector.h"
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
    Csr copying;
    assert_ok(csr_allocate(pool, 9000, 400, 9000, &copying, error));
    for (Index i = 0; i < copying.rows; i++) {
        copying.row_start[i + 1] = copying.row_start[i] + (i % 7 > 0);
        copying.column[i] = random_index(&random, copying.columns);
        copying.value[i] = 1;
    }
    const Csr weighing = seeded_rectangle(pool, &random, 9000, 400, 3);
    for (int trial = 0; trial < 4; trial++) {
        const Csr prolongation = trial < 2 ? weighing : copying;
        const int threads = trial % 2 == 0 ? 1 : 3;
        omp_set_num_threads(threads);
        Csr coarse;
        assert_ok(csr_galerkin(pool, &symmetric, &prolongation, true, &coarse, error));
        assert_between(galerkin_gap(pool, &symmetric, &prolongation, &coarse), 0, 1e-13);
        assert_true(csr_is_symmetric(&coarse, 0));
        assert_ok(csr_galerkin(pool, &general, &prolongation, false, &coarse, error));
        assert_between(galerkin_gap(pool, &general, &prolongation, &coarse), 0, 1e-13);
    }
}

static void assert_transfers_like(Pool *pool, Error *error, const Transfer *transfer,
                                  const Csr *prolongation, const Csr *restriction) {
    Random random = {2};
    const Index rows = prolongation->rows;
    const double *const fine = seeded_vector(pool, &random, rows);
    double *const coarse = seeded_vector(pool, &random, prolongation->columns);
    double *const found = NEW_ARRAY(double, rows);
    double *const expected = NEW_ARRAY(double, rows);
    vector_copy(rows, fine, found);
    vector_copy(rows, fine, expected);
    transfer->spread(transfer->state, coarse, found);
    csr_multiply_add(prolongation, coarse, expected);
    assert_between(relative_gap(rows, found, expected), 0, 1e-14);
    transfer->gather(transfer->state, fine, coarse);
    csr_multiply(restriction, fine, expected);
    assert_between(relative_gap(prolongation->columns, coarse, expected), 0, 1e-14);
}

TEST(transfers_match_their_matrices) {
    enum { ROWS = 30000, COLUMNS = 50 };
    Random random = {3};
    Index *const row = NEW_ARRAY(Index, 2 * ROWS);
    Index *const column = NEW_ARRAY(Index, 2 * ROWS);
    double *const value = NEW_ARRAY(double, 2 * ROWS);
    Offset count = 0;
    for (Index k = 0; k < 2 * ROWS; k++) {
        row[count] = k / 2;
        column[count] = random_index(&random, COLUMNS + 9);
        value[count] = 0.5;
        count += column[count] < COLUMNS;
    }
    Csr means;
    Csr restriction;
    Transfer transfer;
    assert_ok(csr_from_triplets(pool, ROWS, COLUMNS, count, row, column, value, &means, error));
    assert_ok(csr_transpose(pool, &means, &restriction, error));
    for (int threads = 1; threads <= 3; threads += 2) {
        omp_set_num_threads(threads);
        assert_ok(transfer_from_pairs(pool, &means, &transfer, error));
        assert_transfers_like(pool, error, &transfer, &means, &restriction);
        assert_ok(transfer_from_csr(pool, &restriction, &transfer, error));
        assert_transfers_like(pool, error, &transfer, &means, &restriction);
    }
    means.value[csr_entries(&means) - 1] = 0.25;
    assert_ok(transfer_from_pairs(pool, &means, &transfer, error));
    assert_null(transfer.state);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(triplets_are_sorted_and_summed),
        cmocka_unit_test(products_agree_with_their_factors_on_any_thread_count),
        cmocka_unit_test(transfers_match_their_matrices),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
