/* The split storage against the plain one, as a preconditioner and within CG. */
#include "core/threads.h"
#include "krylov/iteration.h"
#include "linalg/random_matrices.h"
#include "multilevel/cycle.h"
#include "run/methods.h"
#include "support/option_words.h"
#include "support/testing.h"

typedef struct {
    Index rows;
    int block_size;
    bool copies; /* whether the prolongations only copy */
    const char *keys;
} Case;

/* From aggregates of eight unknowns. Some rows are empty. */
static Csr seeded_prolongation(Pool *pool, Error *error, Index rows, bool copies) {
    Random random = {3};
    Csr p;
    assert_ok(csr_allocate(pool, rows, rows / 8, 2 * (Offset)rows, &p, error));
    Offset filled = 0;
    for (Index i = 0; i < rows; i++) {
        for (Index j = i / 8; i % 11 != 0 && j < MIN(i / 8 + (copies ? 1 : 2), p.columns); j++) {
            p.column[filled] = j;
            p.value[filled++] = copies ? 1 : random_real(&random, 0, j == i / 8 ? 1 : 0.2);
        }
        p.row_start[i + 1] = filled;
    }
    return p;
}

static System seeded_system(Pool *pool, Case test) {
    Random random = {1};
    const Index offsets[] = {1, 17, 60};
    return (System){.matrix = seeded_banded(pool, &random, test.rows, offsets, 3, 12),
                    .rhs = seeded_vector(pool, &random, test.rows),
                    .symmetric = true,
                    .block_size = test.block_size};
}

static Preconditioner cycle_in(Pool *pool, Error *error, const System *system, Case test,
                               LevelStorage storage) {
    CycleSettings *const settings = NEW_ARRAY(CycleSettings, 1);
    read_options(pool, (const SettingGroup[]){{cycle_keys, 0}, {0}}, test.keys, ',', settings);
    Hierarchy *hierarchy = NULL;
    assert_ok(hierarchy_start(&(Setup){pool, system, .methods = method_table}, settings, &hierarchy,
                              error));
    hierarchy->storage = storage;
    for (int depth = 0; depth < 3; depth++) {
        const Index rows = hierarchy->coarsest.matrix.rows;
        const Coarsening next = {.prolongation =
                                     seeded_prolongation(pool, error, rows, test.copies)};
        assert_ok(hierarchy_add(hierarchy, &next, error));
        assert_int_equal(hierarchy->levels[depth].split.down != NULL, storage == STORAGE_SPLIT);
    }
    Preconditioner made = {0};
    assert_ok(cycle_create(hierarchy, &made, error));
    return made;
}

static KrylovOptions krylov_options(Pool *pool, const char *words) {
    KrylovOptions options = {0};
    read_options(pool, (const SettingGroup[]){{krylov_settings, 0}, {0}}, words, ',', &options);
    return options;
}

static void assert_same_iteration(const KrylovResult *found, const KrylovResult *expected) {
    assert_int_equal(found->outcome, OUTCOME_CONVERGED);
    assert_int_equal(found->iterations, expected->iterations);
    assert_int_equal(found->step_count, expected->step_count);
    for (int k = 0; k < found->step_count; k++) {
        assert_close(found->history[k + 1], expected->history[k + 1], 1e-6);
        assert_close(found->steps[k].alpha, expected->steps[k].alpha, 1e-6);
        assert_close(found->steps[k].beta, expected->steps[k].beta, 1e-6);
    }
}

static void compare_storages(Pool *pool, Error *error, Case test, const char *words) {
    const System system = seeded_system(pool, test);
    const KrylovOptions options = krylov_options(pool, words);
    double *results[2][3];
    KrylovResult solves[2];
    for (int is_split = 0; is_split < 2; is_split++) {
        const Preconditioner cycle =
            cycle_in(pool, error, &system, test, is_split ? STORAGE_SPLIT : STORAGE_PLAIN);
        double **const x = results[is_split];
        for (int k = 0; k < 3; k++) {
            x[k] = NEW_ARRAY(double, test.rows);
        }
        operator_apply(&cycle.inverse, system.rhs, x[0]);
        const double energy = operator_apply_dot(&cycle.product, system.rhs, x[1]);
        assert_close(energy, vector_dot(test.rows, system.rhs, x[1]), 1e-12);
        assert_ok(krylov_solve(pool, &system, &cycle, &options, x[2], &solves[is_split], error));
    }
    for (int k = 0; k < 3; k++) {
        assert_between(relative_gap(test.rows, results[1][k], results[0][k]), 0, 1e-12);
    }
    assert_same_iteration(&solves[1], &solves[0]);
}

