/* amg on small seeded versions of what other programs assemble. Each has a known solution. */
#include "support/command.h"
#include "support/elasticity.h"

#include "core/random.h"
#include "core/text.h"
#include "io/formats/matrix_market.h"
#include "support/stored_arrays.h"

#include <math.h>
#include <string.h>

typedef struct {
    Csr matrix;
    const double *exact;
} Case;

/* Returns the record, after checking the solution. */
static const json_t *solve(Pool *pool, Case given, int ranks, const char *more, Error *error) {
    const Index rows = given.matrix.rows;
    const char *const paths[] = {temporary_path(pool, "A.mtx"), temporary_path(pool, "b.mtx"),
                                 temporary_path(pool, "x.mtx")};
    double *const rhs = NEW_ARRAY(double, rows);
    csr_multiply(&given.matrix, given.exact, rhs);
    assert_ok(matrix_market_write(paths[0], &given.matrix, error));
    assert_ok(matrix_market_write_columns(paths[1], rhs, rows, 1, error));
    const CommandResult result = run_on_ranks(
        pool, ranks, "solve %s --matrix %s --rhs %s --out %s --format json --level-sizes %s",
        strstr(more, "--pc") == NULL ? "--pc amg" : "", paths[0], paths[1], paths[2], more);
    if (result.exit_status != 0) {
        fail_msg("%s\n%s%s", result.line, result.out, result.err);
    }
    double *x = NULL;
    Index count = 0;
    Index columns = 0;
    double distance = 0;
    double largest = 0;
    assert_ok(read_vectors(pool, paths[2], rows, &x, &count, &columns, error));
    for (Index i = 0; i < rows; i++) {
        distance = fmax(distance, fabs(x[i] - given.exact[i]));
        largest = fmax(largest, fabs(given.exact[i]));
    }
    assert_between(distance / largest, 0, 1e-4);
    return result.records;
}

static double iterations(Pool *pool, Case given, int ranks, const char *more, Error *error) {
    return number_in(solve(pool, given, ranks, more, error), 0, "iterations");
}

/* The weights of a point's nine neighbours on a square with fixed walls. */
typedef void Stencil(double x, double y, double h, double weights[3][3]);

static Case on_grid(Pool *pool, Index side, Stencil *stencil, Error *error) {
    const Index size = side * side;
    const double h = 2.0 / (side + 1);
    double *const exact = NEW_ARRAY(double, size);
    Csr matrix;
    assert_ok(csr_allocate(pool, size, size, 9 * size, &matrix, error));
    Offset filled = 0;
    for (Index i = 0; i < size; i++) {
        const Index place[2] = {i % side, i / side};
        const double x = (place[0] + 1) * h - 1;
        const double y = (place[1] + 1) * h - 1;
        double weights[3][3] = {0};
        stencil(x, y, h, weights);
        for (int k = 0; k < 9; k++) {
            const Index to[2] = {place[0] + k % 3 - 1, place[1] + k / 3 - 1};
            if (MIN(to[0], to[1]) >= 0 && MAX(to[0], to[1]) < side && weights[k / 3][k % 3] != 0) {
                matrix.column[filled] = to[0] + side * to[1];
                matrix.value[filled++] = weights[k / 3][k % 3];
            }
        }
        matrix.row_start[i + 1] = filled;
        exact[i] = (1 - x * x) * (1 - y * y) * (2 + sin(35 * y - 20 * x));
    }
    return (Case){matrix, exact};
}

static double rough_at(double x, double y) {
    return pow(10, 2 * sin(9 * x + 4 * y * y) * cos(7 * y - 3 * x));
}

static void rough_medium(double x, double y, double h, double weights[3][3]) {
    for (int side = -1; side <= 1; side += 2) {
        /* Rounded, so that the two sides of a face agree. */
        weights[1][1 + side] = -(float)rough_at((float)(x + side * h / 2), (float)y);
        weights[1 + side][1] = -(float)rough_at((float)x, (float)(y + side * h / 2));
        weights[1][1] -= weights[1][1 + side] + weights[1 + side][1];
    }
}

