/* BoomerAMG (Henson and Yang) as a preconditioner for our own Krylov methods. */
#include "baseline/boomeramg.h"

#include "baseline/boomeramg_settings.h"
#include "baseline/budget.h"
#include "baseline/hypre_runtime.h"
#include "baseline/modal_basis.h"
#include "core/timer.h"
#include "linalg/kernels/kernel.h"
#include "linalg/vector.h"

#include <math.h>

/* A generous ratio of the memory that setup needs to that of the matrix. */
enum { MEMORY_FACTOR = 4 };

typedef struct {
    Index size;
    HYPRE_ParCSRMatrix matrix;
    HYPRE_ParVector rhs; /* these two borrow the caller's arrays */
    HYPRE_ParVector solution;
    HYPRE_Solver solver;
    int vector_count; /* of those near-null vectors that are no translations */
    const double *values[MAX_BLOCK_SIZE];
    HYPRE_ParVector vectors[MAX_BLOCK_SIZE];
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
    for (int v = 0; v < boomer->vector_count; v++) {
        hypre_ParVectorDestroy(boomer->vectors[v]);
    }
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

/* Whether the vector is the same at all nodes, up to rounding. Collective. */
static bool is_translation(const System *system, const double *vector, int functions) {
    double most[2 * MAX_BLOCK_SIZE]; /* of each function, and of its negative */
    for (int k = 0; k < 2 * functions; k++) {
        most[k] = -INFINITY;
    }
    for (Index i = 0; i < system->matrix.rows; i++) {
        double *const bounds = &most[2 * (i % functions)];
        bounds[0] = MAX(bounds[0], vector[i]);
        bounds[1] = MAX(bounds[1], -vector[i]);
    }
    team_reduce(system_team(system), REDUCE_MAX, 2 * functions, most);
    double spread = 0;
    double size = 0;
    for (int k = 0; k < 2 * functions; k++) {
        spread = MAX(spread, most[k] + most[k ^ 1]);
        size = MAX(size, most[k]);
    }
    return spread <= 1e-12 * size;
}

/* hypre interpolates translations of itself, and must be given only the other vectors. */
static Status decide(const System *system, BoomerSettings *settings, Boomer *boomer, Error *error) {
    const Nodes nodes = system->nodes;
    setting_decide(&settings->functions, MAX(nodes.size, 1));
    TRY(team_check(system_team(system), error));
    for (Offset v = 0; v < MIN(nodes.vector_count, MAX_BLOCK_SIZE); v++) {
        const double *const vector = nodes.vectors + v * boomer->size;
        if (!is_translation(system, vector, settings->functions)) {
            boomer->values[boomer->vector_count++] = vector;
        }
    }
    return boomer_decide(system, boomer->vector_count, settings, error);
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
            hypre_ParCSRMatrix *const up = hypre_ParAMGDataPArray(data)[level - 1];
            hypre_ParCSRMatrix *const down = hypre_ParAMGDataRArray(data)[level - 1];
            preconditioner->foreign_bytes +=
                bytes_of(size_of(up)) + (down != up ? bytes_of(size_of(down)) : 0);
        }
    }
}

static Status build(const Setup *setup, BoomerSettings *settings, Boomer *boomer,
                    Preconditioner *preconditioner, Error *error) {
    SCRATCH_POOL(scratch);
    const double started = timer_now();
    double *vectors = NULL;
    TRY(decide(setup->system, settings, boomer, error));
    TRY(hypre_runtime_start(error));
    TRY(copy_matrix(setup->pool, setup->system, boomer, error));
    TRY(pool_defer(setup->pool, release, boomer, error));
    ALLOCATE_ZEROED(&scratch, vectors, 2 * (Offset)boomer->size);
    boomer->rhs = create_view(boomer->matrix, vectors);
    boomer->solution = create_view(boomer->matrix, vectors + boomer->size);
    for (int v = 0; v < boomer->vector_count; v++) {
        boomer->vectors[v] = create_view(boomer->matrix, boomer->values[v]);
    }
    TRY(team_check(system_team(setup->system), error));
    preconditioner->uncounted_seconds = timer_now() - started;

    HYPRE_BoomerAMGCreate(&boomer->solver);
    boomer_configure(boomer->solver, settings);
    if (boomer_uses_vectors(settings)) {
        HYPRE_BoomerAMGSetInterpVectors(boomer->solver, boomer->vector_count, boomer->vectors);
    }
    HYPRE_BoomerAMGSetup(boomer->solver, boomer->matrix, boomer->rhs, boomer->solution);
    if (boomer_uses_vectors(settings)) {
        /* hypre objects to the empty rows of unknowns that it added itself, and then skips them. */
        enum { FIRST_ARGUMENT = 1 << 3 };
        HYPRE_ClearError(HYPRE_ERROR_ARG | FIRST_ARGUMENT);
    }
    TRY(hypre_runtime_check("set up BoomerAMG", error));
    TRY(team_check(system_team(setup->system), error));
    boomer_keep_symmetric(boomer->solver);
    describe_levels(boomer->solver, system_team(setup->system), preconditioner);
    return CAIRN_OK;
}

