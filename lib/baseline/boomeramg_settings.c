#include "baseline/boomeramg_settings.h"

#include "linalg/kernels/kernel.h"

/* hypre's numbers for the words of the keys, in the same order. */
static const struct {
    int down;
    int up;
} relax_types[] = {{13, 14}, {8, 8}, {3, 4}, {6, 6}, {18, 18}, {16, 16}, {0, 0}};
static const int coarsen_types[] = {10, 8, 6, 0, 1};
static const int interp_types[] = {6, 14, 0, 3, 8, 4, 100};

enum {
    DOWN = 1,
    UP = 2,
    COARSEST = 3,
    RELAX_SYMMETRIC = 6,
    RELAX_L1_SYMMETRIC = 8,
    RELAX_ELIMINATION = 9
};

/* The words of nodal, vectors and restriction stand at hypre's numbers. */
enum { NONE = 0, NODAL_ROW_SUM = 4 };
enum { ALL_POINTS };

#define FIELD(name) offsetof(BoomerSettings, name)

const Setting boomer_keys[] = {
    {"threshold", SETTING_REAL, FIELD(threshold), "0.25", "the strength of a strong connection",
     "X", 0, 1},
    {"aggressive", SETTING_INTEGER, FIELD(aggressive), "0", "levels of aggressive coarsening", "N",
     0, MAX_LEVELS},
    {"relax", SETTING_CHOICE, FIELD(relax), "l1-gs",
     "the smoother: hypre's types 13 and 14, 8, 3 and 4, 6, 18, 16, 0",
     "l1-gs|l1-sgs|gs|sgs|l1-jacobi|chebyshev|jacobi", 0, 0},
    {"coarsen", SETTING_CHOICE, FIELD(coarsen), "hmis", "how coarse points are picked",
     "hmis|pmis|falgout|cljp|ruge-stueben", 0, 0},
    {"interp", SETTING_CHOICE, FIELD(interp), "ext+i", "the interpolation",
     "ext+i|extended|classical|direct|standard|multipass|one-point", 0, 0},
    {"interp-entries", SETTING_INTEGER, FIELD(interp_entries), "4",
     "the most entries in a row of the interpolation; 0 keeps all", "N", 0, 1000},
    {"sweeps", SETTING_INTEGER, FIELD(sweeps), "1", "on each side of the coarse correction", "N", 1,
     100},
    {"cycle", SETTING_CHOICE, FIELD(cycle), "v", "the shape of the cycle", "v|w", 0, 0},
    {"levels", SETTING_INTEGER, FIELD(levels), "25", "the most levels", "N", 1, MAX_LEVELS},
    {"functions", SETTING_INTEGER, FIELD(functions), "auto",
     "interleaved unknowns for each node, of which each is interpolated from its own kind", "N", 1,
     MAX_BLOCK_SIZE},
    {"nodal", SETTING_CHOICE, FIELD(nodal), "auto",
     "coarsens whole nodes, by this norm of their blocks", "no|frobenius|sum|largest|row-sum", 0,
     0},
    {"vectors", SETTING_CHOICE, FIELD(vectors), "no",
     "how rotations and other near-null vectors enter the interpolation", "no|gm1|gm2", 0, 0},
    {"vector-entries", SETTING_INTEGER, FIELD(vector_entries), "4",
     "the most entries that a vector adds to a row; 0 keeps all", "N", 0, 1000},
    {"restriction", SETTING_CHOICE, FIELD(restriction), "transpose",
     "the transposed interpolation, or approximate ideal restriction at distance 1 or 2",
     "transpose|air1|air2", 0, 0},
    {"restriction-threshold", SETTING_REAL, FIELD(restriction_threshold), "0.25",
     "the strength of a connection that the ideal restriction heeds", "X", 0, 1},
    {"points", SETTING_CHOICE, FIELD(points), "all",
     "what a sweep relaxes; ffc is fine, fine, coarse points, after the correction only", "all|ffc",
     0, 0},
    {"modal", SETTING_FLAG, FIELD(modal), "no",
     "DG on polytopes: works in the basis of rising degree, with a function for each mode",
     "yes|no", 0, 0},
    {0},
};

bool boomer_uses_vectors(const BoomerSettings *settings) {
    return settings->vectors != NONE;
}

bool boomer_is_symmetric(const BoomerSettings *settings) {
    return settings->restriction == NONE && settings->points == ALL_POINTS;
}

