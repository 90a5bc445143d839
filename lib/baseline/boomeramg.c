/* BoomerAMG (Henson and Yang) as a preconditioner for our own Krylov methods. */
#include "baseline/boomeramg.h"

#include "baseline/budget.h"
#include "baseline/hypre_runtime.h"
#include "baseline/parcsr.h"
#include "core/timer.h"
#include "linalg/vector.h"

typedef struct {
    double threshold;
    int aggressive;
    int relax;
    int coarsen;
    int interp;
    int interp_entries;
    int sweeps;
    int cycle;
    int levels;
} BoomerSettings;

/* hypre's numbers for the words of the keys, in the same order. */
static const struct {
    int down;
    int up;
} relax_types[] = {{13, 14}, {8, 8}, {3, 4}, {6, 6}, {18, 18}, {16, 16}};
static const int coarsen_types[] = {10, 8, 6, 0, 1};
static const int interp_types[] = {6, 14, 0, 3, 8, 4};

enum { DOWN = 1, UP = 2, COARSEST = 3, RELAX_SYMMETRIC = 6, RELAX_ELIMINATION = 9 };

/* A generous ratio of the memory that setup needs to that of the matrix. */
enum { MEMORY_FACTOR = 4 };

#define FIELD(name) offsetof(BoomerSettings, name)

static const Setting keys[] = {
    {"threshold", SETTING_REAL, FIELD(threshold), "0.25", "the strength of a strong connection",
     "X", 0, 1},
    {"aggressive", SETTING_INTEGER, FIELD(aggressive), "0", "levels of aggressive coarsening", "N",
     0, MAX_LEVELS},
    {"relax", SETTING_CHOICE, FIELD(relax), "l1-gs",
     "the smoother: hypre's types 13 and 14, 8, 3 and 4, 6, 18, 16",
     "l1-gs|l1-sgs|gs|sgs|l1-jacobi|chebyshev", 0, 0},
    {"coarsen", SETTING_CHOICE, FIELD(coarsen), "hmis", "how coarse points are picked",
     "hmis|pmis|falgout|cljp|ruge-stueben", 0, 0},
    {"interp", SETTING_CHOICE, FIELD(interp), "ext+i", "the interpolation",
     "ext+i|extended|classical|direct|standard|multipass", 0, 0},
    {"interp-entries", SETTING_INTEGER, FIELD(interp_entries), "4",
     "the most entries in a row of the interpolation; 0 keeps all", "N", 0, 1000},
    {"sweeps", SETTING_INTEGER, FIELD(sweeps), "1", "on each side of the coarse correction", "N", 1,
     100},
    {"cycle", SETTING_CHOICE, FIELD(cycle), "v", "the shape of the cycle", "v|w", 0, 0},
    {"levels", SETTING_INTEGER, FIELD(levels), "25", "the most levels", "N", 1, MAX_LEVELS},
    {0},
};

typedef struct {
    Index size;
    HYPRE_ParCSRMatrix matrix;
    HYPRE_ParVector rhs; /* these two borrow the caller's arrays */
    HYPRE_ParVector solution;
    HYPRE_Solver solver;
} Boomer;

static void release(void *state) {
    const Boomer *const boomer = state;
    if (mpi_has_ended()) {
        return;
    }
    if (boomer->solver != NULL) {
#pragma omp critical(cairn_hypre)
        HYPRE_BoomerAMGDestroy(boomer->solver);
    }
    hypre_ParVectorDestroy(boomer->rhs);
    hypre_ParVectorDestroy(boomer->solution);
}

static void lend(HYPRE_ParVector vector, const double *values) {
    hypre_VectorData(hypre_ParVectorLocalVector(vector)) = lent_to_hypre(values);
}

static void apply(void *state, const double *b, double *x) {
    const Boomer *const boomer = state;
    if (boomer->solver != NULL) {
        vector_zero(boomer->size, x);
        lend(boomer->rhs, b);
        lend(boomer->solution, x);
#pragma omp critical(cairn_hypre)
        {
            HYPRE_BoomerAMGSolve(boomer->solver, boomer->matrix, boomer->rhs, boomer->solution);
            HYPRE_ClearAllErrors();
        }
    }
}

