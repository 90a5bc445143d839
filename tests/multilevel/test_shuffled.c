#include "linalg/random_matrices.h"
#include "linalg/vector.h"
#include "multilevel/shuffled.h"
#include "support/testing.h"

enum { ROWS = 240 };

/* Checks that the smoother leaves a true residual and is symmetric; returns its result for b. */
static const double *smooth(Pool *pool, Error *error, const System *system, SmootherRule rule,
                            int seed) {
    Random random = {5};
    const double *const b = seeded_vector(pool, &random, ROWS);
    const double *const c = seeded_vector(pool, &random, ROWS);
    double *const x = NEW_ARRAY(double, ROWS);
    double *const y = NEW_ARRAY(double, ROWS);
    double *const r = NEW_ARRAY(double, ROWS);
    Smoother smoother;
    assert_ok(smoother_create_shuffled(pool, system, rule, seed, &smoother, error));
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
        const SmootherRule rule = {.kind = kind};
        const double *const x = smooth(pool, error, &system, rule, 1);
        assert_between(relative_gap(ROWS, x, smooth(pool, error, &system, rule, 1)), 0, 0);
        for (int seed = 0; seed <= 2; seed += 2) {
            const double gap = relative_gap(ROWS, x, smooth(pool, error, &system, rule, seed));
            assert_int_equal(gap < 1e-13, kind == SMOOTHER_JACOBI);
        }
    }
}

/* One sweep from zero solves (D / omega + L) x = b, where Jacobi has no L. */
TEST(weights_give_the_sweeps_of_the_textbook) {
    Random random = {1};
    const Index offsets[] = {1, 17};
    const System system = {.matrix = seeded_banded(pool, &random, ROWS, offsets, 2, 30),
                           .symmetric = true,
                           .block_size = 4};
    const Csr *const matrix = &system.matrix;
    const SmootherRule rules[] = {{SMOOTHER_JACOBI, .weight = 0.7},
                                  {SMOOTHER_GS, .omega = 1.4},
                                  {SMOOTHER_BLOCK_GS, .omega = 1.4}};
    const double *const b = seeded_vector(pool, &random, ROWS);
    double *const x = NEW_ARRAY(double, ROWS);
    double *const image = NEW_ARRAY(double, ROWS);
    for (const SmootherRule *rule = rules; rule < rules + COUNT_OF(rules); rule++) {
        smooth(pool, error, &system, *rule, 0);
        Smoother smoother;
        assert_ok(smoother_create(pool, &system, *rule, &smoother, error));
        smoother.before(smoother.state, 1, b, x, image);
        const int size = rule->kind == SMOOTHER_BLOCK_GS ? system.block_size : 1;
        for (Index i = 0; i < ROWS; i++) {
            image[i] = 0;
            for (Index j = 0; j / size <= i / size; j++) {
                const double share =
                    j / size == i / size ? 1 / (rule->weight + rule->omega) : rule->omega > 0;
                image[i] += share * csr_entry(matrix, i, j) * x[j];
            }
        }
        assert_between(relative_gap(ROWS, image, b), 0, 1e-14);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_seed_decides_the_order_of_the_sweeps_and_nothing_else),
        cmocka_unit_test(weights_give_the_sweeps_of_the_textbook),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
