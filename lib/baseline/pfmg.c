/* PFMG (Ashby and Falgout), hypre's semicoarsening multigrid for stencils on a box, as a
 * preconditioner for our own Krylov methods. */
#include "baseline/pfmg.h"

#include "baseline/budget.h"
#include "baseline/hypre_runtime.h"
#include "baseline/struct_matrix.h"
#include "core/timer.h"

#include <HYPRE_struct_ls.h>
/* The array of a vector has no public interface. */
#include <_hypre_struct_mv.h>

/* These are hypre's numbers. */
enum { RELAX_JACOBI, RELAX_WEIGHTED_JACOBI, RELAX_RED_BLACK };
enum { COARSE_GALERKIN, COARSE_STAR };

typedef struct {
    int relax;
    double weight;
    int operators;
    bool skips;
    int sweeps;
    bool stores_half;
} PfmgSettings;

#define FIELD(name) offsetof(PfmgSettings, name)

static const Setting keys[] = {
    {"relax", SETTING_CHOICE, FIELD(relax), "auto",
     "the smoother; auto is red-black for 5 points in 2D, and otherwise weighted-jacobi",
     "jacobi|weighted-jacobi|red-black", 0, 0},
    {"weight", SETTING_REAL, FIELD(weight), "auto",
     "of weighted Jacobi; hypre picks one for each level", "X", 0.01, 2},
    {"operators", SETTING_CHOICE, FIELD(operators), "auto",
     "the coarse matrices: Galerkin's, or for red-black a star of 5 or 7 points", "galerkin|star",
     0, 0},
    {"skip", SETTING_FLAG, FIELD(skips), "yes",
     "smooth only once while each axis is coarsened in turn", NULL, 0, 0},
    {"sweeps", SETTING_INTEGER, FIELD(sweeps), "1", "on each side of the coarse correction", "N", 1,
     100},
    {"symmetric", SETTING_FLAG, FIELD(stores_half), "yes", "store half of a symmetric stencil",
     NULL, 0, 0},
    {0},
};

typedef struct {
    StencilBox box;
    HYPRE_StructMatrix matrix;
    HYPRE_StructVector rhs;      /* borrows the caller's array */
    HYPRE_StructVector solution; /* cannot, since the stencil needs a layer of zeros round it */
    HYPRE_StructSolver solver;
} Pfmg;

static void release(void *state) {
    const Pfmg *const pfmg = state;
    if (mpi_has_ended()) {
        return;
    }
#pragma omp critical(cairn_hypre)
    {
        HYPRE_StructPFMGDestroy(pfmg->solver);
        HYPRE_StructVectorDestroy(pfmg->rhs);
        HYPRE_StructVectorDestroy(pfmg->solution);
    }
}

static void apply(void *state, const double *b, double *x) {
    Pfmg *const pfmg = state;
    if (pfmg->solver != NULL) {
        hypre_StructVectorData(pfmg->rhs) = lent_to_hypre(b);
#pragma omp critical(cairn_hypre)
        {
            HYPRE_StructPFMGSolve(pfmg->solver, pfmg->matrix, pfmg->rhs, pfmg->solution);
            HYPRE_StructVectorGetBoxValues(pfmg->solution, pfmg->box.lower, pfmg->box.upper, x);
            HYPRE_ClearAllErrors();
        }
    }
}

static void create_vectors(Pfmg *pfmg, double *values) {
    HYPRE_StructGrid grid = hypre_StructMatrixGrid(pfmg->matrix);
    HYPRE_Int no_ghosts[6] = {0};
    HYPRE_StructVectorCreate(MPI_COMM_SELF, grid, &pfmg->rhs);
    HYPRE_StructVectorSetNumGhost(pfmg->rhs, no_ghosts);
    hypre_StructVectorInitializeShell(pfmg->rhs);
    hypre_StructVectorInitializeData(pfmg->rhs, values);
    HYPRE_StructVectorCreate(MPI_COMM_SELF, grid, &pfmg->solution);
    HYPRE_StructVectorInitialize(pfmg->solution);
    HYPRE_StructVectorSetConstantValues(pfmg->solution, 0);
    HYPRE_StructVectorAssemble(pfmg->solution);
}

static void configure(HYPRE_StructSolver solver, const PfmgSettings *settings) {
    HYPRE_StructPFMGSetTol(solver, 0);
    HYPRE_StructPFMGSetMaxIter(solver, 1);
    HYPRE_StructPFMGSetZeroGuess(solver);
    HYPRE_StructPFMGSetRelaxType(solver, settings->relax);
    if (settings->weight != SETTING_AUTO) {
        HYPRE_StructPFMGSetJacobiWeight(solver, settings->weight);
    }
    HYPRE_StructPFMGSetRAPType(solver, settings->operators);
    HYPRE_StructPFMGSetSkipRelax(solver, settings->skips);
    HYPRE_StructPFMGSetNumPreRelax(solver, settings->sweeps);
    HYPRE_StructPFMGSetNumPostRelax(solver, settings->sweeps);
}

/* hypre does not show its levels. Each keeps the even vertices along one axis, until one vertex is
 * left. Their count follows from that; their sizes depend a little on the order of the axes. */