/* Bilinear elements for the tensor [xx, yy, xy]. */
static void add_diffusion(double xx, double yy, double xy, double weights[3][3]) {
    static const double stiffness[3] = {-1, 2, -1};
    static const double mass[3] = {1.0 / 6, 4.0 / 6, 1.0 / 6};
    for (int j = 0; j < 3; j++) {
        for (int i = 0; i < 3; i++) {
            weights[j][i] += xx * stiffness[i] * mass[j] + yy * mass[i] * stiffness[j] -
                             xy * (i - 1) * (j - 1) / 2;
        }
    }
}

static void rotated_anisotropy(double x, double y, double h, double weights[3][3]) {
    (void)x, (void)y, (void)h;
    add_diffusion(0.751, 0.251, 0.433, weights);
}

static void aligned_anisotropy(double x, double y, double h, double weights[3][3]) {
    (void)x, (void)y, (void)h;
    add_diffusion(1, 1e-3, 0, weights);
}

static void slanted_anisotropy(double x, double y, double h, double weights[3][3]) {
    (void)x, (void)y, (void)h;
    add_diffusion(0.971, 0.031, 0.171, weights);
}

static void upwind(double x, double y, double h, double weights[3][3]) {
    const double wind[2] = {2 * y * (1 - x * x), -2 * x * (1 - y * y)};
    for (int side = -1; side <= 1; side += 2) {
        weights[1][1 + side] = -1e-3 - h * fmax(0, -side * wind[0]);
        weights[1 + side][1] = -1e-3 - h * fmax(0, -side * wind[1]);
        weights[1][1] -= weights[1][1 + side] + weights[1 + side][1];
    }
}

static void streamline_diffusion(double x, double y, double h, double weights[3][3]) {
    static const double mass[3] = {1.0 / 6, 4.0 / 6, 1.0 / 6};
    const double u = 2 * y * (1 - x * x);
    const double v = -2 * x * (1 - y * y);
    const double tau = h / (2 * hypot(u, v) + 1e-2);
    add_diffusion(1e-3 + tau * u * u, 1e-3 + tau * v * v, tau * u * v, weights);
    for (int j = 0; j < 3; j++) {
        for (int i = 0; i < 3; i++) {
            weights[j][i] += h / 2 * (u * (i - 1) * mass[j] + v * (j - 1) * mass[i]);
        }
    }
}

typedef enum { AT_RANDOM, TO_UNIT_DIAGONAL, IN_ONE_HALF, ROWS_ALONE, SCALINGS } Scaling;

static Case rescaled(Pool *pool, Case plain, Scaling scaling, Error *error) {
    const Index rows = plain.matrix.rows;
    double *const scale = NEW_ARRAY(double, rows);
    double *const exact = NEW_ARRAY(double, rows);
    Random random = {2};
    Csr matrix;
    assert_ok(csr_copy(pool, &plain.matrix, &matrix, error));
    for (Index i = 0; i < rows; i++) {
        scale[i] = scaling == TO_UNIT_DIAGONAL ? 1 / sqrt(csr_entry(&matrix, i, i))
                   : scaling == IN_ONE_HALF    ? (2 * i < rows ? 50 : 1)
                                               : pow(10, random_real(&random, -1, 1));
        exact[i] = scaling == ROWS_ALONE ? plain.exact[i] : plain.exact[i] / scale[i];
    }
    for (Index i = 0; i < rows; i++) {
        for (Offset k = matrix.row_start[i]; k < matrix.row_start[i + 1]; k++) {
            matrix.value[k] *= scale[i] * (scaling == ROWS_ALONE ? 1 : scale[matrix.column[k]]);
        }
    }
    return (Case){matrix, exact};
}