static Status create_as_given(const Setup *setup, void *settings, Preconditioner *preconditioner,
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
    preconditioner->symmetric = system->symmetric && boomer_is_symmetric(settings);
    preconditioner->linear = true;
    preconditioner->sends_uncounted = true;
    return null_space_confine(setup->pool, &system->null_space, &preconditioner->inverse, error);
}

/* The change of basis is no more hypre's work than the copy is. */
static Status create(const Setup *setup, void *settings, Preconditioner *preconditioner,
                     Error *error) {
    if (!((const BoomerSettings *)settings)->modal) {
        return create_as_given(setup, settings, preconditioner, error);
    }
    SCRATCH_POOL(scratch);
    const double started = timer_now();
    System modal;
    Setup changed = *setup;
    changed.system = &modal;
    TRY(modal_system_create(&scratch, setup->system, &modal, error));
    const double seconds = timer_now() - started;
    TRY(create_as_given(&changed, settings, preconditioner, error));
    preconditioner->uncounted_seconds += seconds;
    TRY(modal_operator_wrap(setup->pool, setup->system, &preconditioner->inverse, error));
    return null_space_confine(setup->pool, &setup->system->null_space, &preconditioner->inverse,
                              error);
}

/* Where the search starts: what the speed suite most often finds for DG and for nodal matrices. */
static const char *tuned_spec(const System *system) {
    return system->block_size > 1 || system->nodes.cell_size > 1
               ? "boomeramg:relax=gs,aggressive=1,threshold=0.8,coarsen=hmis"
               : "boomeramg:relax=gs,aggressive=1,threshold=0.25,coarsen=hmis";
}

static bool has_nodes(const System *system) {
    return system->nodes.size > 1;
}

static bool has_vectors(const System *system) {
    return has_nodes(system) && system->nodes.vector_count > 0;
}

static bool is_nonsymmetric(const System *system) {
    return !system->symmetric;
}

static const SpecialSearch special_searches[] = {
    /* The unknowns of a node may all be of one kind, as in a DG cell. */
    {has_nodes, "functions=1,relax=gs,aggressive=1,threshold=0.8", "nodal=row-sum"},
    {has_vectors, "relax=gs,threshold=0.5,vectors=gm2,vector-entries=2",
     "vectors=no|vectors=gm1|vectors=gm2; vector-entries=1|vector-entries=4"},
    {system_has_modes, "relax=gs,threshold=0.5|relax=gs,threshold=0.25,modal=yes",
     "modal=no|modal=yes"},
    {is_nonsymmetric,
     "relax=gs,restriction=air1,interp=one-point|"
     "relax=gs,restriction=air2,interp=one-point,points=ffc,restriction-threshold=0.05",
     "restriction=transpose|restriction=air1|restriction=air2; interp=ext+i|interp=one-point; "
     "points=all|points=ffc"},
    {0},
};

const Method method_boomeramg = {
    .name = "boomeramg",
    .summary = "hypre's classical algebraic multigrid, with hypre's defaults",
    .keys = (const SettingGroup[]){{boomer_keys, 0}, {0}},
    .settings_size = sizeof(BoomerSettings),
    .create = create,
    .on_ranks = ON_RANKS_SHARES,
    .tuned = tuned_spec,
    .variations = "threshold=0.25|threshold=0.5|threshold=0.8; "
                  "aggressive=0|aggressive=1|aggressive=2; coarsen=hmis|coarsen=pmis; "
                  "relax=gs|relax=l1-sgs; interp-entries=2|interp-entries=8",
    .special_searches = special_searches,
};