TEST(every_block_size_and_shape_gives_the_plain_cycle) {
    USE_THREADS(1);
    const int sizes[] = {1, 2, 3, 4, 6, 10};
    const char *const shapes[] = {"cycle=v", "cycle=w", "cycle=f", "cycle=k", "cycle=hybrid"};
    for (int k = 0; k < COUNT_OF(sizes) * COUNT_OF(shapes) * 2; k++) {
        const Case test = {1800, sizes[k / 2 / COUNT_OF(shapes)], k % 2,
                           shapes[k / 2 % COUNT_OF(shapes)]};
        compare_storages(pool, error, test, k % 3 == 0 ? "norm=preconditioned" : "rtol=1e-9");
    }
}

TEST(threads_sweep_in_the_order_of_the_plain_cycle) {
    USE_THREADS(3);
    for (int k = 0; k < 4; k++) {
        const Case test = {3 * SMALLEST_PART + 40, k < 2 ? 1 : 4, k % 2, "cycle=w"};
        compare_storages(pool, error, test, "rtol=1e-4");
    }
}

/* The stopping rule overwrites the residual before it asks for more. */
TEST(a_paused_recurrence_goes_on_as_if_it_had_not_stopped) {
    const Case test = {1800, 1, false, "cycle=v"};
    const System system = seeded_system(pool, test);
    const Preconditioner cycle = cycle_in(pool, error, &system, test, STORAGE_SPLIT);
    const KrylovOptions options = krylov_options(pool, "krylov=cg");
    double *const x = NEW_ARRAY(double, test.rows);
    double norms[2];
    for (int pauses = 0; pauses < 2; pauses++) {
        Iteration iteration;
        assert_ok(iteration_create(pool, &system, &cycle, &options, &iteration, error));
        assert_true(split_cg_applies(&iteration));
        iteration.target = 0;
        iteration.options.max_iterations = WORTH_CONTINUING + (pauses ? 0 : 3);
        iteration_solve(&iteration, system.rhs, x, true);
        if (pauses) {
            vector_zero(test.rows, iteration.residual);
            iteration.continues = true;
            iteration.options.max_iterations += 3;
            assert_int_equal(iteration_run(&iteration, x), STOP_MAX_ITERATIONS);
        }
        norms[pauses] = iteration_norm(&iteration, iteration.residual);
    }
    assert_close(norms[1] / norms[0], 1, 1e-9);
}

/* One load is zero, one tiny, and one so easy that it stops early. */
static void compare_lanes(Pool *pool, Error *error, Case test, int count) {
    const System system = seeded_system(pool, test);
    const Preconditioner cycle = cycle_in(pool, error, &system, test, STORAGE_SPLIT);
    const KrylovOptions options = krylov_options(pool, "rtol=1e-7");
    assert_true(krylov_solves_together(&system, &cycle, &options));
    Random random = {9};
    System systems[LANE_COUNT];
    double *x[LANE_COUNT];
    KrylovResult results[LANE_COUNT];
    for (int k = 0; k < count; k++) {
        double *const rhs = seeded_vector(pool, &random, test.rows);
        for (Index i = 0; i < test.rows; i++) {
            rhs[i] *= k == 1 ? 0 : k == 2 ? 1e-200 : k == 3 ? i == 0 : 1;
        }
        systems[k] = system;
        systems[k].rhs = rhs;
        x[k] = NEW_ARRAY(double, test.rows);
    }
    assert_ok(krylov_solve_together(pool, count, systems, &cycle, &options, x, results, error));
    double *const alone = NEW_ARRAY(double, test.rows);
    for (int k = 0; k < count; k++) {
        KrylovResult result;
        assert_ok(krylov_solve(pool, &systems[k], &cycle, &options, alone, &result, error));
        assert_same_iteration(&results[k], &result);
        assert_between(k == 1 ? vector_dot(test.rows, x[k], x[k])
                              : relative_gap(test.rows, x[k], alone),
                       0, 1e-12);
    }
}

TEST(lanes_iterate_as_they_would_alone) {
    USE_THREADS(2);
    for (int k = 0; k < 12; k++) {
        const Case test = {1800, k < 4 ? 1 : 2 + k / 4, k % 2, k % 4 < 2 ? "cycle=v" : "cycle=w"};
        compare_lanes(pool, error, test, k % 3 == 0 ? LANE_COUNT : 5);
    }
    compare_lanes(pool, error, (Case){2 * SMALLEST_PART, 1, true, "cycle=v"}, 4);
    compare_lanes(pool, error, (Case){2 * SMALLEST_PART, 1, false, "cycle=v"}, 4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_block_size_and_shape_gives_the_plain_cycle),
        cmocka_unit_test(threads_sweep_in_the_order_of_the_plain_cycle),
        cmocka_unit_test(a_paused_recurrence_goes_on_as_if_it_had_not_stopped),
        cmocka_unit_test(lanes_iterate_as_they_would_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
