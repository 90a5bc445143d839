/* One of our methods on threads against BoomerAMG on as many MPI ranks, on the same matrix:
 *
 *     mpirun -n 2 --bind-to none two_rank_speed PC AGGRESSIVE THRESHOLD OPTION=VALUE...
 *
 * Each rank assembles the whole problem and gives hypre a block of its rows. hypre's own CG runs to
 * the same relative residual. The two take turns; after a warm-up, the median of three counts. */
#include "api/problem.h"
#include "core/threads.h"
#include "core/timer.h"

#include <cairn/cairn.h>

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { FIXED_ARGUMENTS = 4, ROUNDS = 4, RELAX_L1_SYMMETRIC = 8 };

typedef struct {
    double seconds;
    int iterations;
} Finish;

typedef struct {
    HYPRE_ParCSRMatrix matrix;
    HYPRE_ParVector vectors[2]; /* b and x */
    int64_t aggressive;
    double threshold;
} Baseline;

static Status distribute(const System *system, Range rows, Baseline *baseline, Error *error) {
    SCRATCH_POOL(scratch);
    const Csr *const matrix = &system->matrix;
    const Index count = rows.end - rows.begin;
    HYPRE_Int *lengths = NULL;
    HYPRE_BigInt *numbers = NULL;
    ALLOCATE(&scratch, lengths, count);
    ALLOCATE(&scratch, numbers, count);
    for (Index i = rows.begin; i < rows.end; i++) {
        lengths[i - rows.begin] = (HYPRE_Int)(matrix->row_start[i + 1] - matrix->row_start[i]);
        numbers[i - rows.begin] = i;
    }
    HYPRE_IJMatrix assembly = NULL;
    HYPRE_IJMatrixCreate(MPI_COMM_WORLD, rows.begin, rows.end - 1, rows.begin, rows.end - 1,
                         &assembly);
    HYPRE_IJMatrixSetObjectType(assembly, HYPRE_PARCSR);
    HYPRE_IJMatrixSetRowSizes(assembly, lengths);
    HYPRE_IJMatrixInitialize(assembly);
    const Offset first = matrix->row_start[rows.begin];
    HYPRE_IJMatrixSetValues(assembly, count, lengths, numbers, matrix->column + first,
                            matrix->value + first);
    HYPRE_IJMatrixAssemble(assembly);
    HYPRE_IJMatrixGetObject(assembly, (void **)&baseline->matrix);
    for (int k = 0; k < 2; k++) {
        HYPRE_IJVector vector = NULL;
        HYPRE_IJVectorCreate(MPI_COMM_WORLD, rows.begin, rows.end - 1, &vector);
        HYPRE_IJVectorSetObjectType(vector, HYPRE_PARCSR);
        HYPRE_IJVectorInitialize(vector);
        HYPRE_IJVectorSetValues(vector, count, numbers, system->rhs + rows.begin);
        HYPRE_IJVectorAssemble(vector);
        HYPRE_IJVectorGetObject(vector, (void **)&baseline->vectors[k]);
    }
    return CAIRN_OK;
}

static Status run_baseline(const Baseline *baseline, Finish *finish, Error *error) {
    HYPRE_ParVectorSetConstantValues(baseline->vectors[1], 0);
    HYPRE_Solver cycle = NULL;
    HYPRE_Solver cg = NULL;
    MPI_Barrier(MPI_COMM_WORLD);
    const double start = timer_now();
    HYPRE_BoomerAMGCreate(&cycle);
    HYPRE_BoomerAMGSetTol(cycle, 0);
    HYPRE_BoomerAMGSetMaxIter(cycle, 1);
    HYPRE_BoomerAMGSetRelaxType(cycle, RELAX_L1_SYMMETRIC);
    HYPRE_BoomerAMGSetAggNumLevels(cycle, (HYPRE_Int)baseline->aggressive);
    HYPRE_BoomerAMGSetStrongThreshold(cycle, baseline->threshold);
    HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &cg);
    HYPRE_ParCSRPCGSetTol(cg, 1e-8);
    HYPRE_ParCSRPCGSetTwoNorm(cg, 1);
    HYPRE_ParCSRPCGSetPrecond(cg, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, cycle);
    HYPRE_ParCSRPCGSetup(cg, baseline->matrix, baseline->vectors[0], baseline->vectors[1]);
    const HYPRE_Int failure =
        HYPRE_ParCSRPCGSolve(cg, baseline->matrix, baseline->vectors[0], baseline->vectors[1]);
    finish->seconds = timer_now() - start;
    HYPRE_ParCSRPCGGetNumIterations(cg, &finish->iterations);
    HYPRE_ParCSRPCGDestroy(cg);
    HYPRE_BoomerAMGDestroy(cycle);
    REQUIRE(failure == 0, CAIRN_ERROR_FAILED, "BoomerAMG did not solve the problem");
    return CAIRN_OK;
}

