#include "agglom/amg/amg.h"

#include "agglom/amg/matrix_traits.h"
#include "agglom/amg/smoothed_prolongation.h"
#include "agglom/partition/pairwise.h"
#include "agglom/partition/partition.h"
#include "geometric/geometric.h"
#include "multilevel/cycle.h"

#include <math.h>

typedef enum { AGGREGATES_GREEDY, AGGREGATES_METIS, AGGREGATES_PAIRWISE } AggregateKind;

typedef struct {
    AggregateKind aggregates;
    int size;
    double threshold;
    int aggressive;
    double damping;
    double truncation;
    bool use_space;
    CycleSettings cycle;
} AmgSettings;

/* A level that keeps more of the unknowns than this is not worth having. */
static const double slowest_coarsening = 0.8;

/* First-level aggregates smaller than this stay unsmoothed: the fill would cost more than the
 * iterations that it saves. */
static const double smallest_smoothed = 3.5;

static Status find_aggregates(Pool *pool, const Csr *matrix, const Strength *strength,
                              AmgSettings *settings, int depth, Aggregates *aggregates,
                              Error *error) {
    if (settings->aggregates == AGGREGATES_GREEDY) {
        return aggregate_greedily(pool, strength, depth < settings->aggressive ? 2 : 1, aggregates,
                                  error);
    }
    if (settings->aggregates == AGGREGATES_PAIRWISE) {
        setting_decide(&settings->size, 4);
        return aggregate_pairwise(pool, matrix, ilogb(settings->size), aggregates, error);
    }
    Graph graph;
    TRY(graph_from_matrix(pool, matrix, settings->threshold, &graph, error));
    return partition_by_size(pool, &graph, settings->size, &(PartitionOptions){0}, aggregates,
                             error);
}

/* Each rank judges its own block, and has a vote for each row. */
static bool most_ranks_find(const System *system, bool (*trait)(const Csr *)) {
    const Index rows = system->matrix.rows;
    const double found =
        team_sum(system_team(system), rows > 0 && trait(&system->matrix) ? rows : 0);
    return 2 * found > (double)system_share(system).total;
}

static Status add_level(Hierarchy *hierarchy, AmgSettings *settings, int depth, Error *error) {
    const System *const system = &hierarchy->coarsest;
    SCRATCH_POOL(scratch);
    Csr seen;
    Strength strength;
    Aggregates aggregates;
    TRY(border_seen_matrix(&scratch, &system->matrix, system->border, &seen, error));
    if (settings->aggressive == SETTING_AUTO && settings->aggregates == AGGREGATES_GREEDY) {
        settings->aggressive = most_ranks_find(system, matrix_fills_quickly);
    }
    /* Smoothing a convective matrix gives coarse ones on which Gauss-Seidel diverges. */
    const bool convective = !system->symmetric && most_ranks_find(system, matrix_is_skewed);
    TRY(strength_create(&scratch, &seen, settings->threshold, &strength, error));
    TRY(find_aggregates(&scratch, &system->matrix, &strength, settings, depth, &aggregates, error));
    TRY(team_check(system_team(system), error));
    const double kept =
        team_sum(system_team(system), aggregates.count) / (double)system_share(system).total;
    if (kept == 0 || kept > slowest_coarsening) {
        hierarchy->stalled = true;
        return CAIRN_OK;
    }
    const bool plain = convective || (depth == 0 && smallest_smoothed * kept > 1);
    const ProlongationRule rule = {plain ? SMOOTHING_NONE : SMOOTHING_FILTERED, &strength,
                                   settings->damping, settings->truncation};
    SCRATCH_POOL(prolongation_pool);
    SCRATCH_POOL(numbering_pool);
    Coarsening coarsening = {.prolongation_pool = &prolongation_pool};
    TRY(smoothed_coarsening(&prolongation_pool, &numbering_pool, system, &seen, &aggregates, &rule,
                            true, &coarsening, error));
    pool_release(&scratch);
    return hierarchy_add(hierarchy, &coarsening, error);
}

static Status create(const Setup *setup, void *values, Preconditioner *preconditioner,
                     Error *error) {
    AmgSettings *const settings = values;
    Hierarchy *hierarchy = NULL;
    TRY(hierarchy_start(setup, &settings->cycle, &hierarchy, error));
    if (settings->size == SETTING_AUTO && settings->aggregates == AGGREGATES_METIS) {
        settings->size = 12;
    }
    if (settings->use_space) {
        GeometricSettings geometric = {.via = SETTING_AUTO, .degree = SETTING_AUTO};
        TRY(geometric_simplify(hierarchy, &geometric, error));
    }
    for (int depth = 0; hierarchy_wants_more(hierarchy) && !hierarchy->stalled; depth++) {
        TRY(add_level(hierarchy, settings, depth, error));
    }
    return cycle_create(hierarchy, preconditioner, error);
}

#define FIELD(name) offsetof(AmgSettings, name)

static const Setting amg_keys[] = {
    {"aggregates", SETTING_CHOICE, FIELD(aggregates), "greedy", "how unknowns are grouped",
     "greedy|metis|pairwise", 0, 0},
    {"size", SETTING_INTEGER, FIELD(size), "auto", "the mean size of METIS aggregates", "N", 2,
     4096},
    {"threshold", SETTING_REAL, FIELD(threshold), "0.3",
     "a coupling is strong above this share of its row's largest", "X", 0, 0.99},
    {"aggressive", SETTING_INTEGER, FIELD(aggressive), "auto",
     "how many levels get greedy aggregates of twice the radius", "N", 0, MAX_LEVELS},
    {"damping", SETTING_REAL, FIELD(damping), "0.75",
     "of the Jacobi step that smooths the prolongation", "X", 0, 1},
    {"truncation", SETTING_REAL, FIELD(truncation), "0.1",
     "drops prolongation weights below this share of their row's largest", "X", 0, 0.99},
    {"use-space", SETTING_FLAG, FIELD(use_space), "yes",
     "first pass to the nodal linear space, if the elements are known", "yes|no", 0, 0},
    {0},
};

static const SettingGroup keys[] = {{amg_keys, 0}, {cycle_keys, offsetof(AmgSettings, cycle)}, {0}};

const Method method_amg = {
    .name = "amg",
    .summary = "smoothed aggregation; works from the matrix alone",
    .keys = keys,
    .settings_size = sizeof(AmgSettings),
    .create = create,
    .on_ranks = ON_RANKS_SHARES,
    .variations = "aggressive=0|aggressive=1; threshold=0.1|threshold=0.5|threshold=0.7; "
                  "cycle=v|cycle=w; truncation=0|truncation=0.25; sweeps=2|coarse-sweeps=2",
};