static HYPRE_ParVector create_view(hypre_ParCSRMatrix *matrix, const double *values) {
    HYPRE_ParVector vector = hypre_ParVectorCreate(hypre_ParCSRMatrixComm(matrix),
                                                   hypre_ParCSRMatrixGlobalNumRows(matrix),
                                                   hypre_ParCSRMatrixRowStarts(matrix));
    hypre_SeqVectorSetDataOwner(hypre_ParVectorLocalVector(vector), 0);
    lend(vector, values);
    hypre_ParVectorInitialize(vector);
    return vector;
}

/* A singular matrix is pinned, or elimination on the coarsest level would divide by noise. */
static Status copy_matrix(Pool *pool, const System *system, Boomer *boomer, Error *error) {
    SCRATCH_POOL(scratch);
    RowBlock block = system_rows(system);
    TRY(null_space_pin(&scratch, &system->null_space, &system->matrix, &block.own, error));
    TRY(system_check_diagonal(system, &block.own, error));
    TRY(parcsr_create(pool, system_team(system), &block, true, &boomer->matrix, error));
    TRY(team_check(system_team(system), error));
    hypre_MatvecCommPkgCreate(boomer->matrix);
    return CAIRN_OK;
}

static void configure(HYPRE_Solver solver, const BoomerSettings *settings) {
    HYPRE_BoomerAMGSetPrintLevel(solver, 0);
    HYPRE_BoomerAMGSetTol(solver, 0);
    HYPRE_BoomerAMGSetMaxIter(solver, 1);
    HYPRE_BoomerAMGSetStrongThreshold(solver, settings->threshold);
    HYPRE_BoomerAMGSetAggNumLevels(solver, settings->aggressive);
    HYPRE_BoomerAMGSetCoarsenType(solver, coarsen_types[settings->coarsen]);
    HYPRE_BoomerAMGSetInterpType(solver, interp_types[settings->interp]);
    HYPRE_BoomerAMGSetPMaxElmts(solver, settings->interp_entries);
    HYPRE_BoomerAMGSetNumSweeps(solver, settings->sweeps);
    HYPRE_BoomerAMGSetCycleType(solver, settings->cycle + 1);
    HYPRE_BoomerAMGSetMaxLevels(solver, settings->levels);
    HYPRE_BoomerAMGSetCycleRelaxType(solver, relax_types[settings->relax].down, DOWN);
    HYPRE_BoomerAMGSetCycleRelaxType(solver, relax_types[settings->relax].up, UP);
}

/* When coarsening stops early, hypre swaps elimination for a forward sweep, which CG cannot use. */
static void keep_symmetric(HYPRE_Solver solver) {
    HYPRE_Int relax = 0;
    HYPRE_BoomerAMGGetCycleRelaxType(solver, &relax, COARSEST);
    if (relax != RELAX_ELIMINATION) {
        HYPRE_BoomerAMGSetCycleRelaxType(solver, RELAX_SYMMETRIC, COARSEST);
    }
    /* The smoother of a hierarchy that has one level only. */
    hypre_ParAMGDataUserRelaxType((hypre_ParAMGData *)solver) = RELAX_SYMMETRIC;
}

/* Of the rank's own rows. */
static LevelSize size_of(hypre_ParCSRMatrix *matrix) {
    const Index rows = hypre_CSRMatrixNumRows(hypre_ParCSRMatrixDiag(matrix));
    const HYPRE_Int *const foreign = hypre_CSRMatrixI(hypre_ParCSRMatrixOffd(matrix));
    return (LevelSize){rows, hypre_CSRMatrixI(hypre_ParCSRMatrixDiag(matrix))[rows] +
                                 (foreign != NULL ? foreign[rows] : 0)};
}

static size_t bytes_of(LevelSize size) {
    return (size_t)size.nonzeros * (sizeof(double) + sizeof(HYPRE_Int)) +
           (size_t)size.unknowns * 2 * sizeof(HYPRE_Int);
}

