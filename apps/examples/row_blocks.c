/* A caller's own rows on each MPI rank: second differences along a chain. Start it with mpirun. */
#include <cairn/cairn.h>
#include <cairn/parallel.h>

#include <stdio.h>

enum { OWN_ROWS = 1000 };

static CairnRowBlock chain_rows(int rank, int ranks) {
    static int64_t row_start[OWN_ROWS + 1];
    static int64_t column[3 * OWN_ROWS];
    static double value[3 * OWN_ROWS];
    int64_t entries = 0;
    for (int i = 0; i < OWN_ROWS; i++) {
        const int64_t row = (int64_t)rank * OWN_ROWS + i;
        for (int64_t j = row - 1; j <= row + 1; j++) {
            if (j >= 0 && j < (int64_t)ranks * OWN_ROWS) {
                column[entries] = j;
                value[entries++] = j == row ? 2 : -1;
            }
        }
        row_start[i + 1] = entries;
    }
    return (CairnRowBlock){OWN_ROWS, row_start, column, value};
}

int main(int count, char **arguments) {
    static double x[OWN_ROWS];
    int rank = 0;
    int ranks = 0;
    MPI_Init(&count, &arguments);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);

    const CairnRowBlock block = chain_rows(rank, ranks);
    CairnError error;
    CairnOptions *options = NULL;
    CairnProblem *problem = NULL;
    CairnRecords *records = NULL;
    const bool failed =
        cairn_solve_options(&options, &error) || cairn_records_create(&records, &error) ||
        cairn_problem_from_row_blocks(MPI_COMM_WORLD, &block, NULL, &problem, &error) ||
        cairn_solve(problem, options, x, records, &error);

    if (rank == 0 && failed) {
        fprintf(stderr, "%s\n", error.message);
    } else if (rank == 0) {
        const CairnRecord *const record = cairn_records_at(records, 0);
        printf("%d ranks: %s in %d iterations, x[0] = %.1f\n", ranks,
               cairn_record_text(record, "status"), (int)cairn_record_integer(record, "iterations"),
               x[0]);
    }
    cairn_records_destroy(&records);
    cairn_problem_destroy(&problem);
    cairn_options_destroy(&options);
    MPI_Finalize();
    return failed;
}
