/* The immersed spaces, against exact solutions and the errors of an independent calculation. */
#include "core/random.h"
#include "fem/cases.h"
#include "fem/immersed/cut_basis.h"
#include "fem/immersed/cut_prolongation.h"
#include "fem/plot.h"
#include "fem/space/prolongation.h"

#include <math.h>
#include <stdio.h>

static const char *const spaces[] = {"p1", "q1", "cr", "rt"};

__attribute__((format(printf, 2, 3))) static const char *formatted(Pool *pool, const char *format,
                                                                   ...) {
    enum { LONGEST = 1000 };
    Error error[1];
    char *const text = NEW_ARRAY(char, LONGEST);
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(text, LONGEST, format, arguments);
    va_end(arguments);
    assert_true(length < LONGEST);
    return text;
}

/* u = phi / kappa + along, for a linear phi and a linear function that is constant across it. */
static void assert_exact(Pool *pool, Domain domain, const char *phi, const char *along,
                         const char *rest, double tolerance) {
    for (int k = 0; k < COUNT_OF(spaces); k++) {
        const ErrorNorms errors = case_errors(
            pool, domain, 2,
            formatted(pool,
                      "space=%s interface=%s source=0 exact=1=phi/kappa1+%s exact=2=phi/kappa2+%s "
                      "dirichlet=phi/(phi<0?kappa1:kappa2)+%s %s",
                      spaces[k], phi, along, along, along, rest));
        assert_between(errors.l2, 0, tolerance);
    }
}

TEST(a_straight_interface_is_exact) {
    Random random = {4};
    for (int trial = 0; trial < 12; trial++) {
        const double angle = random_real(&random, 0, 6.283);
        const double c = cos(angle);
        const double s = sin(angle);
        const char *const kappas[] = {"kappa=2=1000", "kappa=1=1000", "kappa=2=1e6"};
        assert_exact(pool, trial % 2 ? DOMAIN_MIRRORED : DOMAIN_BOX_2D,
                     formatted(pool, "(%.17g)*(x-0.47)+(%.17g)*(y-0.41)", c, s),
                     trial < 6 ? "0" : formatted(pool, "(%.17g)*y-(%.17g)*x", c, s),
                     kappas[trial % 3], trial < 6 ? 1e-12 : 1e-9);
    }
}

TEST(degenerate_straight_cuts_are_exact) {
    const char *const lines[][2] = {
        {"x-0.5", "y"},       /* along a grid line */
        {"x-0.5-1e-15", "y"}, /* and within rounding of it */
        {"x-0.5-1e-12", "y"}, /* slivers */
        {"0.45+1e-9-y", "x"},
        {"0.9*x-y", "x+0.9*y"}, /* along diagonals, or across them at vertices */
        {"0.9*x+y-0.9", "x-0.9*y"},
        {"0.9*x-y+1e-13", "x+0.9*y"},   /* cutting tiny corners */
        {"0.45*x-y+0.225", "x+0.45*y"}, /* through every other vertex */
        {"x", "y"},                     /* along the boundary */
        {"x+3", "y"},                   /* no cut at all */
    };
    for (int k = 0; k < COUNT_OF(lines); k++) {
        assert_exact(pool, DOMAIN_BOX_2D, lines[k][0], lines[k][1], "kappa=2=1000", 1e-12);
        assert_exact(pool, DOMAIN_MIRRORED, lines[k][0], lines[k][1], "kappa=1=1000", 1e-12);
    }
}

TEST(fluxes_reaction_and_tensors_go_by_side) {
    const char *const phi = "0.3*x+y-0.58";
    assert_exact(pool, DOMAIN_BOX_2D, phi, "0", "kappa=2=50 neumann=xmax=0.3", 1e-12);
    assert_exact(pool, DOMAIN_BOX_2D, phi, "0", "kappa=2=50 rho=1=7 source=1=7*phi", 1e-12);
    assert_exact(pool, DOMAIN_BOX_2D, phi, "0", "kappa=2=50 edge-terms=pointwise penalty=9", 1e-12);
    assert_exact(pool, DOMAIN_BOX_2D, "x-0.4", "y", "kappa=1=[2,5] kappa=2=[30,7]", 1e-12);
    assert_exact(pool, DOMAIN_BOX_2D, phi, "0",
                 "kappa=2=50 neumann=xmin=-0.3 neumann=xmax=0.3 neumann=ymin=-1 neumann=ymax=1",
                 1e-12);
}

TEST(it_takes_the_terms_on_boundary_cuts_to_be_exact) {
    const char *const line =
        "interface=0.3*x+y-0.58 kappa=2=50 source=0 exact=1=phi exact=2=phi/50 "
        "dirichlet=phi<0?phi:phi/50 cut-edges=interior";
    assert_between(case_errors(pool, DOMAIN_BOX_2D, 2, line).l2, 1e-6, 1e-2);
}

TEST(without_a_jump_the_plain_matrix_returns) {
    for (int k = 0; k < COUNT_OF(spaces); k++) {
        const char *const plain = formatted(pool, "space=%s kappa=3 rho=2", spaces[k]);
        const Case *const whole = case_new(pool, DOMAIN_BOX_2D, 2, plain);
        const Case *const cut =
            case_new(pool, DOMAIN_BOX_2D, 2,
                     formatted(pool, "%s interface=sin(9*x+1)*sin(8*y+1) edge-terms=none", plain));
        assert_true(cut->space.cuts->count > 10);
        assert_between(matrix_gap(&whole->system.matrix, &cut->system.matrix), 0, 1e-13);
        assert_close(case_energy(pool, &cut->system), case_energy(pool, &whole->system), 1e-12);
    }
}