static void describe_levels(HYPRE_Solver solver, const Team *team, Preconditioner *preconditioner) {
    enum { VECTORS_PER_LEVEL = 3 };
    hypre_ParAMGData *const data = (hypre_ParAMGData *)solver;
    preconditioner->level_count = hypre_ParAMGDataNumLevels(data);
    for (int level = 0; level < preconditioner->level_count; level++) {
        const LevelSize size = size_of(hypre_ParAMGDataAArray(data)[level]);
        preconditioner->levels[level] =
            (LevelSize){(GlobalIndex)team_sum(team, (double)size.unknowns),
                        (Offset)team_sum(team, (double)size.nonzeros)};
        preconditioner->foreign_bytes +=
            bytes_of(size) + (size_t)size.unknowns * VECTORS_PER_LEVEL * sizeof(double);
        if (level > 0) {
            preconditioner->foreign_bytes +=
                bytes_of(size_of(hypre_ParAMGDataPArray(data)[level - 1]));
        }
    }
}

static Status build(const Setup *setup, const BoomerSettings *settings, Boomer *boomer,
                    Preconditioner *preconditioner, Error *error) {
    SCRATCH_POOL(scratch);
    const double started = timer_now();
    double *vectors = NULL;
    TRY(hypre_runtime_start(error));
    TRY(copy_matrix(setup->pool, setup->system, boomer, error));
    TRY(pool_defer(setup->pool, release, boomer, error));
    ALLOCATE_ZEROED(&scratch, vectors, 2 * (Offset)boomer->size);
    boomer->rhs = create_view(boomer->matrix, vectors);
    boomer->solution = create_view(boomer->matrix, vectors + boomer->size);
    TRY(team_check(system_team(setup->system), error));
    preconditioner->uncounted_seconds = timer_now() - started;

    HYPRE_BoomerAMGCreate(&boomer->solver);
    configure(boomer->solver, settings);
    HYPRE_BoomerAMGSetup(boomer->solver, boomer->matrix, boomer->rhs, boomer->solution);
    TRY(hypre_runtime_check("set up BoomerAMG", error));
    TRY(team_check(system_team(setup->system), error));
    keep_symmetric(boomer->solver);
    describe_levels(boomer->solver, system_team(setup->system), preconditioner);
    return CAIRN_OK;
}

static Status create(const Setup *setup, void *settings, Preconditioner *preconditioner,
                     Error *error) {
    const System *const system = setup->system;
    const LevelSize size = {system->matrix.rows, csr_entries(&system->matrix)};
    /* hypre aborts the process when an allocation fails. */
    TRY(budget_check_cost(setup, 0, MEMORY_FACTOR * (double)bytes_of(size), error));
    Boomer *boomer = NULL;
    ALLOCATE_ZEROED(setup->pool, boomer, 1);
    boomer->size = system->matrix.rows;
    if (system_share(system).total > 0) {
        Status status = CAIRN_OK;
        /* hypre has one error flag and one random sequence for all threads. */
#pragma omp critical(cairn_hypre)
        status = build(setup, settings, boomer, preconditioner, error);
        TRY(status);
    }
    preconditioner->inverse = (Operator){.size = boomer->size, .state = boomer, .apply = apply};
    preconditioner->symmetric = system->symmetric;
    preconditioner->linear = true;
    preconditioner->sends_uncounted = true;
    return null_space_confine(setup->pool, &system->null_space, &preconditioner->inverse, error);
}

/* Where the search starts: what the speed suite most often finds for DG and for nodal matrices. */
static const char *tuned_spec(const System *system) {
    return system->block_size > 1 ? "boomeramg:relax=gs,aggressive=1,threshold=0.8,coarsen=hmis"
                                  : "boomeramg:relax=gs,aggressive=1,threshold=0.25,coarsen=hmis";
}

const Method method_boomeramg = {
    .name = "boomeramg",
    .summary = "hypre's classical algebraic multigrid, with hypre's defaults",
    .keys = (const SettingGroup[]){{keys, 0}, {0}},
    .settings_size = sizeof(BoomerSettings),
    .create = create,
    .on_ranks = ON_RANKS_SHARES,
    .tuned = tuned_spec,
    .variations = "threshold=0.25|threshold=0.5|threshold=0.8; "
                  "aggressive=0|aggressive=1|aggressive=2; coarsen=hmis|coarsen=pmis; "
                  "relax=gs|relax=l1-sgs; interp-entries=2|interp-entries=8",
};
