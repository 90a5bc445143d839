#include "fem/cases.h"
#include "fem/plot.h"

#include <math.h>

static const char *join(Pool *pool, const char *space, const char *data) {
    Error error[1];
    Text text = {.pool = pool};
    assert_ok(text_append(&text, error, "space=%s %s", space, data));
    return text.chars;
}

static void assert_exact(Pool *pool, Domain domain, const char *space, const char *data) {
    const ErrorNorms norms = case_errors(pool, domain, 1, join(pool, space, data));
    assert_between(norms.l2 + norms.jump, 0, 1e-11);
    assert_between(norms.h1, 0, 1e-9);
}

TEST(polynomials_of_the_space_are_exact) {
    const char *const linear[2] = {
        "kappa=[2,3,0.5] rho=2 source=2*(1+x+2*y) exact=1+x+2*y dirichlet=1+x+2*y neumann=xmax=3 "
        "neumann=ymin=-6.5",
        "kappa=[2,3,4,0.5,0.25,1] rho=1+x source=(1+x)*(x+2*y-z) exact=x+2*y-z dirichlet=x+2*y-z "
        "neumann=xmax=2.75 neumann=zmin=1.75"};
    const char *const quadratic =
        "source=-6 exact=x^2+2*y^2+x*y+y*z dirichlet=x^2+2*y^2+x*y+y*z neumann=xmax=2+y";
    const char *const first[] = {"p1", "q1", "cr", "dg1", "dg1 form=nipg", "dg1 form=iipg"};
    const char *const second[] = {"p2", "dg2", "dg2 form=nipg", "dg2 form=baumann-oden"};
    for (Domain domain = DOMAIN_BOX_2D; domain <= DOMAIN_WARPED_3D; domain++) {
        const bool solid =
            domain == DOMAIN_BOX_3D || domain == DOMAIN_STORED_3D || domain == DOMAIN_WARPED_3D;
        for (int i = 0; i < COUNT_OF(first); i++) {
            assert_exact(pool, domain, first[i], linear[solid]);
        }
        for (int i = 0; i < COUNT_OF(second) && domain >= DOMAIN_WARPED_2D; i++) {
            assert_exact(pool, domain, second[i], quadratic);
        }
    }
    assert_exact(pool, DOMAIN_BOX_2D, "rt", linear[0]);
    assert_exact(pool, DOMAIN_WARPED_3D, "dg1", "kappa=1+x source=-1 exact=x+y dirichlet=x+y");
}

TEST(a_formula_may_jump_on_the_faces) {
    const char *const spaces[] = {"p1", "q1", "p2", "cr", "rt", "dg1", "dg2 average=harmonic"};
    for (int i = 0; i < COUNT_OF(spaces); i++) {
        assert_exact(pool, DOMAIN_BOX_2D, spaces[i],
                     "kappa=x<=0.5?1:10 source=0 exact=x<0.5?x:0.45+x/10 dirichlet=xmin=0 "
                     "dirichlet=xmax=0.55");
    }
}

TEST(orders_are_optimal) {
    /* The nonsymmetric quadratic forms lose an order in L2. */
    static const struct {
        const char *space;
        double l2;
        double h1;
    } rows[] = {{"p1", 2, 1},
                {"q1", 2, 1},
                {"cr", 2, 1},
                {"rt", 2, 1},
                {"p2", 3, 2},
                {"dg1", 2, 1},
                {"dg1 form=nipg", 2, 1},
                {"dg1 form=iipg average=harmonic", 2, 1},
                {"dg2", 3, 2},
                {"dg2 form=nipg", 2, 2},
                {"dg2 form=iipg", 2, 2},
                {"dg2 form=baumann-oden", 2, 2}};
    const char *const data = "kappa=exp(y) rho=1 source=sin(2*x)*exp(y)*(1+2*exp(y)) "
                             "exact=sin(2*x)*exp(y) dirichlet=sin(2*x)*exp(y) "
                             "neumann=ymin=-sin(2*x)";
    for (int i = 0; i < COUNT_OF(rows); i++) {
        const char *const options = join(pool, rows[i].space, data);
        for (int solid = 0; solid < (i == 3 || i > 5 ? 1 : 2); solid++) {
            const Domain domain = i == 3 ? DOMAIN_BOX_2D : DOMAIN_WARPED_2D + solid;
            const ErrorNorms coarse = case_errors(pool, domain, solid ? 1 : 2, options);
            const ErrorNorms fine = case_errors(pool, domain, solid ? 2 : 3, options);
            assert_between(log2(coarse.l2 / fine.l2), rows[i].l2 - 0.2, rows[i].h1 + 1.3);
            assert_between(log2(coarse.h1 / fine.h1), rows[i].h1 - 0.1, rows[i].h1 + 0.2);
        }
    }
}

TEST(floating_problems_are_solved_up_to_a_constant) {
    const char *const spaces[] = {"p2", "dg2"};
    for (int i = 0; i < COUNT_OF(spaces); i++) {
        assert_exact(pool, DOMAIN_WARPED_2D, spaces[i], "source=-2 exact=x^2+7 neumann=xmax=2");
    }
    assert_int_equal(case_new(pool, DOMAIN_CUBE, 0, "neumann=0")->system.null_space.count, 1);
    const char *const held[] = {"neumann=0 rho=2=1e-10", "neumann=0 rho=x>0.5",
                                "dirichlet=xmin=0 kappa=1=1e-14"};
    for (int i = 0; i < COUNT_OF(held); i++) {
        assert_int_equal(case_new(pool, DOMAIN_CUBE, 0, held[i])->system.null_space.count, 0);
    }
}

/* The factorisation fails unless the matrix is positive definite. */
TEST(the_computed_penalty_is_safe) {
    const char *const spaces[] = {"dg0", "dg1", "dg2", "dg1 average=harmonic"};
    const char *const data[] = {"kappa=[1e4,1,1,99,0,0]", "kappa=x+y<0.83?1e-6:1",
                                "kappa=exp(9*sin(40*x*y+17*z))"};
    for (int i = 0; i < COUNT_OF(spaces); i++) {
        for (int j = 0; j < COUNT_OF(data); j++) {
            const Case *const made =
                case_new(pool, DOMAIN_WARPED_3D, 0, join(pool, spaces[i], data[j]));
            assert_true(case_energy(pool, &made->system) > 0);
        }
    }
}

TEST(plots_carry_the_solution_and_its_boundary_values) {
    const char *const spaces[] = {"p1", "p2", "q1", "cr", "dg1", "dg2"};
    const Index points[] = {27, 125, 27, 192, 192, 480};
    for (int i = 0; i < COUNT_OF(spaces); i++) {
        const Case *const made =
            case_new(pool, DOMAIN_WARPED_3D, 0, join(pool, spaces[i], "source=0 dirichlet=x+2*z"));
        SolutionPlot plot;
        assert_ok(solution_plot(pool,
                                &(SeenSolution){&made->space, .x = case_solve(pool, &made->system)},
                                &plot, error));
        assert_int_equal(plot.point_count, points[i]);
        for (Index p = 0; p < plot.point_count; p++) {
            const double *const at = plot.positions + 3 * p;
            assert_between(plot.values[p] - at[0] - 2 * at[2], -1e-12, 1e-12);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(polynomials_of_the_space_are_exact),
        cmocka_unit_test(a_formula_may_jump_on_the_faces),
        cmocka_unit_test(orders_are_optimal),
        cmocka_unit_test(floating_problems_are_solved_up_to_a_constant),
        cmocka_unit_test(the_computed_penalty_is_safe),
        cmocka_unit_test(plots_carry_the_solution_and_its_boundary_values)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
