/* Cairn as the preconditioner of a caller's own iteration: here the plain one, x += B (b - A x). */
#include <cairn/cairn.h>

#include <stdio.h>

enum { ROWS = 63 * 63, STEPS = 15 };

static void find_residual(CairnCsr matrix, const double *b, const double *x, double *r) {
    for (int i = 0; i < ROWS; i++) {
        r[i] = b[i];
        for (int64_t k = matrix.row_start[i]; k < matrix.row_start[i + 1]; k++) {
            r[i] -= matrix.value[k] * x[matrix.column[k]];
        }
    }
}

int main(void) {
    static double x[ROWS];
    static double r[ROWS];
    static double z[ROWS];
    CairnError error;
    CairnOptions *options = NULL;
    CairnProblem *problem = NULL;
    CairnSolver *solver = NULL;
    const bool failed = cairn_solve_options(&options, &error) ||
                        cairn_options_set(options, "box", "64,64", &error) ||
                        cairn_options_set(options, "pc", "gmg", &error) ||
                        cairn_problem_create(options, &problem, &error) ||
                        cairn_solver_create(problem, options, &solver, &error);

    for (int step = 0; step < STEPS && !failed; step++) {
        find_residual(cairn_problem_matrix(problem), cairn_problem_rhs(problem), x, r);
        cairn_solver_apply(solver, r, z);
        for (int i = 0; i < ROWS; i++) {
            x[i] += z[i];
        }
    }
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    } else {
        printf("centre value %.6f\n", x[ROWS / 2]);
    }
    cairn_solver_destroy(&solver);
    cairn_problem_destroy(&problem);
    cairn_options_destroy(&options);
    return failed;
}
