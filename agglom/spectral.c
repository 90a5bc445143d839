#include "agglom/spectral.h"

#include "agglom/jacobi_step.h"
#include "agglom/local_modes.h"
#include "agglom/partition.h"
#include "solve/cycle.h"
#include "solve/distribution.h"
#include "solve/geometric.h"

#include <string.h>

typedef struct {
    double tolerance;
    int size;
    int factor;
    double damping;
    PartitionOptions partition;
    CycleSettings cycle;
} SpectralSettings;

enum { COARSE_SIZE = 2000 };

/* A level that keeps more of the unknowns than this is not worth having. */
static const double slowest_coarsening = 0.8;

/* What one level hands to the next. It concerns the rank's own unknowns alone. */
typedef struct {
    Pool pool;
    NeumannLevel neumann;
    Csr prolongation;
    Aggregates owners; /* the aggregate that each coarse unknown comes from */
} Stage;

static void stage_release(Stage *stage) {
    pool_release(&stage->pool);
}

/* `system` has the space of the level. */
static Status first_stage(const System *system, const SpectralSettings *settings, Stage *stage,
                          Error *error) {
    SCRATCH_POOL(scratch);
    Graph graph;
    TRY(graph_from_matrix(&scratch, &system->matrix, 0, &graph, error));
    TRY(partition_by_size(&stage->pool, &graph, settings->size, &settings->partition,
                          &stage->neumann.aggregates, error));
    pool_release(&scratch);
    Elements elements;
    TRY(elements_create(&scratch, system, &elements, error));
    return neumann_from_elements(&stage->pool, &elements, system->matrix.rows, &stage->neumann,
                                 error);
}

/* Replaces a stage by the one below, whose agglomerates are groups of its own. */
static Status next_stage(const Csr *matrix, const SpectralSettings *settings, Stage *stage,
                         Error *error) {
    Stage finer __attribute__((cleanup(stage_release))) = *stage;
    *stage = (Stage){0};
    Graph graph;
    Graph quotient;
    Aggregates groups;
    TRY(graph_from_matrix(&finer.pool, matrix, 0, &graph, error));
    TRY(graph_quotient(&finer.pool, &graph, &finer.owners, &quotient, error));
    TRY(partition_by_size(&finer.pool, &quotient, settings->factor, &settings->partition, &groups,
                          error));
    Aggregates *const aggregates = &stage->neumann.aggregates;
    aggregates->count = groups.count;
    ALLOCATE(&stage->pool, aggregates->label, matrix->rows);
    for (Index i = 0; i < matrix->rows; i++) {
        aggregates->label[i] = groups.label[finer.owners.label[i]];
    }
    return neumann_from_finer(&stage->pool, &finer.neumann, &finer.prolongation, &groups,
                              &stage->neumann, error);
}

/* The stage's own prolongation leaves the rows next to other ranks unsmoothed. */
static Status smooth_on_ranks(Pool *pool, const System *system, double step, Stage *stage,
                              Coarsening *coarsening, Error *error) {
    const Border *const border = system->border;
    bool *is_fixed = NULL;
    ALLOCATE_ZEROED(pool, is_fixed, system->matrix.rows);
    for (Index k = 0; k < border->count; k++) {
        is_fixed[border->rows[k]] = true;
    }
    TRY(jacobi_step(&stage->pool, &system->matrix, step, is_fixed, &coarsening->prolongation,
                    &stage->prolongation, error));
    Csr seen;
    TRY(border_seen_matrix(pool, &system->matrix, border, &seen, error));
    TRY(system->distribution->add_ghost_rows(pool, system, false, coarsening, error));
    const Csr tentative = coarsening->prolongation;
    return jacobi_step(pool, &seen, step, NULL, &tentative, &coarsening->prolongation, error);
}

/* Adds the level of the stage's modes, if it is worth having. */
static Status add_level(Hierarchy *hierarchy, const SpectralSettings *settings, Stage *stage,
                        bool *added, Error *error) {
    const System *const system = &hierarchy->coarsest;
    Team *const team = system_team(system);
    *added = false;
    TRY(team_check(team, error));
    if (team_max(team, stage->neumann.too_large) > 0) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Csr tentative;
    double radius = 0;
    TRY(local_modes(&stage->pool, &system->matrix, &stage->neumann, settings->tolerance, &tentative,
                    &stage->owners, error));
    TRY(jacobi_radius(&system->matrix, &radius, error));
    TRY(team_check(team, error));
    const double kept = team_sum(team, tentative.columns) / (double)system_share(system).total;
    hierarchy->stalled = kept == 0;
    if (kept == 0 || kept > slowest_coarsening) {
        return CAIRN_OK;
    }
    const double step = settings->damping / team_max(team, radius);
    Coarsening coarsening = {.prolongation = tentative};
    if (system->distribution != NULL) {
        TRY(smooth_on_ranks(&scratch, system, step, stage, &coarsening, error));
    } else {
        TRY(jacobi_step(&stage->pool, &system->matrix, step, NULL, &tentative, &stage->prolongation,
                        error));
        coarsening.prolongation = stage->prolongation;
    }
    csr_free(&stage->pool, &tentative);
    *added = true;
    return hierarchy_add(hierarchy, &coarsening, error);
}