TEST(rescaling_costs_a_few_iterations_at_most) {
    const Case plain = on_grid(pool, 70, rough_medium, error);
    double count = 0;
    for (int ranks = 2; ranks >= 1; ranks--) {
        count = iterations(pool, plain, ranks, "", error);
        assert_between(count, 5, 16);
        for (Scaling scaling = 0; scaling < SCALINGS; scaling++) {
            const Case scaled = rescaled(pool, plain, scaling, error);
            assert_between(iterations(pool, scaled, ranks, "", error), 5, count + 5 * ranks);
        }
    }
    const Case scaled = rescaled(pool, plain, AT_RANDOM, error);
    assert_between(iterations(pool, scaled, 1, "--pc amg:candidate=constant", error), 3 * count,
                   1e4);
}

TEST(anisotropy_across_the_grid_gets_the_evolution_measure) {
    const Case given = on_grid(pool, 200, rotated_anisotropy, error);
    const json_t *const records = solve(pool, given, 1, "", error);
    assert_non_null(strstr(text_in(records, 0, "settings"), "strength=evolution"));
    const double classical =
        iterations(pool, given, 1, "--pc amg:strength=classical,energy-steps=0", error);
    assert_between(number_in(records, 0, "iterations"), 5, MIN(22, 0.9 * classical));
    assert_between(iterations(pool, given, 2, "", error), 5, 28);
    assert_between(iterations(pool, on_grid(pool, 120, aligned_anisotropy, error), 1, "", error), 3,
                   14);
    assert_between(iterations(pool, on_grid(pool, 120, slanted_anisotropy, error), 1, "", error), 3,
                   16);
}

TEST(convection_is_swept_downwind) {
    for (Index side = 50; side <= 100; side *= 2) {
        assert_between(iterations(pool, on_grid(pool, side, upwind, error), 1, "", error), 3, 20);
        assert_between(
            iterations(pool, on_grid(pool, side, streamline_diffusion, error), 1, "", error), 3,
            30);
    }
    assert_between(iterations(pool, on_grid(pool, 70, upwind, error), 3, "", error), 3, 30);
    assert_between(iterations(pool, on_grid(pool, 70, streamline_diffusion, error), 3, "", error),
                   3, 40);
}

static const char *coordinates_option(Pool *pool, const Elasticity *body, Error *error) {
    const char *const path = temporary_path(pool, "xyz.mtx");
    Text option = {.pool = pool};
    assert_ok(matrix_market_write_columns(path, body->coordinates, body->matrix.rows / body->dim,
                                          body->dim, error));
    assert_ok(text_append(&option, error, "--coordinates %s", path));
    return option.chars;
}

TEST(rigid_motions_keep_the_count_of_elasticity_level) {
    for (int dim = 2; dim <= 3; dim++) {
        double counts[2];
        for (int size = 0; size < 2; size++) {
            const Elasticity body =
                elastic_bar(pool, (Bar){dim, .thickness = (dim == 2 ? 14 : 4) << size});
            const Case given = {body.matrix, body.exact};
            const char *const option = coordinates_option(pool, &body, error);
            counts[size] = iterations(pool, given, 1, option, error);
            assert_between(size == 0 ? counts[0] : iterations(pool, given, 3, option, error), 5,
                           36);
        }
        assert_between(counts[1], 5, 1.25 * counts[0]);
    }
}

TEST(without_coordinates_the_nodes_are_evident_and_the_rotations_are_learnt) {
    for (int dim = 2; dim <= 3; dim++) {
        const Elasticity body = elastic_bar(pool, (Bar){dim, .thickness = dim == 2 ? 24 : 6});
        const Case given = {body.matrix, body.exact};
        const double unadapted = iterations(pool, given, 1, "--pc amg:adapt=no", error);
        assert_between(iterations(pool, given, 1, "", error), 5, MIN(30, 0.7 * unadapted));
        assert_between(iterations(pool, given, 2, "", error), 5, 36);
    }
}