Status boomer_decide(const System *system, int vector_count, BoomerSettings *settings,
                     Error *error) {
    const int functions = settings->functions;
    const bool fits_vectors = vector_count > 0 && (functions == 2 || functions == 3);
    setting_decide(&settings->nodal, settings->vectors != NONE ? NODAL_ROW_SUM : NONE);
    REQUIRE(system->matrix.rows % functions == 0, CAIRN_ERROR_INAPPLICABLE,
            "functions=%d does not divide the %d rows of %s", functions, system->matrix.rows,
            system->border != NULL ? "a rank; give --block-size" : "the matrix");
    REQUIRE(settings->nodal == NONE || functions > 1, CAIRN_ERROR_INAPPLICABLE,
            "nodal coarsening needs several unknowns for each node: give --block-size");
    REQUIRE(settings->vectors == NONE || fits_vectors, CAIRN_ERROR_INAPPLICABLE,
            "interpolation vectors need 2 or 3 unknowns for each node, and --coordinates or a "
            "--near-null vector that is no translation");
    REQUIRE(settings->vectors == NONE || (settings->nodal != NONE && settings->aggressive == 0 &&
                                          settings->restriction == NONE),
            CAIRN_ERROR_INAPPLICABLE,
            "interpolation vectors need nodal coarsening, aggressive=0 and restriction=transpose");
    REQUIRE(settings->restriction == NONE || settings->aggressive == 0, CAIRN_ERROR_INAPPLICABLE,
            "approximate ideal restriction needs aggressive=0");
    return CAIRN_OK;
}

static void configure_nodes(HYPRE_Solver solver, const BoomerSettings *settings) {
    HYPRE_BoomerAMGSetNumFunctions(solver, settings->functions);
    HYPRE_BoomerAMGSetNodal(solver, settings->nodal);
    /* The diagonal of the nodal matrix balances its row, so that strength is judged as usual. */
    HYPRE_BoomerAMGSetNodalDiag(solver, settings->nodal != NONE);
    if (settings->vectors != NONE) {
        HYPRE_BoomerAMGSetInterpVecVariant(solver, settings->vectors);
        HYPRE_BoomerAMGSetInterpVecQMax(solver, settings->vector_entries);
        /* The added unknowns can make the coarsest matrix singular. */
        HYPRE_BoomerAMGSetCycleRelaxType(solver, RELAX_L1_SYMMETRIC, COARSEST);
    }
}

/* Nothing on the way down; on the way up the fine points twice, and then the coarse ones. */
static void relax_fine_points_first(HYPRE_Solver solver, int sweeps) {
    enum { FINE = -1, COARSE = 1, STEPS = 3 };
    /* hypre frees these. */
    HYPRE_Int **const points = hypre_CTAlloc(HYPRE_Int *, COARSEST + 1, HYPRE_MEMORY_HOST);
    for (int stage = 0; stage <= COARSEST; stage++) {
        points[stage] = hypre_CTAlloc(HYPRE_Int, STEPS * sweeps, HYPRE_MEMORY_HOST);
    }
    for (int step = 0; step < STEPS * sweeps; step++) {
        points[UP][step] = step % STEPS < STEPS - 1 ? FINE : COARSE;
    }
    HYPRE_BoomerAMGSetGridRelaxPoints(solver, points);
    HYPRE_BoomerAMGSetCycleNumSweeps(solver, 0, DOWN);
    HYPRE_BoomerAMGSetCycleNumSweeps(solver, STEPS * sweeps, UP);
}

void boomer_configure(HYPRE_Solver solver, const BoomerSettings *settings) {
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
    HYPRE_BoomerAMGSetRestriction(solver, settings->restriction);
    HYPRE_BoomerAMGSetStrongThresholdR(solver, settings->restriction_threshold);
    configure_nodes(solver, settings);
    if (settings->points != ALL_POINTS) {
        relax_fine_points_first(solver, settings->sweeps);
    }
}

/* When coarsening stops early, hypre swaps elimination for a forward sweep, which CG cannot use. */
void boomer_keep_symmetric(HYPRE_Solver solver) {
    HYPRE_Int relax = 0;
    HYPRE_BoomerAMGGetCycleRelaxType(solver, &relax, COARSEST);
    if (relax != RELAX_ELIMINATION) {
        HYPRE_BoomerAMGSetCycleRelaxType(solver, RELAX_SYMMETRIC, COARSEST);
    }
    /* The smoother of a hierarchy that has one level only. */
    hypre_ParAMGDataUserRelaxType((hypre_ParAMGData *)solver) = RELAX_SYMMETRIC;
}
