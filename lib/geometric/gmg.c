#include "geometric/gmg.h"

#include "geometric/band.h"
#include "geometric/geometric.h"
#include "geometric/resolved_levels.h"
#include "multilevel/cycle.h"

#include <string.h>

typedef struct {
    CycleSettings cycle;
    GeometricSettings geometric;
    int band;
    bool tail;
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

/* Reassembled levels need the variable V-cycle to keep the count from growing (Gopalakrishnan and
 * Kanschat). */
static void decide_polytopal(const Space *space, GmgSettings *settings) {
    const GeometricSettings *const geometric = &settings->geometric;
    CycleSettings *const cycle = &settings->cycle;
    const bool agglomerates = geometric->via == SETTING_AUTO ? space->polytopes != NULL
                                                             : geometric->via == VIA_AGGLOMERATES;
    if (agglomerates && geometric->operators != OPERATORS_GALERKIN &&
        cycle->cycle == SETTING_AUTO && cycle->growth == SETTING_AUTO) {
        cycle->growth = 2;
    }
}

/* How many levels lie between the element's own and the first coarser mesh. */
static int simpler_spaces(Element element, const GeometricSettings *settings) {
    const bool quadratic =
        element == ELEMENT_P2 || (element == ELEMENT_DG2 && settings->via != VIA_CONSTANTS);
    return (element == ELEMENT_DG1 || element == ELEMENT_DG2 || element == ELEMENT_CR ||
            element == ELEMENT_RT) +
           (quadratic && settings->degree != DEGREE_SAME);
}

/* Ends the mesh levels with the last one that resolves kappa, and leaves the rest to aggregation.
 */
static Status plan_tail(const System *system, GmgSettings *settings, Error *error) {
    int steps = 0;
    TRY(resolved_coarsenings(system, &steps, error));
    CycleSettings *const cycle = &settings->cycle;
    const int levels = 1 + simpler_spaces(system->space->element, &settings->geometric) + steps;
    if (levels < (cycle->levels == SETTING_AUTO ? MAX_LEVELS : cycle->levels)) {
        cycle->levels = levels;
        cycle->coarse = strcmp(cycle->coarse, "auto") == 0 ? "amg" : cycle->coarse;
    }
    return CAIRN_OK;
}

static Status create(const Setup *setup, void *values, Preconditioner *preconditioner,
                     Error *error) {
    GmgSettings *const settings = values;
    const Space *const space = setup->system->space;
    const bool immersed = space != NULL && space->cuts != NULL;
    if (immersed) {
        decide_immersed(space, settings);
    }
    if (space != NULL) {
        decide_polytopal(space, settings);
    }
    Hierarchy *hierarchy = NULL;
    TRY(hierarchy_start(setup, &settings->cycle, &hierarchy, error));
    if (settings->tail && space != NULL) {
        REQUIRE(!immersed, CAIRN_ERROR_INAPPLICABLE, "tail cannot be combined with --interface");
        REQUIRE(space->polytopes == NULL && settings->geometric.via != VIA_AGGLOMERATES,
                CAIRN_ERROR_INAPPLICABLE,
                "tail needs mesh levels; agglomerates follow the jumps of kappa by themselves");
        TRY(plan_tail(setup->system, settings, error));
    }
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

static const Setting gmg_keys[] = {
    {"tail", SETTING_FLAG, offsetof(GmgSettings, tail), "no",
     "goes on by aggregation where the mesh levels stop resolving kappa", NULL, 0, 0},
    {"band", SETTING_INTEGER, offsetof(GmgSettings, band), "auto",
     "immersed: the width of the band round the interface that is solved exactly; 0 for none", "N",
     0, 64},
    {0},
};

static const SettingGroup keys[] = {
    {geometric_keys, offsetof(GmgSettings, geometric)},
    {gmg_keys, 0},
    {cycle_keys, offsetof(GmgSettings, cycle)},
    {0},
};

#define CYCLE_VARIATIONS "cycle=v|cycle=w; sweeps=2|coarse-sweeps=2"

const Method method_gmg = {
    .name = "gmg",
    .summary = "geometric multigrid on the mesh levels",
    .keys = keys,
    .settings_size = sizeof(GmgSettings),
    .create = create,
    .on_ranks = ON_RANKS_SHARES,
    .variations = CYCLE_VARIATIONS,
    .block_variations = "via=continuous|via=split|via=constants; " CYCLE_VARIATIONS,
};