/* The pieces fill the cell, and on each the basis adds up to 1. */
static void assert_partition_of_unity(const Space *space, const CutCell *cell) {
    double area = 0;
    for (int piece = 0; piece <= cell->chord_count; piece++) {
        Samples samples;
        cut_sample_piece(space, cell, piece, &samples);
        for (int q = 0; q < samples.count; q++) {
            double sum = 0;
            for (int i = 0; i < space->cell_nodes; i++) {
                sum += samples.basis[q].value[i];
            }
            assert_close(sum, 1, 1e-8);
            area += samples.weight[q];
        }
    }
    assert_close(area, mesh_cell_measure(space->mesh, cell->number), 1e-12);
}

TEST(any_cuts_give_a_definite_matrix) {
    Random random = {9};
    int crossed_twice = 0;
    for (int trial = 0; trial < 32; trial++) {
        const Case *const made = case_new(
            pool, DOMAIN_BOX_2D, 2,
            formatted(pool, "space=%s kappa=%d=1e6 interface=sin(%g*x+%d*y*y)*cos(%g*y)+%g",
                      spaces[trial % 4], 1 + trial / 4 % 2, random_real(&random, 0, 40), trial,
                      random_real(&random, 0, 40), trial < 16 ? 0 : 0.1));
        for (Index k = 0; k < made->space.cuts->count; k++) {
            assert_partition_of_unity(&made->space, &made->space.cuts->cells[k]);
            crossed_twice += made->space.cuts->cells[k].chord_count == 2;
        }
        assert_true(csr_is_symmetric(&made->system.matrix, 0));
        assert_true(case_energy(pool, &made->system) > 0); /* by a Cholesky factorisation */
    }
    assert_true(crossed_twice > 30);
}

/* A function that both levels hold exactly must be carried from one to the other. */
TEST(the_prolongation_keeps_the_kink) {
    for (int k = 0; k < COUNT_OF(spaces); k++) {
        const Case *const fine = case_new(
            pool, DOMAIN_MIRRORED, 2,
            formatted(
                pool,
                "space=%s interface=0.3*x+y-0.58 kappa=2=50 exact=1=phi exact=2=phi/50 neumann=0",
                spaces[k]));
        Space coarse;
        Csr matrix;
        assert_ok(space_create(pool, &fine->problem, k < 2 ? 1 : 2, k % 2 ? ELEMENT_Q1 : ELEMENT_P1,
                               CONTINUITY_PLAIN, &coarse, error));
        assert_ok(space_prolongation(pool, &coarse, &fine->space, &matrix, error));
        assert_ok(prolongation_add_kinks(pool, &coarse, &fine->space, &matrix, error));
        double *const values = NEW_ARRAY(double, matrix.columns);
        double *const x = NEW_ARRAY(double, matrix.rows);
        for (Index vertex = 0; vertex < matrix.columns; vertex++) {
            double at[3];
            mesh_vertex_position(coarse.mesh, vertex, at);
            const double phi = 0.3 * at[0] + at[1] - 0.58;
            values[vertex] = phi < 0 ? phi : phi / 50;
        }
        csr_multiply(&matrix, values, x);
        ErrorNorms errors;
        assert_ok(solution_errors(&(SeenSolution){&fine->space, .x = x}, &errors, error));
        assert_between(errors.l2, 0, 1e-14);
    }
}

TEST(the_plot_has_the_kink) {
    for (int k = 0; k < COUNT_OF(spaces); k++) {
        const Case *const made = case_new(pool, DOMAIN_BOX_2D, 1,
                                          formatted(pool,
                                                    "space=%s interface=x-0.4 kappa=2=10 source=0 "
                                                    "dirichlet=phi<0?phi:phi/10",
                                                    spaces[k]));
        SolutionPlot plot;
        assert_ok(solution_plot(pool,
                                &(SeenSolution){&made->space, .x = case_solve(pool, &made->system)},
                                &plot, error));
        double areas[2] = {0};
        for (Index cell = 0; cell < plot.cell_count; cell++) {
            const double *at[3];
            for (int p = 0; p < 3; p++) {
                const Index point = plot.points[3 * cell + p];
                at[p] = plot.positions + 3 * point;
                assert_between(plot.values[point] * plot.kappa[cell] - (at[p][0] - 0.4), -1e-12,
                               1e-12);
            }
            areas[plot.regions[cell] - 1] += fabs((at[1][0] - at[0][0]) * (at[2][1] - at[0][1]) -
                                                  (at[2][0] - at[0][0]) * (at[1][1] - at[0][1]));
        }
        assert_close(areas[0] / 2, 0.4 * 0.9, 1e-12);
        assert_close(areas[1] / 2, 0.6 * 0.9, 1e-12);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_straight_interface_is_exact),
        cmocka_unit_test(degenerate_straight_cuts_are_exact),
        cmocka_unit_test(fluxes_reaction_and_tensors_go_by_side),
        cmocka_unit_test(it_takes_the_terms_on_boundary_cuts_to_be_exact),
        cmocka_unit_test(without_a_jump_the_plain_matrix_returns),
        cmocka_unit_test(any_cuts_give_a_definite_matrix),
        cmocka_unit_test(the_prolongation_keeps_the_kink),
        cmocka_unit_test(the_plot_has_the_kink),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
