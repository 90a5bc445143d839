#include "agglom/amg/spectral.h"

#include "agglom/amg/jacobi_step.h"
#include "agglom/amg/local_modes.h"
#include "agglom/partition/partition.h"
#include "geometric/geometric.h"
#include "multilevel/cycle.h"
#include "system/distribution.h"

#include <float.h>
#include <math.h>
#include <string.h>

typedef enum { SPECTRAL_VIA_CONTINUOUS, SPECTRAL_VIA_MODES } SpectralVia;

typedef struct {
    double tolerance;
    double fill;
    int size;
    int factor;
    double damping;
    double threshold;
    int via; /* a SpectralVia */
    PartitionOptions partition;
    CycleSettings cycle;
} SpectralSettings;

enum { COARSE_SIZE = 2000 };

/* A level that keeps more of the unknowns than this is not worth having. */
static const double slowest_coarsening = 0.8;

/* Each level gets this share of the fill of the one above: the W-cycle visits it twice as often. */
static const double coarse_fill = 0.25;

/* An optimistic rate of the setup, to tell when a comparison need not wait for it. */
static const double most_unknowns_per_second = 1e5;

/* What one level hands to the next. It concerns the rank's own unknowns alone. */
typedef struct {
    Pool pool;
    NeumannLevel neumann;
    Offset first_entries; /* of the matrix of the first stage */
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
    stage->first_entries = csr_entries(&system->matrix);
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
    *stage = (Stage){.first_entries = finer.first_entries};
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

/* The smoother on several ranks weighs a row's foreign entries against its diagonal, which is fair
 * only among unknowns of like energy. */
static Status scale_to_unit_energy(const Csr *matrix, const Csr *tentative, Error *error) {
    SCRATCH_POOL(scratch);
    double *energy = NULL;
    ALLOCATE_ZEROED(&scratch, energy, tentative->columns);
    const Offset *const start = tentative->row_start;
    for (Index i = 0; i < matrix->rows; i++) {
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            for (Offset p = start[i]; p < start[i + 1]; p++) {
                energy[tentative->column[p]] +=
                    tentative->value[p] * matrix->value[k] *
                    csr_entry(tentative, matrix->column[k], tentative->column[p]);
            }
        }
    }
    for (Offset p = 0; p < csr_entries(tentative); p++) {
        tentative->value[p] /= sqrt(fmax(energy[tentative->column[p]], DBL_EPSILON));
    }
    return CAIRN_OK;
}

/* The stage's own prolongation leaves the rows next to other ranks unsmoothed. */
static Status smooth_on_ranks(Pool *pool, const System *system, JacobiStep rule, Stage *stage,
                              Coarsening *coarsening, Error *error) {
    const Border *const border = system->border;
    bool *is_fixed = NULL;
    ALLOCATE_ZEROED(pool, is_fixed, system->matrix.rows);
    for (Index k = 0; k < border->count; k++) {
        is_fixed[border->rows[k]] = true;
    }
    TRY(scale_to_unit_energy(&system->matrix, &coarsening->prolongation, error));
    JacobiStep own_rule = rule;
    own_rule.is_fixed = is_fixed;
    TRY(jacobi_step(&stage->pool, &system->matrix, &own_rule, &coarsening->prolongation,
                    &stage->prolongation, error));
    Csr seen;
    TRY(border_seen_matrix(pool, &system->matrix, border, &seen, error));
    TRY(system->distribution->add_ghost_rows(pool, system, false, coarsening, error));
    const Csr tentative = coarsening->prolongation;
    return jacobi_step(pool, &seen, &rule, &tentative, &coarsening->prolongation, error);
}

