#include "core/threads.h"
#include "geometric/lattice/lattice_transfer.h"
#include "linalg/random_matrices.h"
#include "linalg/split/stencil_legs.h"
#include "linalg/vector.h"
#include "support/testing.h"

static Lattice random_lattice(Random *random, Index longest) {
    Lattice lattice = {.mirrored = random_index(random, 2), .axes[2].count = 1};
    const int dim = 2 + random_index(random, 2);
    for (int axis = 0; axis < dim; axis++) {
        const Index cells = longest - random_index(random, 6);
        const Index first = random_index(random, 2);
        lattice.axes[axis] = (Axis){cells, first, cells + 1 - first - random_index(random, 2), 1};
    }
    return lattice;
}

/* Symmetric, with all couplings between the vertices of each cube. Past the first `varied` rows
 * they depend on x and the direction alone, so that the lines repeat. */
static Csr compact_matrix(Pool *pool, Error *error, const Lattice *lattice, Index varied) {
    const Axis *const axes = lattice->axes;
    const Index rows = lattice_size(lattice);
    Csr matrix;
    assert_ok(csr_allocate(pool, rows, rows, 27 * (Offset)rows, &matrix, error));
    Offset filled = 0;
    for (Index row = 0; row < rows; row++) {
        for (int point = 0; point < 27; point++) {
            const Index x = row % axes[0].count + point % 3 - 1;
            const Index y = row / axes[0].count % axes[1].count + point / 3 % 3 - 1;
            const Index z = row / axes[0].count / axes[1].count + point / 9 - 1;
            if (MIN(x, MIN(y, z)) >= 0 && x < axes[0].count && y < axes[1].count &&
                z < axes[2].count) {
                const Index column = x + axes[0].count * (y + axes[1].count * z);
                const Index first = MIN(row, column);
                const uint64_t place = first < varied ? first : first % axes[0].count;
                Random pair = {place << 32 | (uint64_t)(MAX(row, column) - first)};
                matrix.column[filled] = column;
                matrix.value[filled++] = random_real(&pair, -1, 1) + 27 * (column == row);
            }
        }
        matrix.row_start[row + 1] = filled;
    }
    return matrix;
}

static Kernel pack(Pool *pool, Error *error, const Csr *matrix) {
    const KernelSource source = {matrix, {0, matrix->rows}, .block_size = 1};
    Kernel kernel;
    assert_ok(kernel_create_runs(pool, &source, &kernel, error));
    if (kernel.state == NULL) {
        assert_ok(kernel_create_stencil(pool, &source, &kernel, error));
    }
    return kernel;
}

static void check_step(Pool *pool, Error *error, Random *random, const LatticeStep *step) {
    Csr prolongation;
    Csr restriction;
    Csr coarse;
    Transfer transfer;
    assert_ok(lattice_prolongation(pool, step, &prolongation, error));
    assert_ok(csr_transpose(pool, &prolongation, &restriction, error));
    assert_ok(lattice_transfer(pool, step, 1, &transfer, error));

    const double *const u = seeded_vector(pool, random, prolongation.columns);
    double *const found = NEW_ARRAY(double, prolongation.rows);
    double *const expected = NEW_ARRAY(double, prolongation.rows);
    transfer.spread(transfer.state, u, found);
    csr_multiply(&prolongation, u, expected);
    assert_between(relative_gap(prolongation.rows, found, expected), 0, 1e-14);
    const double *const v = seeded_vector(pool, random, prolongation.rows);
    transfer.gather(transfer.state, v, found);
    csr_multiply(&restriction, v, expected);
    assert_between(relative_gap(prolongation.columns, found, expected), 0, 1e-14);

    const Csr matrix =
        compact_matrix(pool, error, &step->fine, random_index(random, prolongation.rows + 1));
    assert_ok(
        lattice_galerkin(pool, step, &matrix, pack(pool, error, &matrix).state, &coarse, error));
    assert_between(galerkin_gap(pool, &matrix, &prolongation, &coarse), 0, 1e-13);
}

