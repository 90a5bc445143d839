#include "run/problem/mesh_edits.h"

#include "io/voxels/voxel_file.h"
#include "mesh/box.h"
#include "mesh/removal.h"
#include "run/problem/problem_options.h"

#include <string.h>

Status mesh_from_kappa_image(Pool *pool, const CairnOptions *options, const char **name, Mesh *box,
                             Error *error) {
    SCRATCH_POOL(scratch);
    TextList names;
    InputFile file;
    MeshReader reader = {.pool = pool, .scratch = &scratch, .file = &file};
    TRY(text_split(pool, cairn_options_get(options, "kappa-file"), ',', &names, error));
    *name = names.items[0];
    if (voxel_file_read_kappa(&scratch, *name, &file, &reader.voxels, &reader.report.notes,
                              error) != CAIRN_OK) {
        return error_prefix(error, "--kappa-file");
    }
    REQUIRE(reader.voxels.dim > 0, CAIRN_ERROR_INPUT,
            "--kappa-file: %s is a plain list, so it needs --box or --mesh", file.path);
    for (int i = 0; i < reader.report.notes.count; i++) {
        options_notify(options, CAIRN_EVENT_NOTE, "%s: %s", file.path,
                       reader.report.notes.items[i]);
    }
    reader.report.notes = (TextList){0};
    if (cairn_options_get(options, "remove") == NULL) {
        reader.voxels.values = NULL;
    }
    return voxel_file_to_box(&reader, box, error);
}

/* An array has no lengths of its own, and most images have cubic voxels. */
static void note_stretching(const CairnOptions *options, const Grid *grid, int dim) {
    bool is_unit = true;
    bool is_even = true;
    for (int axis = 0; axis < dim; axis++) {
        is_unit &= grid->lower[axis] == 0 && grid->upper[axis] == 1;
        is_even &= grid->cells[axis] == grid->cells[0];
    }
    if (is_unit && !is_even) {
        options_notify(options, CAIRN_EVENT_NOTE,
                       "the image fills the unit box, so its voxels are longer along some axes; "
                       "--extent gives other lengths");
    }
}

Status mesh_fit_image(Pool *pool, const CairnOptions *options, Shape shape, Mesh *mesh,
                      Error *error) {
    const char *const extent = cairn_options_get(options, "extent");
    if (mesh->grid == NULL) {
        REQUIRE(extent == NULL, CAIRN_ERROR_INPUT, "--extent needs --box or an image");
        return CAIRN_OK;
    }
    Grid grid = *mesh->grid;
    int dim = mesh->dim;
    if (extent != NULL) {
        TRY(parse_extent(extent, &grid, &dim, error));
        REQUIRE(dim == mesh->dim, CAIRN_ERROR_INPUT, "--extent is %dD, but the image is %dD", dim,
                mesh->dim);
    } else {
        note_stretching(options, &grid, dim);
    }
    return box_recut(pool, &grid, shape, mesh, error);
}

Status mesh_apply_removals(Pool *pool, const CairnOptions *options, Mesh *mesh, Error *error) {
    if (cairn_options_get(options, "remove") == NULL) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    bool *is_removed = NULL;
    ALLOCATE_ZEROED(&scratch, is_removed, mesh->region_count);
    const char *name = NULL;
    const char *value = NULL;
    Status status = CAIRN_OK;
    for (int i = 0; status == CAIRN_OK && cairn_options_item(options, i, &name, &value); i++) {
        if (strcmp(name, "remove") == 0) {
            status = mesh_select_regions(mesh, value, is_removed, error);
        }
    }
    if (status != CAIRN_OK || mesh_remove_regions(pool, is_removed, mesh, error) != CAIRN_OK) {
        return error_prefix(error, "--remove");
    }
    return CAIRN_OK;
}