static Status run_ours(const CairnProblem *problem, const CairnOptions *options, Finish *finish,
                       Error *error) {
    CairnRecords *records = NULL;
    TRY(cairn_records_create(&records, error));
    TRY(cairn_solve(problem, options, NULL, records, error));
    const CairnRecord *const record = cairn_records_at(records, 0);
    REQUIRE(cairn_record_solved(record), CAIRN_ERROR_FAILED,
            "our method did not solve the problem");
    *finish = (Finish){cairn_record_real(record, "total_s"),
                       (int)cairn_record_integer(record, "iterations")};
    cairn_records_destroy(&records);
    return CAIRN_OK;
}

/* A plain barrier would spin, on a core that our threads need. */
static void wait_asleep(void) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    for (int arrived = 0; !arrived; MPI_Test(&request, &arrived, MPI_STATUS_IGNORE)) {
        usleep(20000);
    }
}

static double median_after_warm_up(const Finish rounds[ROUNDS]) {
    const double low = fmin(rounds[1].seconds, rounds[2].seconds);
    const double high = fmax(rounds[1].seconds, rounds[2].seconds);
    return fmax(low, fmin(high, rounds[3].seconds));
}

static Status read_options(int count, char **arguments, int threads, CairnOptions **options,
                           Error *error) {
    char thread_count[16];
    snprintf(thread_count, sizeof thread_count, "%d", threads);
    TRY(cairn_solve_options(options, error));
    TRY(cairn_options_set(*options, "pc", arguments[1], error));
    TRY(cairn_options_set(*options, "threads", thread_count, error));
    for (int i = FIXED_ARGUMENTS; i < count; i++) {
        char *const equals = strchr(arguments[i], '=');
        REQUIRE(equals != NULL, CAIRN_ERROR_INPUT, "'%s' is not OPTION=VALUE", arguments[i]);
        *equals = '\0';
        TRY(cairn_options_set(*options, arguments[i], equals + 1, error));
    }
    return CAIRN_OK;
}

static Status race(int count, char **arguments, Error *error) {
    int rank = 0;
    int ranks = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    Baseline baseline = {0};
    REQUIRE(count > FIXED_ARGUMENTS && text_to_integer(arguments[2], &baseline.aggressive) &&
                text_to_real(arguments[3], &baseline.threshold),
            CAIRN_ERROR_INPUT, "usage: two_rank_speed PC AGGRESSIVE THRESHOLD OPTION=VALUE...");
    CairnOptions *options = NULL;
    CairnProblem *problem = NULL;
    TRY(read_options(count, arguments, ranks, &options, error));
    TRY(cairn_problem_create(options, &problem, error));
    TRY(distribute(&problem->system, part_range(problem->system.matrix.rows, ranks, rank),
                   &baseline, error));
    Finish ours[ROUNDS];
    Finish theirs[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        TRY(run_baseline(&baseline, &theirs[round], error));
        if (rank == 0) {
            TRY(run_ours(problem, options, &ours[round], error));
        }
        wait_asleep();
    }
    if (rank == 0) {
        printf("%s on %d threads: %.3f s, %d iterations; BoomerAMG on %d ranks: %.3f s, %d "
               "iterations; ratio %.2f\n",
               arguments[1], ranks, median_after_warm_up(ours), ours[0].iterations, ranks,
               median_after_warm_up(theirs), theirs[0].iterations,
               median_after_warm_up(theirs) / median_after_warm_up(ours));
    }
    return CAIRN_OK;
}

int main(int count, char **arguments) {
    int threading = 0;
    MPI_Init_thread(&count, &arguments, MPI_THREAD_FUNNELED, &threading);
    HYPRE_Init();
    Error error;
    if (race(count, arguments, &error) != CAIRN_OK) {
        fprintf(stderr, "two_rank_speed: %s\n", error.message);
        MPI_Abort(MPI_COMM_WORLD, 2);
    }
    HYPRE_Finalize();
    MPI_Finalize();
    return 0;
}