TEST(stencil_transfers_and_products_match_their_matrices) {
    Random random = {1};
    omp_set_num_threads(3);
    for (int trial = 0; trial < 200; trial++) {
        const Lattice lattice = random_lattice(&random, trial < 196 ? 7 + trial % 7 : 34);
        const unsigned axes = lattice_choose_axes(&lattice) & (1U + random_index(&random, 7));
        const LatticeStep step = lattice_coarsen(&lattice, axes);
        check_step(pool, error, &random, &step);
    }
}

/* In any order of the rows the way down restricts a true residual, the way up is its adjoint, and
 * the solution is a fixed point. One thread must also keep the plain kernel's order. */
static void check_legs(Pool *pool, Error *error, Random *random, const Csr *matrix,
                       const Transfer *transfer, const SplitLegs *legs) {
    const Index rows = matrix->rows;
    const LatticeTransfer *const steps = transfer->state;
    const Index coarse_rows = lattice_size(&steps->steps[steps->count - 1].coarse);
    const double *const b = seeded_vector(pool, random, rows);
    double *const x = seeded_vector(pool, random, rows);
    double *const work = seeded_vector(pool, random, rows);
    double *const coarse = seeded_vector(pool, random, coarse_rows);
    double *const correction = seeded_vector(pool, random, coarse_rows);
    double *const expected = NEW_ARRAY(double, rows);
    SplitVectors vectors = {1, b, .swept = x, work, x, .coarse_r = coarse, correction};
    SplitSums sums;
    legs->down(legs->state, &vectors, NULL, &sums);
    assert_close(sums.square[0], vector_dot(rows, b, b), 1e-12);
    csr_multiply(matrix, x, work);
    vector_combine(rows, 1, b, -1, work);
    transfer->gather(transfer->state, work, expected);
    assert_between(relative_gap(coarse_rows, coarse, expected), 0, 1e-13);
    if (parts_for(rows) == 1) {
        Kernel plain;
        assert_ok(kernel_create_plain(pool, &(KernelSource){matrix, {0, rows}, .block_size = 1},
                                      &plain, error));
        plain.call->forward(plain.state, b, expected, work);
        assert_between(relative_gap(rows, x, expected), 0, 1e-13);
    }

    const double *const u = seeded_vector(pool, random, rows);
    const double adjoint = vector_dot(rows, u, x) + vector_dot(coarse_rows, correction, coarse);
    vector_zero(rows, x);
    vectors.b = u;
    legs->up(legs->state, &vectors, NULL, &sums);
    assert_close(vector_dot(rows, b, x), adjoint, 1e-10);

    vector_copy(rows, u, x);
    vector_copy(rows, u, expected);
    transfer->spread(transfer->state, correction, expected);
    double *const image = NEW_ARRAY(double, rows);
    csr_multiply(matrix, expected, image);
    vectors.b = image;
    legs->up(legs->state, &vectors, NULL, &sums);
    assert_between(relative_gap(rows, x, expected), 0, 1e-13);
}

/* A turn and a step of CG, with the image in the place of the swept vector. */
static void check_step_in_legs(Pool *pool, Error *error, Random *random, const Csr *matrix,
                               Index coarse_rows, const SplitLegs *legs) {
    const Index rows = matrix->rows;
    const double alpha = 0.3;
    const double beta = 0.7;
    double *const r = seeded_vector(pool, random, rows);
    double *const p = seeded_vector(pool, random, rows);
    double *const x = NEW_ARRAY(double, rows);
    double *const z = NEW_ARRAY(double, rows);
    double *const swept = NEW_ARRAY(double, rows);
    double *const held = NEW_ARRAY(double, rows);
    double *const image = NEW_ARRAY(double, rows);
    double *const coarse = NEW_ARRAY(double, coarse_rows);
    const double *const correction = seeded_vector(pool, random, coarse_rows);
    SplitVectors vectors = {1, r, r, z, held, z, .coarse_r = coarse, correction};
    SplitSums sums;
    legs->down(legs->state, &vectors, NULL, &sums);
    vector_copy(rows, z, swept);
    const double rho = sums.energy[0] + vector_dot(coarse_rows, coarse, correction);
    legs->up(legs->state, &vectors, NULL, &sums);
    assert_close(vector_dot(rows, r, z), rho, 1e-10);

    vector_combine(rows, beta, p, 1, z);
    csr_multiply(matrix, z, image);
    vectors = (SplitVectors){1, r, r, swept, held, p, swept, x, coarse, .coarse_x = correction};
    legs->up(legs->state, &vectors, &beta, &sums);
    assert_between(relative_gap(rows, p, z), 0, 1e-14);
    assert_close(sums.curvature[0], vector_dot(rows, z, image), 1e-12);

    vector_combine(rows, 1, r, -alpha, image);
    vector_combine(rows, alpha, p, 0, z);
    vector_zero(rows, x);
    legs->down(legs->state, &vectors, &alpha, &sums);
    assert_between(relative_gap(rows, r, image), 0, 1e-13);
    assert_between(relative_gap(rows, x, z), 0, 1e-14);
    assert_close(sums.square[0], vector_dot(rows, r, r), 1e-12);
}

