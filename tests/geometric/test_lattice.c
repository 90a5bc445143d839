#include "core/threads.h"
#include "geometric/lattice/lattice.h"
#include "linalg/random_matrices.h"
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
                matrix.value[filled++] = random_real(&pair, -1, 1);
            }
        }
        matrix.row_start[row + 1] = filled;
    }
    return matrix;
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
    assert_ok(lattice_galerkin(pool, step, &matrix, &coarse, error));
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
        cmocka_unit_test(linear_functions_are_interpolated_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
