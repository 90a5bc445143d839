#include "linalg/random_matrices.h"
#include "linalg/vector.h"
#include "multilevel/shuffled.h"
#include "support/testing.h"

enum { ROWS = 240 };

/* Checks that the smoother leaves a true residual and is symmetric; returns its result for b. */
static const double *smooth(Pool *pool, Error *error, const System *system, SmootherKind kind,
                            int seed) {
    Random random = {5};
    const double *const b = seeded_vector(pool, &random, ROWS);
    const double *const c = seeded_vector(pool, &random, ROWS);
    double *const x = NEW_ARRAY(double, ROWS);
    double *const y = NEW_ARRAY(double, ROWS);
    double *const r = NEW_ARRAY(double, ROWS);
    Smoother smoother;
    assert_ok(smoother_create_shuffled(pool, system, kind, seed, &smoother, error));
    smoother.before(smoother.state, 2, b, x, r);
    smoother.after(smoother.state, 2, c, y, NEW_ARRAY(double, ROWS));
    assert_close(vector_dot(ROWS, c, x), vector_dot(ROWS, b, y), 1e-12);
    operator_apply(&smoother.product, x, y);
    vector_combine(ROWS, 1, r, 1, y);
    csr_multiply_add(&system->matrix, x, r);
    assert_between(relative_gap(ROWS, r, b), 0, 1e-14);
    assert_between(relative_gap(ROWS, y, b), 0, 1e-14);
    return x;
}

TEST(the_seed_decides_the_order_of_the_sweeps_and_nothing_else) {
    Random random = {1};
    const Index offsets[] = {1, 17};
    const System system = {.matrix = seeded_banded(pool, &random, ROWS, offsets, 2, 30),
                           .symmetric = true,
                           .block_size = 4};
    for (SmootherKind kind = SMOOTHER_GS; kind <= SMOOTHER_JACOBI; kind++) {
        const double *const x = smooth(pool, error, &system, kind, 1);
        assert_between(relative_gap(ROWS, x, smooth(pool, error, &system, kind, 1)), 0, 0);
        for (int seed = 0; seed <= 2; seed += 2) {
            const double gap = relative_gap(ROWS, x, smooth(pool, error, &system, kind, seed));
            assert_int_equal(gap < 1e-13, kind == SMOOTHER_JACOBI);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_seed_decides_the_order_of_the_sweeps_and_nothing_else),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
