#include "io/boundaries.h"

#include "io/arrays/array_store.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

const double cube_corners[8][3] = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0},
                                   {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}};

void assert_boundary(Pool *pool, const Mesh *mesh, const char *name, int facets,
                     const double centre[3]) {
    Error *const error = &(Error){0};
    bool *const selected = NEW_ARRAY(bool, mesh->patch_count);
    assert_ok(mesh_select_patches(mesh, name, selected, error));
    double mean[3] = {0};
    int found = 0;
    for (Index i = 0; i < mesh->boundary_count; i++) {
        const BoundaryFacet facet = mesh->boundary[i];
        Index corners[MAX_FACET_CORNERS];
        const int count =
            selected[facet.patch] ? mesh_facet_corners(mesh, facet.cell, facet.side, corners) : 0;
        for (int k = 0; k < count * mesh->dim; k++) {
            mean[k % mesh->dim] +=
                mesh->coordinates[corners[k / mesh->dim] * mesh->dim + k % mesh->dim] / count /
                facets;
        }
        found += count > 0;
    }
    assert_int_equal(found, facets);
    for (int axis = 0; axis < 3; axis++) {
        assert_between(mean[axis] - centre[axis], -1e-14, 1e-14);
    }
}

void assert_cube_facet(Pool *pool, const Mesh *mesh, const char *name, const char *corners) {
    double centre[3] = {0};
    for (const char *corner = corners; *corner != '\0'; corner++) {
        for (int axis = 0; axis < 3; axis++) {
            centre[axis] += cube_corners[*corner - '1'][axis] / (double)strlen(corners);
        }
    }
    assert_boundary(pool, mesh, name, 1, centre);
}

const char *file_beside(Pool *pool, const char *path, const char *name, const char *text) {
    Error *const error = &(Error){0};
    Text other = {.pool = pool};
    assert_ok(text_append(&other, error, "%.*s/%s", (int)(strrchr(path, '/') - path), path, name));
    FILE *const stream = fopen(other.chars, "w");
    assert_true(stream != NULL && fputs(text, stream) >= 0 && fclose(stream) == 0);
    return other.chars;
}

void require_array_libraries(void) {
    if (netcdf_library.path == NULL || hdf5_library.path == NULL) {
        skip();
    }
    assert_non_null(dlopen(netcdf_library.path, RTLD_NOW));
    assert_non_null(dlopen(hdf5_library.path, RTLD_NOW));
}