/* Takes the translations and the rotation out of a plane displacement. */
static void remove_rigid_motions(const Elasticity *body) {
    const Index nodes = body->matrix.rows / 2;
    double mean[4] = {0};
    for (Index node = 0; node < nodes; node++) {
        for (int axis = 0; axis < 2; axis++) {
            mean[axis] += body->coordinates[axis * nodes + node] / nodes;
            mean[2 + axis] += body->exact[2 * node + axis] / nodes;
        }
    }
    double moment = 0;
    double inertia = 0;
    for (int pass = 0; pass < 2; pass++) {
        const double turn = pass == 1 ? moment / inertia : 0;
        for (Index node = 0; node < nodes; node++) {
            const double x = body->coordinates[node] - mean[0];
            const double y = body->coordinates[nodes + node] - mean[1];
            double *const u = body->exact + 2 * node;
            moment += x * u[1] - y * u[0];
            inertia += x * x + y * y;
            u[0] -= pass * (mean[2] - turn * y);
            u[1] -= pass * (mean[3] + turn * x);
        }
    }
}

TEST(the_rigid_motions_of_a_free_body_are_its_null_space) {
    const Elasticity body = elastic_bar(pool, (Bar){2, 16, .is_free = true});
    remove_rigid_motions(&body);
    const Case given = {body.matrix, body.exact};
    Text options = {.pool = pool};
    assert_ok(text_append(&options, error, "%s", coordinates_option(pool, &body, error)));
    for (int ranks = 1; ranks <= 2; ranks++) {
        assert_between(iterations(pool, given, ranks, options.chars, error), 5, 30);
    }
    const char *const matrix = temporary_path(pool, "A.mtx");
    const char *const torque = temporary_path(pool, "b.mtx");
    memset(body.rhs, 0, (size_t)body.matrix.rows * sizeof *body.rhs);
    body.rhs[1] = 1;
    body.rhs[body.matrix.rows - 1] = -1;
    assert_ok(matrix_market_write(matrix, &body.matrix, error));
    assert_ok(matrix_market_write_columns(torque, body.rhs, body.matrix.rows, 1, error));
    assert_refused(pool, "the net load", "solve --matrix %s --rhs %s %s", matrix, torque,
                   options.chars);
    assert_ok(text_append(&options, error, " --pc cholmod"));
    for (int ranks = 1; ranks <= 2; ranks++) {
        assert_between(iterations(pool, given, ranks, options.chars, error), 1, 4);
    }
}

TEST(a_bare_dg_matrix_passes_to_its_continuous_space) {
    static const struct {
        const char *problem;
        double points;
    } cases[] = {{"--box 30,30 --space dg1 --kappa 'x<0.5?1:1e3'", 31 * 31},
                 {"--box 16,16 --space dg2", 33 * 33},
                 {"--box 7,7,7 --space dg1", 8 * 8 * 8}};
    for (int k = 0; k < COUNT_OF(cases); k++) {
        const char *const path = temporary_path(pool, "dg.mtx");
        assert_int_equal(
            run_cairn(pool, "export %s --out-matrix %s", cases[k].problem, path).exit_status, 0);
        Case given = {0};
        assert_ok(read_matrix(pool, path, &given.matrix, error));
        double *const exact = NEW_ARRAY(double, given.matrix.rows);
        for (Index i = 0; i < given.matrix.rows; i++) {
            exact[i] = sin(1e-3 * i);
        }
        given.exact = exact;
        const json_t *const records = solve(pool, given, 1, "", error);
        const json_t *const sizes = json_object_get(json_array_get(records, 0), "level_unknowns");
        assert_close(json_number_value(json_array_get(sizes, 1)), cases[k].points, 0);
        assert_between(number_in(records, 0, "iterations"), 5, 25);
        assert_between(iterations(pool, given, 3, "", error), 5, 32);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rescaling_costs_a_few_iterations_at_most),
        cmocka_unit_test(anisotropy_across_the_grid_gets_the_evolution_measure),
        cmocka_unit_test(convection_is_swept_downwind),
        cmocka_unit_test(rigid_motions_keep_the_count_of_elasticity_level),
        cmocka_unit_test(without_coordinates_the_nodes_are_evident_and_the_rotations_are_learnt),
        cmocka_unit_test(the_rigid_motions_of_a_free_body_are_its_null_space),
        cmocka_unit_test(a_bare_dg_matrix_passes_to_its_continuous_space),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