static void describe_levels(const System *system, StencilBox box, const PfmgSettings *settings,
                            Preconditioner *preconditioner) {
    enum { WORDS_BESIDE_STENCIL = 4 }; /* of the interpolation and the vectors */
    for (bool is_coarsest = false; !is_coarsest;) {
        Offset unknowns = 1;
        int longest = 0;
        for (int axis = 0; axis < box.dim; axis++) {
            unknowns *= stencil_box_side(&box, axis);
            longest =
                stencil_box_side(&box, axis) > stencil_box_side(&box, longest) ? axis : longest;
        }
        const int points = stencil_points(box.dim, box.reach);
        const int stored = settings->stores_half ? (points + 1) / 2 : points;
        preconditioner->levels[preconditioner->level_count++] =
            (LevelSize){unknowns, unknowns * MIN(points, unknowns)};
        preconditioner->foreign_bytes +=
            (size_t)unknowns * (stored + WORDS_BESIDE_STENCIL) * sizeof(double);
        is_coarsest = unknowns == 1;
        box.lower[longest] = (box.lower[longest] + 1) / 2;
        box.upper[longest] /= 2;
        box.reach += settings->operators == COARSE_GALERKIN && box.reach < box.dim;
    }
    preconditioner->levels[0] = system_size(system);
}

/* A singular matrix is pinned, or the coarsest level would divide by noise. */
static Status build(const Setup *setup, const PfmgSettings *settings, Pfmg *pfmg, double *started,
                    Error *error) {
    SCRATCH_POOL(scratch);
    const System *const system = setup->system;
    Csr pinned;
    double *values = NULL;
    TRY(hypre_runtime_start(error));
    TRY(null_space_pin(&scratch, &system->null_space, &system->matrix, &pinned, error));
    TRY(system_check_diagonal(system, &pinned, error));
    TRY(struct_matrix_create(setup->pool, &pfmg->box, &pinned, settings->stores_half, &pfmg->matrix,
                             error));
    ALLOCATE_ZEROED(&scratch, values, pinned.rows);
    create_vectors(pfmg, values);
    *started = timer_now();
    HYPRE_StructPFMGCreate(MPI_COMM_SELF, &pfmg->solver);
    configure(pfmg->solver, settings);
    HYPRE_StructPFMGSetup(pfmg->solver, pfmg->matrix, pfmg->rhs, pfmg->solution);
    return hypre_runtime_check("set up PFMG", error);
}

static Status decide(const System *system, const StencilBox *box, PfmgSettings *settings,
                     Error *error) {
    const bool suits_red_black = box->dim == 2 && box->reach == 1 &&
                                 settings->weight == SETTING_AUTO &&
                                 settings->operators != COARSE_GALERKIN;
    setting_decide(&settings->relax, suits_red_black ? RELAX_RED_BLACK : RELAX_WEIGHTED_JACOBI);
    const bool is_red_black = settings->relax == RELAX_RED_BLACK;
    setting_decide(&settings->operators, is_red_black ? COARSE_STAR : COARSE_GALERKIN);
    settings->stores_half &= system->symmetric;
    REQUIRE(settings->weight == SETTING_AUTO || settings->relax == RELAX_WEIGHTED_JACOBI,
            CAIRN_ERROR_INAPPLICABLE, "weight needs relax=weighted-jacobi");
    REQUIRE(!is_red_black || settings->operators == COARSE_STAR, CAIRN_ERROR_INAPPLICABLE,
            "relax=red-black needs operators=star");
    REQUIRE(settings->operators == COARSE_GALERKIN || box->reach == 1, CAIRN_ERROR_INAPPLICABLE,
            "operators=star and relax=red-black need a stencil of %d points, and this has %d",
            stencil_points(box->dim, 1), stencil_points(box->dim, box->reach));
    return CAIRN_OK;
}

static Status create(const Setup *setup, void *settings, Preconditioner *preconditioner,
                     Error *error) {
    const System *const system = setup->system;
    const double entered = timer_now();
    Pfmg *pfmg = NULL;
    ALLOCATE_ZEROED(setup->pool, pfmg, 1);
    TRY(stencil_box_find(system, &pfmg->box, error));
    TRY(decide(system, &pfmg->box, settings, error));
    if (system->matrix.rows > 0) {
        describe_levels(system, pfmg->box, settings, preconditioner);
        /* hypre aborts the process when an allocation fails. */
        TRY(budget_check_cost(setup, 0, 1.5 * (double)preconditioner->foreign_bytes, error));
        Status status = CAIRN_OK;
        double started = entered;
#pragma omp critical(cairn_hypre)
        status = build(setup, settings, pfmg, &started, error);
        if (pfmg->solver != NULL) {
            TRY(pool_defer(setup->pool, release, pfmg, error));
        }
        TRY(status);
        preconditioner->uncounted_seconds = started - entered;
    }
    preconditioner->inverse =
        (Operator){.size = system->matrix.rows, .state = pfmg, .apply = apply};
    preconditioner->symmetric = system->symmetric;
    preconditioner->linear = true;
    return null_space_confine(setup->pool, &system->null_space, &preconditioner->inverse, error);
}

const Method method_pfmg = {
    .name = "pfmg",
    .summary = "hypre's structured multigrid, for p1 and q1 on a box",
    .keys = (const SettingGroup[]){{keys, 0}, {0}},
    .settings_size = sizeof(PfmgSettings),
    .create = create,
    .variations = "relax=weighted-jacobi|relax=red-black; skip=no; sweeps=2",
};
