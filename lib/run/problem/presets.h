/* The named problems of --problem: a coarse mesh, and options that the user may override. */
#ifndef CAIRN_RUN_PROBLEM_PRESETS_H
#define CAIRN_RUN_PROBLEM_PRESETS_H

#include "mesh/mesh.h"

typedef struct {
    const char *name;
    const char *value;
} PresetOption;

typedef struct {
    const char *name;
    int dim;
    /* `shape` is the one that the space needs; a domain that has no choice ignores it. */
    Status (*create_mesh)(Pool *pool, Shape shape, Mesh *mesh, Error *error);
    const PresetOption *options; /* ends with a NULL name */
    const Grid *grid; /* instead of create_mesh: a plain box, whose cells --box may change */
} Preset;

Status preset_find(const char *name, const Preset **preset, Error *error);

#endif