/* The penalty dominates the diagonal of a DG matrix, so every continuous function would count as a
 * mode. That space is known without eigenproblems: adds its level, and sets `space` to it. */
static Status leave_dg(Pool *pool, Hierarchy *hierarchy, Space *space, Numbering *numbering,
                       Error *error) {
    GeometricSettings geometric = {.via = SETTING_AUTO, .degree = DEGREE_SAME};
    TRY(geometric_simplify(hierarchy, &geometric, error));
    TRY(space_create(
        pool, space->problem, space->level, space->element == ELEMENT_DG2 ? ELEMENT_P2 : ELEMENT_P1,
        geometric.via == VIA_SPLIT ? CONTINUITY_SPLIT : CONTINUITY_WEAK, space, error));
    const System *const system = &hierarchy->coarsest;
    return system->distribution != NULL
               ? system->distribution->number(pool, system, space, numbering, error)
               : CAIRN_OK;
}

static Status coarsen(Hierarchy *hierarchy, const SpectralSettings *settings, Error *error) {
    SCRATCH_POOL(scratch);
    const System *const finest = hierarchy->setup.system;
    Space space = *finest->space;
    Numbering numbering = finest->numbering != NULL ? *finest->numbering : (Numbering){.count = 0};
    if (space.element == ELEMENT_DG1 || space.element == ELEMENT_DG2) {
        TRY(leave_dg(&scratch, hierarchy, &space, &numbering, error));
    }
    Stage stage __attribute__((cleanup(stage_release))) = {0};
    bool added = true;
    for (int depth = 0; added && hierarchy_wants_more(hierarchy); depth++) {
        const System system = {.matrix = hierarchy->coarsest.matrix,
                               .space = &space,
                               .numbering = finest->numbering != NULL ? &numbering : NULL};
        TRY(depth == 0 ? first_stage(&system, settings, &stage, error)
                       : next_stage(&system.matrix, settings, &stage, error));
        TRY(add_level(hierarchy, settings, &stage, &added, error));
    }
    return CAIRN_OK;
}

static void decide(int *setting, int choice) {
    *setting = *setting == SETTING_AUTO ? choice : *setting;
}

static void decide_settings(const Space *space, SpectralSettings *settings) {
    const bool flat = space->mesh->dim == 2;
    decide(&settings->size, flat ? 24 : 48);
    decide(&settings->factor, flat ? 6 : 10);
    decide(&settings->cycle.sweeps, 2);
    if (settings->cycle.levels == SETTING_AUTO) {
        decide(&settings->cycle.coarse_size, COARSE_SIZE);
    }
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
    REQUIRE(system->symmetric, CAIRN_ERROR_INAPPLICABLE, "needs a symmetric form");
    decide_settings(system->space, settings);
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
    {"tolerance", SETTING_REAL, FIELD(tolerance), "0.06",
     "local eigenvectors up to this eigenvalue are kept; more gives fewer iterations", "X", 0, 0.5},
    {"size", SETTING_INTEGER, FIELD(size), "auto", "the mean unknowns of a first agglomerate", "N",
     2, 1000},
    {"factor", SETTING_INTEGER, FIELD(factor), "auto",
     "how many agglomerates make one of the next level", "N", 2, 100},
    {"damping", SETTING_REAL, FIELD(damping), "1.5",
     "of the Jacobi step that smooths the prolongation, times the spectral radius", "X", 0, 1.9},
    {"partitioner", SETTING_CHOICE, FIELD(partition.partitioner), "fast",
     "how the agglomerates are cut", PARTITIONER_NAMES, 0, 0},
    {"seed", SETTING_INTEGER, FIELD(partition.seed), "0", "for the partitioner", "N", 0, INDEX_MAX},
    {0},
};

const Method method_spectral = {
    .name = "spectral",
    .summary = "agglomeration with local eigenvectors, for extreme coefficients",
    .keys = (const SettingGroup[]){{spectral_keys, 0}, {cycle_keys, FIELD(cycle)}, {0}},
    .settings_size = sizeof(SpectralSettings),
    .create = create,
    .on_ranks = ON_RANKS_SHARES,
};
