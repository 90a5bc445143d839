#include "io/voxels/voxel_file.h"

#include "mesh/box.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_REGIONS = 1 << 16 };

static Status require_finite(const MeshReader *reader, Error *error) {
    const Voxels *const voxels = &reader->voxels;
    const Index count = voxels->values != NULL ? voxel_count(voxels) : 0;
    for (Index i = 0; i < count; i++) {
        if (!isfinite(voxels->values[i])) {
            Index place[3];
            box_split(i, voxels->grid.cells[0], voxels->grid.cells[1], place);
            return FAIL(CAIRN_ERROR_INPUT,
                        "%s: the voxel at x, y, z = %d, %d, %d (from 0) has no finite value",
                        reader->file->path, place[0], place[1], place[2]);
        }
    }
    return CAIRN_OK;
}

static int by_tag(const void *left, const void *right) {
    const int a = ((const MeshLabel *)left)->tag;
    const int b = ((const MeshLabel *)right)->tag;
    return (a > b) - (a < b);
}

/* The regions are in the order of their tags, like those of any other mesh. */
static Status set_regions(MeshReader *reader, const int *tags, Mesh *box, Error *error) {
    IdMap found = {.pool = reader->scratch};
    Offset capacity = 1;
    for (Index i = 0; i < box->cell_count; i++) {
        if (id_map_find(&found, tags[i]) == NO_INDEX) {
            bool added = false;
            REQUIRE(found.count < MOST_REGIONS, CAIRN_ERROR_INPUT,
                    "%s: the image has more than %d different values, which cannot be regions; "
                    "--kappa-file takes them as kappa",
                    reader->file->path, MOST_REGIONS);
            RESERVE(reader->pool, box->region_labels, capacity, found.count + 1);
            box->region_labels[found.count] = (MeshLabel){found.count, tags[i], NULL};
            TRY(id_map_add(&found, tags[i], &added, error));
        }
    }
    box->region_count = box->region_label_count = found.count;
    qsort(box->region_labels, found.count, sizeof *box->region_labels, by_tag);
    Index *region_of = NULL;
    Index *regions = NULL;
    Grid *grid = NULL;
    ALLOCATE(reader->scratch, region_of, found.count);
    ALLOCATE(reader->pool, regions, box->cell_count);
    ALLOCATE(reader->pool, grid, 1);
    for (Index region = 0; region < found.count; region++) {
        region_of[box->region_labels[region].member] = region;
        box->region_labels[region].member = region;
    }
    for (Index i = 0; i < box->cell_count; i++) {
        regions[i] = region_of[id_map_find(&found, tags[i])];
    }
    *grid = *box->grid;
    grid->regions = regions;
    box->grid = grid;
    return CAIRN_OK;
}

static bool are_whole(const double *values, Index count) {
    Index i = 0;
    while (i < count && fabs(values[i]) <= INT_MAX && values[i] == floor(values[i])) {
        i++;
    }
    return i == count;
}

Status voxel_file_to_box(MeshReader *reader, Mesh *box, Error *error) {
    const Voxels *const voxels = &reader->voxels;
    const char *const path = reader->file->path;
    REQUIRE(voxels->dim >= 2, CAIRN_ERROR_INPUT,
            "%s: an array with one axis gives no box; reshape it to (ny, nx) or (nz, ny, nx)",
            path);
    TRY(require_finite(reader, error));
    if (mesh_create_box(reader->pool, &voxels->grid,
                        voxels->dim == 2 ? SHAPE_QUADRILATERAL : SHAPE_HEXAHEDRON, box,
                        error) != CAIRN_OK) {
        return error_prefix(error, "%s", path);
    }
    reader->report.survey.bodies = 1;
    if (voxels->values == NULL) {
        return CAIRN_OK;
    }
    if (reader->region_array == NULL && !are_whole(voxels->values, box->cell_count)) {
        return reader_note(reader, error,
                           "the values are not all whole numbers, so the box is one region; "
                           "--kappa-file takes them as kappa");
    }
    int *tags = NULL;
    TRY(reader_tags_from_values(reader, voxels->values, box->cell_count, &tags, error));
    return set_regions(reader, tags, box, error);
}

Status voxel_file_path(Pool *pool, const char *name, char **path, Error *error) {
    const char *const colon = access(name, F_OK) != 0 ? strrchr(name, ':') : NULL;
    const bool names_array = colon != NULL && strchr(colon, '/') == NULL;
    return text_copy(pool, name, names_array ? (size_t)(colon - name) : strlen(name), path, error);
}

Status voxel_file_read_kappa(Pool *pool, const char *name, InputFile *file, Voxels *voxels,
                             TextList *notes, Error *error) {
    char *path = NULL;
    TRY(voxel_file_path(pool, name, &path, error));
    const char *const array = strlen(path) < strlen(name) ? name + strlen(path) + 1 : NULL;
    TRY(input_file_load(pool, path, file, error));
    MeshReader reader = {.pool = pool,
                         .scratch = pool,
                         .file = file,
                         .region_array = array,
                         .seeks_kappa = true,
                         .points.pool = pool};
    const bool is_legacy = vtk_legacy_recognise(file);
    const bool is_xml = vtu_recognise(file) && strstr(file->bytes, "<VTKFile") != NULL;
    if (is_legacy || is_xml) {
        TRY(mesh_builder_create(pool, &reader.builder, error));
        TRY((is_legacy ? vtk_legacy_read : vtu_read)(&reader, error));
        REQUIRE(reader.voxels.values != NULL, CAIRN_ERROR_INPUT,
                "%s: a VTK file for kappa must be an image", path);
    } else {
        REQUIRE(array == NULL, CAIRN_ERROR_INPUT, "%s is no VTK image, and has no array '%s'", path,
                array);
        TRY(npy_recognise(file) ? npy_read(&reader, error) : CAIRN_OK);
    }
    *voxels = reader.voxels;
    if (notes != NULL) {
        *notes = reader.report.notes;
    }
    return require_finite(&reader, error);
}
