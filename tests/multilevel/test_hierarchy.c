#include "multilevel/hierarchy.h"
#include "support/testing.h"

/* A cube with a million unknowns on each rank, coarsened to a few thousand. */
static CycleShape shape_for_cube(int ranks) {
    Hierarchy hierarchy = {0};
    for (int64_t unknowns = 1000000 * (int64_t)ranks; unknowns > 500; unknowns /= 8) {
        hierarchy.levels[hierarchy.count++] = (Level){.total.nonzeros = 7 * unknowns, .sweeps = 1};
    }
    return hierarchy_cheap_cycle(&hierarchy, ranks);
}

TEST(many_ranks_gather_once_in_a_cycle) {
    assert_int_equal(shape_for_cube(1), CYCLE_W);
    assert_int_equal(shape_for_cube(32), CYCLE_W);
    assert_int_equal(shape_for_cube(128), CYCLE_V);
    assert_int_equal(shape_for_cube(1000), CYCLE_V);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(many_ranks_gather_once_in_a_cycle)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