TEST(fused_legs_are_sweeps_and_transfers_on_any_threads) {
    Random random = {2};
    for (int trial = 0; trial < 24; trial++) {
        const int threads = trial < 18 ? 1 : 2 + trial % 2;
        omp_set_num_threads(threads);
        Lattice lattice = random_lattice(&random, threads > 1 ? 40 : 9 + trial);
        Axis *const last = &lattice.axes[lattice.axes[2].cells > 0 ? 2 : 1];
        while (parts_for(lattice_size(&lattice)) < threads) {
            last->cells++;
            last->count++;
        }
        LatticeStep steps[2] = {
            lattice_coarsen(&lattice, lattice_choose_axes(&lattice) & (trial % 3 == 0 ? 1 : 7))};
        steps[1] = lattice_coarsen(&steps[0].coarse, 2);
        Transfer transfer;
        assert_ok(lattice_transfer(pool, steps, 1 + (trial % 3 == 0), &transfer, error));
        const Csr matrix = compact_matrix(pool, error, &lattice, trial % 4 < 2 ? 0 : INDEX_MAX);
        const Kernel kernel = pack(pool, error, &matrix);
        transfer.lines = trial % 5 > 0 ? transfer.lines : NULL;
        SplitLegs legs;
        Operator product;
        assert_ok(stencil_legs_create(pool, kernel.state, &transfer, &legs, &product, error));
        check_legs(pool, error, &random, &matrix, &transfer, &legs);
        check_step_in_legs(pool, error, &random, &matrix,
                           lattice_size(&steps[trial % 3 == 0].coarse), &legs);
        const double *const u = seeded_vector(pool, &random, matrix.rows);
        double *const found = NEW_ARRAY(double, matrix.rows);
        double *const image = NEW_ARRAY(double, matrix.rows);
        csr_multiply(&matrix, u, image);
        assert_close(operator_apply_dot(&product, u, found), vector_dot(matrix.rows, u, image),
                     1e-12);
        assert_between(relative_gap(matrix.rows, found, image), 0, 1e-14);
    }
}

TEST(linear_functions_are_interpolated_exactly) {
    const Lattice lattice = {.axes = {{4, 0, 5, 1}, {5, 0, 6, 1}, {0, 0, 1, 0}}};
    const LatticeStep step = lattice_coarsen(&lattice, lattice_choose_axes(&lattice));
    assert_int_equal(lattice_size(&step.coarse), 3 * 4);
    double coarse[12];
    double fine[30] = {0};
    for (int j = 0; j < 12; j++) {
        const int y = MIN(2 * (j / 3), 5);
        coarse[j] = 2 * (j % 3) + 10 * y;
    }
    Transfer transfer;
    assert_ok(lattice_transfer(pool, &step, 1, &transfer, error));
    transfer.spread(transfer.state, coarse, fine);
    for (int i = 0; i < 30; i++) {
        const int y = i / 5;
        assert_close(fine[i], i % 5 + 10 * y, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stencil_transfers_and_products_match_their_matrices),
        cmocka_unit_test(fused_legs_are_sweeps_and_transfers_on_any_threads),
        cmocka_unit_test(linear_functions_are_interpolated_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
