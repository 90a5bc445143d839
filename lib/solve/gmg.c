#include "solve/gmg.h"

#include "solve/band.h"
#include "solve/cycle.h"
#include "solve/geometric.h"

typedef struct {
    CycleSettings cycle;
    GeometricSettings geometric;
    int band;
} GmgSettings;

/* A narrower band, or one sweep for cr, takes over 10 iterations at a contrast of 1e6. */
static void decide_immersed(const Space *space, GmgSettings *settings) {
    if (settings->band == SETTING_AUTO) {
        settings->band = 10;
    }
    if (space->element == ELEMENT_CR && settings->cycle.sweeps == SETTING_AUTO) {
        settings->cycle.sweeps = 2;
    }
}

static Status create(const Setup *setup, void *values, Preconditioner *preconditioner,
                     Error *error) {
    GmgSettings *const settings = values;
    const Space *const space = setup->system->space;
    const bool immersed = space != NULL && space->cuts != NULL;
    if (immersed) {
        decide_immersed(space, settings);
    }
    Hierarchy *hierarchy = NULL;
    TRY(hierarchy_start(setup, &settings->cycle, &hierarchy, error));
    SCRATCH_POOL(scratch);
    if (settings->band > 0) {
        REQUIRE(immersed, CAIRN_ERROR_INAPPLICABLE, "a band needs --interface");
        TRY(band_attach(&scratch, hierarchy, settings->band, &preconditioner->foreign_bytes,
                        error));
    }
    TRY(geometric_coarsen(hierarchy, &settings->geometric, error));
    hierarchy->refit.call = NULL;
    return cycle_create(hierarchy, preconditioner, error);
}

static const Setting band_keys[] = {
    {"band", SETTING_INTEGER, offsetof(GmgSettings, band), "auto",
     "immersed: the width of the band round the interface that is solved exactly; 0 for none", "N",
     0, 64},
    {0},
};

static const SettingGroup keys[] = {
    {geometric_keys, offsetof(GmgSettings, geometric)},
    {band_keys, 0},
    {cycle_keys, offsetof(GmgSettings, cycle)},
    {0},
};

const Method method_gmg = {
    .name = "gmg",
    .summary = "geometric multigrid on the mesh levels",
    .keys = keys,
    .settings_size = sizeof(GmgSettings),
    .create = create,
    .on_ranks = ON_RANKS_SHARES,
};
