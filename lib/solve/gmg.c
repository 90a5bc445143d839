#include "solve/gmg.h"

#include "solve/cycle.h"
#include "solve/geometric.h"

typedef struct {
    CycleSettings cycle;
    GeometricSettings geometric;
} GmgSettings;

static Status create(const Setup *setup, void *values, Preconditioner *preconditioner,
                     Error *error) {
    GmgSettings *const settings = values;
    Hierarchy *hierarchy = NULL;
    TRY(hierarchy_start(setup, &settings->cycle, &hierarchy, error));
    TRY(geometric_coarsen(hierarchy, &settings->geometric, error));
    return cycle_create(hierarchy, preconditioner, error);
}

static const SettingGroup keys[] = {
    {geometric_keys, offsetof(GmgSettings, geometric)},
    {cycle_keys, offsetof(GmgSettings, cycle)},
    {0},
};

const Method method_gmg = {
    .name = "gmg",
    .summary = "geometric multigrid on the mesh levels",
    .keys = keys,
    .settings_size = sizeof(GmgSettings),
    .create = create,
};
