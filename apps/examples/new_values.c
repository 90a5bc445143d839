/* A coefficient as a function, which changes from step to step while the solver is kept. */
#include <cairn/cairn.h>

#include <stdio.h>
#include <stdlib.h>

/* The left half is `contrast` times as stiff as the right. */
static double conductivity(void *contrast, const double point[3], int region) {
    (void)region;
    return point[0] < 0.5 ? *(const double *)contrast : 1;
}

static const char *const settings[][2] = {{"box", "40,40"},
                                          {"pc", "amg"},
                                          {"source", "0"},
                                          {"dirichlet", "xmin=0"},
                                          {"neumann", "xmax=1"}};

int main(void) {
    double contrast = 1;
    double *x = NULL;
    CairnError error;
    CairnOptions *options = NULL;
    CairnProblem *problem = NULL;
    CairnSolver *solver = NULL;
    CairnRecords *records = NULL;
    bool failed = cairn_solve_options(&options, &error) || cairn_records_create(&records, &error) ||
                  cairn_options_set_function(options, "kappa", conductivity, &contrast, &error);
    for (size_t i = 0; i < sizeof settings / sizeof settings[0] && !failed; i++) {
        failed = cairn_options_set(options, settings[i][0], settings[i][1], &error);
    }

    for (int step = 0; step < 3 && !failed; step++) {
        CairnProblem *old = problem;
        contrast = 1 + step;
        failed = cairn_problem_create(options, &problem, &error) ||
                 (step == 0 ? cairn_solver_create(problem, options, &solver, &error)
                            : cairn_solver_update(solver, problem, &error));
        cairn_problem_destroy(&old);
        if (!failed && x == NULL) {
            x = malloc((size_t)cairn_problem_matrix(problem).rows * sizeof *x);
            error = (CairnError){CAIRN_ERROR_MEMORY, "out of memory"};
        }
        failed = failed || x == NULL || cairn_solver_solve(solver, NULL, x, records, &error);
        if (!failed) {
            const CairnRecord *const record = cairn_records_at(records, step);
            printf("contrast %g: %s, resistance %.8f\n", contrast,
                   cairn_record_text(record, "status"), cairn_record_real(record, "energy"));
        }
    }
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    }
    free(x);
    cairn_records_destroy(&records);
    cairn_solver_destroy(&solver);
    cairn_problem_destroy(&problem);
    cairn_options_destroy(&options);
    return failed;
}
