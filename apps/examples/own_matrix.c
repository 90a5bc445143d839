/* A caller's own matrix: one setup, and a solve for each of several right-hand sides. */
#include <cairn/cairn.h>

#include <stdio.h>

enum { SIDE = 64, ROWS = SIDE * SIDE };

/* The five-point Laplacian on a square grid. */
static CairnCsr laplacian(void) {
    static int64_t row_start[ROWS + 1];
    static int32_t column[5 * ROWS];
    static double value[5 * ROWS];
    static const int steps[5][2] = {{0, 0}, {-1, 0}, {1, 0}, {0, -1}, {0, 1}};
    int64_t entries = 0;
    for (int row = 0; row < ROWS; row++) {
        for (int k = 0; k < 5; k++) {
            const int i = row % SIDE + steps[k][0];
            const int j = row / SIDE + steps[k][1];
            if (i >= 0 && i < SIDE && j >= 0 && j < SIDE) {
                column[entries] = j * SIDE + i;
                value[entries++] = k == 0 ? 4 : -1;
            }
        }
        row_start[row + 1] = entries;
    }
    return (CairnCsr){ROWS, row_start, column, value};
}

int main(void) {
    static double rhs[ROWS];
    static double x[ROWS];
    const CairnCsr matrix = laplacian();
    CairnError error;
    CairnOptions *options = NULL;
    CairnProblem *problem = NULL;
    CairnSolver *solver = NULL;
    CairnRecords *records = NULL;
    bool failed = cairn_solve_options(&options, &error) ||
                  cairn_options_set(options, "pc", "amg", &error) ||
                  cairn_problem_from_csr(&matrix, NULL, &problem, &error) ||
                  cairn_solver_create(problem, options, &solver, &error) ||
                  cairn_records_create(&records, &error);

    for (int k = 0; k < 3 && !failed; k++) {
        rhs[(k + 1) * ROWS / 4 + SIDE / 2] = 1;
        failed = cairn_solver_solve(solver, rhs, x, records, &error);
        if (!failed) {
            const CairnRecord *const record = cairn_records_at(records, k);
            printf("%d point sources: %s in %d iterations, centre value %.6f\n", k + 1,
                   cairn_record_text(record, "status"),
                   (int)cairn_record_integer(record, "iterations"), x[(ROWS + SIDE) / 2]);
        }
    }
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    }
    cairn_records_destroy(&records);
    cairn_solver_destroy(&solver);
    cairn_problem_destroy(&problem);
    cairn_options_destroy(&options);
    return failed;
}
