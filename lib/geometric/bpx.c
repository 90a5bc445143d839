#include "geometric/bpx.h"

#include "geometric/geometric.h"

typedef struct {
    CycleSettings cycle;
    GeometricSettings geometric;
} BpxSettings;

/* x = S b + P B P' b: the smoother and the levels below all see the same residual. */
static void visit(const Hierarchy *hierarchy, int depth, const double *b, double *x) {
    if (depth == hierarchy->count - 1) {
        operator_apply(&hierarchy->coarse_solver.inverse, b, x);
        return;
    }
    const Level *const level = &hierarchy->levels[depth];
    const Level *const below = level + 1;
    const Smoother *const smoother = &level->smoother;
    smoother->before(smoother->state, level->sweeps, b, x, level->residual);
    smoother->after(smoother->state, level->sweeps, b, x, level->residual);
    level->transfer.gather(level->transfer.state, b, below->rhs);
    visit(hierarchy, depth + 1, below->rhs, below->solution);
    level->transfer.spread(level->transfer.state, below->solution, x);
}

static void apply(void *state, const double *b, double *x) {
    visit(state, 0, b, x);
}

static Status create(const Setup *setup, void *settings, Preconditioner *preconditioner,
                     Error *error) {
    BpxSettings *const bpx = settings;
    REQUIRE(bpx->cycle.cycle == SETTING_AUTO, CAIRN_ERROR_INPUT,
            "bpx adds its levels up, and takes no key 'cycle'");
    Hierarchy *hierarchy = NULL;
    TRY(hierarchy_start(setup, &bpx->cycle, &hierarchy, error));
    hierarchy->storage = STORAGE_PLAIN;
    TRY(geometric_coarsen(hierarchy, &bpx->geometric, error));
    TRY(hierarchy_finish(hierarchy, preconditioner, error));
    bpx->cycle.cycle = SETTING_AUTO;
    preconditioner->inverse =
        (Operator){.size = hierarchy->levels[0].size, .state = hierarchy, .apply = apply};
    return CAIRN_OK;
}

const Method method_bpx = {
    .name = "bpx",
    .summary = "the additive multilevel preconditioner on the geometric levels",
    .keys = (const SettingGroup[]){{cycle_keys, offsetof(BpxSettings, cycle)},
                                   {geometric_keys, offsetof(BpxSettings, geometric)},
                                   {0}},
    .settings_size = sizeof(BpxSettings),
    .create = create,
    .on_ranks = ON_RANKS_SHARES,
};
