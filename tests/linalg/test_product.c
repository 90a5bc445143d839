#include "core/threads.h"
#include "linalg/product.h"
#include "linalg/random_matrices.h"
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
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(triplets_are_sorted_and_summed),
        cmocka_unit_test(products_agree_with_their_factors_on_any_thread_count),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
