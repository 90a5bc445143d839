#include "core/spare_pages.h"
#include "support/testing.h"

#include <string.h>

static void record_release(void *handle) {
    int **const cursor = handle;
    (*cursor)++;
}

static Status fail_with_scratch(int **counter, Error *error) {
    SCRATCH_POOL(scratch);
    TRY(pool_defer(&scratch, record_release, counter, error));
    double *impossible = NULL;
    ALLOCATE(&scratch, impossible, INT64_MAX / 2);
    return CAIRN_OK;
}

TEST(a_failure_releases_the_scratch_pool) {
    int slots[2];
    int *counter = slots;
    assert_fails(fail_with_scratch(&counter, error), CAIRN_ERROR_MEMORY, "out of memory");
    assert_ptr_equal(counter, slots + 1);
}

TEST(resizing_keeps_the_contents_of_small_and_large_blocks) {
    const Offset sizes[] = {10, 2000000, 900000, 7};
    Index *numbers = NULL;
    Offset filled = 0;
    for (int step = 0; step < COUNT_OF(sizes); step++) {
        numbers = pool_resize(pool, numbers, sizes[step], sizeof *numbers, error);
        assert_int_equal((uintptr_t)numbers % 64, 0);
        assert_int_equal(pool->bytes, sizes[step] * sizeof *numbers);
        for (Index i = 0; i < sizes[step]; i++) {
            assert_true(i >= filled || numbers[i] == i);
            numbers[i] = i;
        }
        filled = sizes[step];
    }
}

TEST(adopted_blocks_belong_to_their_new_pool) {
    Pool donor = {0};
    pool_allocate(pool, 1, 8, true, error);
    void *const first = pool_allocate(&donor, 2, 8, true, error);
    pool_allocate(&donor, 4, 8, true, error);
    pool_adopt(pool, &donor);
    assert_int_equal(donor.bytes, 0);
    pool_free(pool, first);
    assert_int_equal(pool->bytes, 40);
}

TEST(spare_pages_reach_neither_a_live_block_nor_a_zeroed_one) {
    enum { BYTES = 5 * HUGE_PAGE + 77 };
    spare_pages_begin();
    char *live[4];
    for (int round = 0; round < 4; round++) {
        char *const zeroed = pool_allocate(pool, BYTES, 1, true, error);
        assert_true(zeroed[0] == 0 && memcmp(zeroed, zeroed + 1, BYTES - 1) == 0);
        memset(zeroed, -1, BYTES);
        pool_free(pool, zeroed);
        live[round] = memset(pool_allocate(pool, BYTES, 1, false, error), round + 1, BYTES);
        live[round] = pool_resize(pool, live[round], BYTES / 2, 1, error);
    }
    spare_pages_end();
    for (int round = 0; round < 4; round++) {
        assert_int_equal(live[round][0], round + 1);
        assert_int_equal(memcmp(live[round], live[round] + 1, BYTES / 2 - 1), 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_failure_releases_the_scratch_pool),
        cmocka_unit_test(resizing_keeps_the_contents_of_small_and_large_blocks),
        cmocka_unit_test(adopted_blocks_belong_to_their_new_pool),
        cmocka_unit_test(spare_pages_reach_neither_a_live_block_nor_a_zeroed_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