/* Adds the level of the stage's modes, if it is worth having. */
static Status add_level(Hierarchy *hierarchy, const SpectralSettings *settings, int depth,
                        Stage *stage, bool *added, Error *error) {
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
    const ModeLimits limits = {.tolerance = settings->tolerance,
                               .most_pairs = settings->fill * pow(coarse_fill, depth) *
                                             (double)stage->first_entries};
    TRY(local_modes(&stage->pool, &system->matrix, &stage->neumann, limits, &tentative,
                    &stage->owners, error));
    TRY(jacobi_radius(&system->matrix, &radius, error));
    TRY(team_check(team, error));
    const double kept = team_sum(team, tentative.columns) / (double)system_share(system).total;
    hierarchy->stalled = kept == 0;
    if (kept == 0 || kept > slowest_coarsening) {
        return CAIRN_OK;
    }
    const JacobiStep rule = {.step = settings->damping / team_max(team, radius),
                             .threshold = depth == 0 ? settings->threshold : 0};
    Coarsening coarsening = {.prolongation = tentative};
    if (system->distribution != NULL) {
        TRY(smooth_on_ranks(&scratch, system, rule, stage, &coarsening, error));
    } else {
        TRY(jacobi_step(&stage->pool, &system->matrix, &rule, &tentative, &stage->prolongation,
                        error));
        coarsening.prolongation = stage->prolongation;
    }
    csr_free(&stage->pool, &tentative);
    *added = true;
    return hierarchy_add(hierarchy, &coarsening, error);
}

/* Adds the level of the continuous subspace of DG, and makes `space` that one again, since
 * geometric_simplify does not keep it. */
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
    if (settings->via == SPECTRAL_VIA_CONTINUOUS) {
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
        TRY(add_level(hierarchy, settings, depth, &stage, &added, error));
    }
    return CAIRN_OK;
}

static void decide_settings(const Space *space, SpectralSettings *settings) {
    const bool flat = space->mesh->dim == 2;
    setting_decide(&settings->size, flat ? 32 : 64);
    setting_decide(&settings->factor, flat ? 8 : 12);
    /* The setup is the larger part of the time, so the cycle can afford to be thorough. */
    setting_decide(&settings->cycle.sweeps, 4);
    setting_decide(&settings->cycle.cycle, CYCLE_W);
    if (settings->fill == SETTING_AUTO) {
        settings->fill = settings->tolerance == SETTING_AUTO ? 0.45 : 0;
    }
    if (settings->tolerance == SETTING_AUTO) {
        settings->tolerance = 0.09;
    }
    if (settings->cycle.levels == SETTING_AUTO) {
        setting_decide(&settings->cycle.coarse_size, COARSE_SIZE);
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
    if (settings->via == SETTING_AUTO && space->problem->dg.average == AVERAGE_ARITHMETIC) {
        TRY(system->distribution != NULL
                ? system->distribution->has_jumps(system, space, &jumps, error)
                : problem_has_jumps(space->problem, space->level, &jumps, error));
    }
    setting_decide(&settings->via, jumps ? SPECTRAL_VIA_MODES : SPECTRAL_VIA_CONTINUOUS);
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
    REQUIRE(system->symmetric, CAIRN_ERROR_INAPPLICABLE, "needs a symmetric form");
    const double seconds =
        (double)system->matrix.rows / system->block_size / most_unknowns_per_second;
    REQUIRE(setup->budget_seconds <= 0 ||
                team_max(system_team(system), seconds) <= setup->budget_seconds,
            CAIRN_ERROR_INAPPLICABLE,
            "the eigenproblems would take too long; name it with --pc to run it");
    decide_settings(system->space, settings);
    TRY(decide_via(system, settings, error));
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
    {"tolerance", SETTING_REAL, FIELD(tolerance), "auto",
     "local eigenvectors up to this eigenvalue are kept; more gives fewer iterations", "X", 0, 0.5},
    {"fill", SETTING_REAL, FIELD(fill), "auto",
     "lowers the tolerance until adjacent modes form this many pairs for each entry of A; 0 never "
     "does",
     "X", 0, 100},
    {"size", SETTING_INTEGER, FIELD(size), "auto", "the mean unknowns of a first agglomerate", "N",
     2, 1000},
    {"factor", SETTING_INTEGER, FIELD(factor), "auto",
     "how many agglomerates make one of the next level", "N", 2, 100},
    {"damping", SETTING_REAL, FIELD(damping), "1.5",
     "of the Jacobi step that smooths the prolongation, times the spectral radius", "X", 0, 1.9},
    {"threshold", SETTING_REAL, FIELD(threshold), "0.1",
     "on the first level that step leaves out couplings below this share of their row's largest",
     "X", 0, 0.99},
    {"via", SETTING_CHOICE, FIELD(via), "auto",
     "DG: the first coarse space; continuous is cut where kappa jumps", "continuous|modes", 0, 0},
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
    .variations = "cycle=v|cycle=w; sweeps=1|sweeps=2",
};
