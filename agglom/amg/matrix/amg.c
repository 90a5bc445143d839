#include "agglom/amg/matrix/amg.h"

#include "agglom/amg/matrix/adaptive.h"
#include "agglom/amg/matrix/amg_plan.h"
#include "agglom/amg/matrix/dg_twins.h"
#include "agglom/amg/matrix/nodal_levels.h"
#include "agglom/amg/matrix/scalar_levels.h"
#include "geometric/geometric.h"
#include "multilevel/cycle.h"

/* A cycle that reduces some error by less than this has missed a smooth vector. Systems and slivers
 * are slower at their best. */
static const double poor_factor = 0.5;
static const double poor_hard_factor = 0.7;

enum { MOST_CANDIDATE_TRIALS = 3 };

static Status build(const Setup *setup, AmgSettings *settings, const Smooth *smooth,
                    Preconditioner *preconditioner, Error *error) {
    const int cell_size = setup->system->nodes.cell_size;
    Hierarchy *hierarchy = NULL;
    TRY(hierarchy_start(setup, &settings->cycle, &hierarchy, error));
    if (smooth->nodes.vector_count > 0) {
        TRY(nodal_levels_add(hierarchy, settings, smooth->nodes, error));
        return cycle_create(hierarchy, preconditioner, error);
    }
    if (settings->use_space && cell_size > 1 && hierarchy_wants_more(hierarchy)) {
        TRY(level_use_blocks(hierarchy, cell_size, error));
        TRY(twins_add_level(hierarchy, cell_size, error));
    } else if (settings->use_space) {
        GeometricSettings geometric = {.via = SETTING_AUTO, .degree = SETTING_AUTO};
        TRY(geometric_simplify(hierarchy, &geometric, error));
    }
    TRY(scalar_levels_add(hierarchy, settings, smooth->candidate, error));
    return cycle_create(hierarchy, preconditioner, error);
}

/* Builds the preconditioner and tries it. One that converges poorly is dropped again, once its slow
 * error has improved what is taken as smooth. */
static Status build_on_trial(Pool *pool, const Setup *setup, AmgSettings *settings, Smooth *smooth,
                             Preconditioner *preconditioner, Error *error) {
    SCRATCH_POOL(owner);
    AmgSettings *tried = NULL;
    Setup trial_setup = *setup;
    Preconditioner trial = {0};
    double factor = 0;
    trial_setup.pool = &owner;
    ALLOCATE(&owner, tried, 1);
    *tried = *settings;
    TRY(build(&trial_setup, tried, smooth, &trial, error));
    TRY(preconditioner_share(&trial_setup, &trial, error));
    if (trial.hierarchy->count > 1) {
        TRY(adaptive_probe(setup->system, &trial, &factor, error));
    }
    const bool is_hard = smooth->nodes.vector_count > 0 || smooth->has_slivers;
    if (factor > (is_hard ? poor_hard_factor : poor_factor)) {
        return adaptive_improve(pool, setup->system, &trial, smooth, error);
    }
    pool_adopt(setup->pool, &owner);
    trial.hierarchy->setup.pool = setup->pool;
    *settings = *tried;
    *preconditioner = trial;
    return CAIRN_OK;
}

static int count_trials(const System *system, const AmgSettings *settings, const Smooth *smooth) {
    if (!settings->adapt || system->nodes.vector_count > 0 || !system->symmetric) {
        return 0;
    }
    return smooth->candidate != NULL ? MOST_CANDIDATE_TRIALS : smooth->nodes.vector_count > 0;
}

static Status create(const Setup *setup, void *values, Preconditioner *preconditioner,
                     Error *error) {
    SCRATCH_POOL(scratch);
    AmgSettings *const settings = values;
    Smooth smooth;
    TRY(amg_plan(&scratch, setup->system, settings, &smooth, error));
    for (int trials = count_trials(setup->system, settings, &smooth); trials > 0; trials--) {
        TRY(build_on_trial(&scratch, setup, settings, &smooth, preconditioner, error));
        if (preconditioner->hierarchy != NULL) {
            return CAIRN_OK;
        }
    }
    return build(setup, settings, &smooth, preconditioner, error);
}

#define FIELD(name) offsetof(AmgSettings, name)

static const Setting amg_keys[] = {
    {"aggregates", SETTING_CHOICE, FIELD(aggregates), "auto", "how unknowns are grouped",
     "greedy|metis|pairwise", 0, 0},
    {"size", SETTING_INTEGER, FIELD(size), "auto", "of METIS or pairwise aggregates", "N", 2, 4096},
    {"strength", SETTING_CHOICE, FIELD(strength), "auto",
     "couplings are the entries, or what two Jacobi steps make of them", "classical|evolution", 0,
     0},
    {"threshold", SETTING_REAL, FIELD(threshold), "auto",
     "a coupling is strong above this share of its row's largest", "X", 0, 0.99},
    {"aggressive", SETTING_INTEGER, FIELD(aggressive), "auto",
     "how many levels get greedy aggregates of twice the radius", "N", 0, MAX_LEVELS},
    {"damping", SETTING_REAL, FIELD(damping), "auto",
     "of the Jacobi step that smooths the prolongation", "X", 0, 1},
    {"truncation", SETTING_REAL, FIELD(truncation), "auto",
     "drops prolongation weights below this share of their row's largest", "X", 0, 0.99},
    {"energy-steps", SETTING_INTEGER, FIELD(energy_steps), "auto",
     "CG steps that lower the energy of the first prolongation", "N", 0, 100},
    {"candidate", SETTING_CHOICE, FIELD(candidate), "auto",
     "the smooth error of a scalar matrix; relaxed finds it under any scaling", "constant|relaxed",
     0, 0},
    {"adapt", SETTING_FLAG, FIELD(adapt), "yes",
     "improve guessed smooth vectors if a trial converges poorly", "yes|no", 0, 0},
    {"use-space", SETTING_FLAG, FIELD(use_space), "yes",
     "first pass to the continuous space, if the elements are known or evident", "yes|no", 0, 0},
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
