#include "agglom/amg/spectral.h"

#include "agglom/amg/edge_test.h"
#include "agglom/amg/simpler_space.h"
#include "agglom/amg/spectral_levels.h"
#include "agglom/partition/growth.h"
#include "multilevel/cycle.h"
#include "system/distribution.h"

#include <string.h>

typedef enum { SPECTRAL_VIA_CONTINUOUS, SPECTRAL_VIA_MODES } SpectralVia;
typedef enum { SPECTRAL_LOCAL_EDGES, SPECTRAL_LOCAL_ELEMENTS } SpectralLocal;

typedef struct {
    int finest; /* a Finest */
    int via;    /* a SpectralVia */
    int local;  /* a SpectralLocal */
    int partitioner;
    SpectralPlan plan;
    CycleSettings cycle;
} SpectralSettings;

/* Optimistic rates of the setup, to tell when a comparison need not wait for it. */
static const double unknowns_per_second[] = {
    [SPECTRAL_LOCAL_EDGES] = 5e5, [SPECTRAL_LOCAL_ELEMENTS] = 1e5};

static Status coarsen(Hierarchy *hierarchy, const SpectralSettings *settings, Error *error) {
    SCRATCH_POOL(scratch);
    MeshLevel level = mesh_level_of_finest(hierarchy);
    if (settings->via == SPECTRAL_VIA_CONTINUOUS) {
        const GeometricSettings continuous = {.via = SETTING_AUTO, .degree = DEGREE_SAME};
        TRY(mesh_level_simplify(&scratch, hierarchy, continuous, &level, error));
    }
    const System system = mesh_level_system(hierarchy, &level);
    return spectral_levels_add(hierarchy, &system, &settings->plan, error);
}

/* Whoever says how large the agglomerates are, or how they are cut, has all of them cut. */
static Status decide_finest(const System *system, SpectralSettings *settings, Error *error) {
    const bool stays_dg = system->block_size > 1 && settings->via == SPECTRAL_VIA_MODES;
    REQUIRE(settings->finest != FINEST_GROWN || !stays_dg, CAIRN_ERROR_INAPPLICABLE,
            "finest=grown needs via=continuous");
    const bool cuts =
        stays_dg ||
        (settings->local != SPECTRAL_LOCAL_EDGES &&
         (settings->plan.size != SETTING_AUTO || settings->partitioner != SETTING_AUTO));
    setting_decide(&settings->finest, cuts ? FINEST_PARTITIONED : FINEST_GROWN);
    const bool grown = settings->finest == FINEST_GROWN;
    REQUIRE(grown || settings->local != SPECTRAL_LOCAL_EDGES, CAIRN_ERROR_INAPPLICABLE,
            "local=edges needs finest=grown");
    bool edges = grown && system->space->element == ELEMENT_DG1;
    if (grown && settings->local == SETTING_AUTO && system->block_size == 1) {
        TRY(edges_mostly_suffice(system, &edges, error));
    }
    setting_decide(&settings->local, edges ? SPECTRAL_LOCAL_EDGES : SPECTRAL_LOCAL_ELEMENTS);
    setting_decide(&settings->partitioner, PARTITIONER_FAST);
    settings->plan.grown = grown;
    settings->plan.edges = settings->local == SPECTRAL_LOCAL_EDGES;
    settings->plan.partition.partitioner = settings->partitioner;
    return CAIRN_OK;
}

typedef struct {
    int size;
    int factor;
    double tolerance;
    double fill;
    int sweeps;
    int coarse_sweeps;
    int coarse_size;
} Defaults;

/* In 2D and 3D. The setup is the larger part of the time, so the cycle can afford to be thorough.
 * Modes from elements fill the coarse levels, so there the finest does more of the sweeping. */
static const Defaults edge_defaults[2] = {{12, 8, 0.09, 0.45, 5, SETTING_AUTO, 2000},
                                          {12, 12, 0.09, 0.45, 4, SETTING_AUTO, 2000}};
static const Defaults element_defaults[2] = {{32, 8, 0.05, 0.9, 8, 2, 5000},
                                             {64, 8, 0.03, 0.45, 8, 2, 2500}};
