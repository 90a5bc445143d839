#include "api/presets.h"

#include "core/text.h"
#include "mesh/domains.h"

#include <string.h>

static Status create_dg_cube(Pool *pool, Shape shape, Mesh *mesh, Error *error) {
    (void)shape;
    return mesh_create_dg_cube(pool, mesh, error);
}

static Status create_dg_fichera(Pool *pool, Shape shape, Mesh *mesh, Error *error) {
    (void)shape;
    return mesh_create_dg_fichera(pool, mesh, error);
}

static const PresetOption no_options[] = {{0}};
static const PresetOption dobrev_options[] = {{"space", "dg1"}, {"refinement", "bisection"}, {0}};

static const Preset presets[] = {
    {"square", 2, mesh_create_inclusions, no_options},
    {"cube", 3, mesh_create_inclusions, no_options},
    {"dg-cube", 3, create_dg_cube, dobrev_options},
    {"dg-fichera", 3, create_dg_fichera, dobrev_options},
};

Status preset_find(const char *name, const Preset **preset, Error *error) {
    SCRATCH_POOL(scratch);
    TextList known = {0};
    for (int i = 0; i < COUNT_OF(presets); i++) {
        if (strcmp(presets[i].name, name) == 0) {
            *preset = &presets[i];
            return CAIRN_OK;
        }
        TRY(text_list_add(&scratch, &known, presets[i].name, error));
    }
    return text_fail_unknown("problem", name, known, error);
}