static const Defaults partitioned_defaults[2] = {{32, 8, 0.09, 0.45, 4, SETTING_AUTO, 2000},
                                                 {64, 12, 0.09, 0.45, 4, SETTING_AUTO, 2000}};

static void decide_settings(const System *system, SpectralSettings *settings) {
    SpectralPlan *const plan = &settings->plan;
    const Defaults *const by_dimension = plan->edges   ? edge_defaults
                                         : plan->grown ? element_defaults
                                                       : partitioned_defaults;
    const Defaults *const defaults = &by_dimension[system->space->mesh->dim - 2];
    setting_decide(&plan->size, defaults->size);
    setting_decide(&plan->factor, defaults->factor);
    if (settings->cycle.sweeps == SETTING_AUTO) {
        settings->cycle.sweeps = defaults->sweeps;
        setting_decide(&settings->cycle.coarse_sweeps, defaults->coarse_sweeps);
    }
    setting_decide(&settings->cycle.cycle, CYCLE_W);
    if (plan->fill == SETTING_AUTO) {
        plan->fill = plan->tolerance == SETTING_AUTO ? defaults->fill : 0;
    }
    if (plan->tolerance == SETTING_AUTO) {
        /* With p1 the elements mean anisotropy, and its many modes. Other spaces have few. */
        const bool has_few =
            by_dimension == element_defaults && system->space->element != ELEMENT_P1;
        plan->tolerance = (has_few ? 2 : 1) * defaults->tolerance;
    }
    if (settings->cycle.levels == SETTING_AUTO) {
        setting_decide(&settings->cycle.coarse_size, defaults->coarse_size);
    }
}

/* The continuous subspace of DG costs no eigenproblems. But at a jump the arithmetic average ties
 * the soft side to the stiff one, and the block smoother then leaves errors outside that space. */
static Status decide_via(const System *system, SpectralSettings *settings, Error *error) {
    const Space *const space = system->space;
    if (space->element != ELEMENT_DG1 && space->element != ELEMENT_DG2) {
        REQUIRE(settings->via != SPECTRAL_VIA_CONTINUOUS, CAIRN_ERROR_INAPPLICABLE,
                "via=continuous needs the space dg1 or dg2");
        return CAIRN_OK;
    }
    bool jumps = false;
    if (settings->via == SETTING_AUTO || settings->finest == SETTING_AUTO) {
        TRY(system->distribution != NULL
                ? system->distribution->has_jumps(system, space, &jumps, error)
                : problem_has_jumps(space->problem, space->level, &jumps, error));
    }
    const bool is_tied = jumps && space->problem->dg.average == AVERAGE_ARITHMETIC;
    setting_decide(&settings->via, is_tied ? SPECTRAL_VIA_MODES : SPECTRAL_VIA_CONTINUOUS);
    /* The penalties of a split space need elements, and hide from the seeds what belongs together.
     */
    if (jumps && settings->local != SPECTRAL_LOCAL_EDGES) {
        setting_decide(&settings->finest, FINEST_PARTITIONED);
    }
    return CAIRN_OK;
}

/* The coarse levels could not tell their null vectors, so the cycle is made for a regular matrix
 * whose inverse also solves the singular system. */
static Status pin_system(Setup *setup, Error *error) {
    System *pinned = NULL;
    ALLOCATE(setup->pool, pinned, 1);
    *pinned = *setup->system;
    pinned->null_space = (NullSpace){0};
    TRY(null_space_pin(setup->pool, &setup->system->null_space, &setup->system->matrix,
                       &pinned->matrix, error));
    setup->system = pinned;
    setup->keeps_transfers = false;
    return CAIRN_OK;
}

static Status create(const Setup *setup, void *values, Preconditioner *preconditioner,
                     Error *error) {
    SpectralSettings *const settings = values;
    const System *const system = setup->system;
    REQUIRE(system->space != NULL, CAIRN_ERROR_INAPPLICABLE,
            "needs element matrices, and this is a bare matrix");
    REQUIRE(system->space->polytopes == NULL, CAIRN_ERROR_INAPPLICABLE,
            "needs DG on simplices; on other cells and on agglomerates, gmg agglomerates");
    REQUIRE(system->symmetric, CAIRN_ERROR_INAPPLICABLE, "needs a symmetric form");
    TRY(decide_via(system, settings, error));
    TRY(decide_finest(system, settings, error));
    const double seconds =
        (double)system->matrix.rows / system->block_size / unknowns_per_second[settings->local];
    REQUIRE(setup->budget_seconds <= 0 ||
                team_max(system_team(system), seconds) <= setup->budget_seconds,
            CAIRN_ERROR_INAPPLICABLE,
            "the eigenproblems would take too long; name it with --pc to run it");
    decide_settings(system, settings);
    const bool singular = system->null_space.count > 0;
    Setup regular = *setup;
    if (singular) {
        TRY(pin_system(&regular, error));
    }
    Hierarchy *hierarchy = NULL;
    TRY(hierarchy_start(&regular, &settings->cycle, &hierarchy, error));
    TRY(coarsen(hierarchy, settings, error));
    /* Aggregation could not go on from modes, among which it would look for the constants. */
    if (!hierarchy->stalled && strcmp(settings->cycle.coarse, "auto") == 0) {
        settings->cycle.coarse = "cholmod";
    }
    TRY(cycle_create(hierarchy, preconditioner, error));
    if (singular) {
        preconditioner->product = (Operator){0};
    }
    return CAIRN_OK;
}

#define FIELD(name) offsetof(SpectralSettings, name)

static const Setting spectral_keys[] = {
    {"finest", SETTING_CHOICE, FIELD(finest), "auto",
     "the finest agglomerates: grown along strong couplings, or cut like the others", FINEST_NAMES,
     0, 0},
    {"local", SETTING_CHOICE, FIELD(local), "auto",
     "the local matrices: edges stand for the elements wherever kappa and the cell shapes allow",
     "edges|elements", 0, 0},
    {"tolerance", SETTING_REAL, FIELD(plan.tolerance), "auto",
     "local eigenvectors up to this eigenvalue are kept; more gives fewer iterations", "X", 0, 0.5},
    {"fill", SETTING_REAL, FIELD(plan.fill), "auto",
     "lowers the tolerance until adjacent modes form this many pairs for each entry of A; 0 never "
     "does",
     "X", 0, 100},
    {"size", SETTING_INTEGER, FIELD(plan.size), "auto",
     "the mean unknowns of a first agglomerate; grown ones are joined if they have far fewer", "N",
     2, 1000},
    {"factor", SETTING_INTEGER, FIELD(plan.factor), "auto",
     "how many agglomerates make one of the next level", "N", 2, 100},
    {"damping", SETTING_REAL, FIELD(plan.damping), "1.5",
     "of the Jacobi step that smooths the prolongation, times the spectral radius", "X", 0, 1.9},
    {"threshold", SETTING_REAL, FIELD(plan.threshold), "0.1",
     "on the first level that step leaves out couplings below this share of their row's largest",
     "X", 0, 0.99},
    {"via", SETTING_CHOICE, FIELD(via), "auto",
     "DG: the first coarse space; continuous is cut where kappa jumps", "continuous|modes", 0, 0},
    {"partitioner", SETTING_CHOICE, FIELD(partitioner), "auto", "how the agglomerates are cut",
     PARTITIONER_NAMES, 0, 0},
    {"seed", SETTING_INTEGER, FIELD(plan.partition.seed), "0", "for the partitioner", "N", 0,
     INDEX_MAX},
    {0},
};

const Method method_spectral = {
    .name = "spectral",
    .summary = "agglomeration with local eigenvectors, for extreme coefficients",
    .keys = (const SettingGroup[]){{spectral_keys, 0}, {cycle_keys, FIELD(cycle)}, {0}},
    .settings_size = sizeof(SpectralSettings),
    .create = create,
    .on_ranks = ON_RANKS_SHARES,
    .variations = "cycle=v|cycle=w; sweeps=1|sweeps=2",
};
