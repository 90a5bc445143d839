/* A mesh that a caller reads once, looks at and poses problems on; and solutions at its points. */
#include "run/problem/problem_setup.h"

#include "core/threads.h"
#include "fem/point_values.h"
#include "mesh/point.h"

#include <string.h>

struct CairnMesh {
    Pool pool; /* owns this struct too */
    char *path;
    Mesh mesh;
    CairnMeshArrays arrays;
};

/* The first tag of each region or patch, or 0. */
static Status first_tags(Pool *pool, const MeshLabel *labels, int label_count, Index members,
                         int **tags, Error *error) {
    ALLOCATE_ZEROED(pool, *tags, members);
    for (int k = label_count - 1; k >= 0; k--) {
        (*tags)[labels[k].member] = labels[k].tag;
    }
    return CAIRN_OK;
}

static void copy_padded(const Index *corners, int count, int width, Index *row) {
    for (int k = 0; k < width; k++) {
        row[k] = k < count ? corners[k] : NO_INDEX;
    }
}

static Status list_cells(Pool *pool, const Mesh *mesh, CairnMeshArrays *arrays, Error *error) {
    SCRATCH_POOL(scratch);
    Index buffer[MAX_CORNERS];
    int count = 0;
    int width = mesh->polyhedra != NULL ? MAX_CORNERS + 1 : 0;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        mesh_cell_corners(mesh, cell, buffer, &count);
        width = MAX(width, count);
    }
    int *region_tags = NULL;
    int *tags = NULL;
    Index *rows = NULL;
    TRY(first_tags(&scratch, mesh->region_labels, mesh->region_label_count, mesh->region_count,
                   &region_tags, error));
    ALLOCATE(pool, tags, mesh->cell_count);
    ALLOCATE(pool, rows, (Offset)mesh->cell_count * width);
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        const Offset place = mesh_file_cell(mesh, cell);
        const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
        copy_padded(corners, count, width, rows + place * width);
        tags[place] = region_tags[mesh_cell_region(mesh, cell)];
    }
    arrays->cell_corners = width;
    arrays->cell_count = mesh->cell_count;
    arrays->cells = rows;
    arrays->cell_tags = tags;
    return CAIRN_OK;
}

static Status list_facets(Pool *pool, const Mesh *mesh, CairnMeshArrays *arrays, Error *error) {
    SCRATCH_POOL(scratch);
    const int width = mesh->dim == 3 && arrays->cell_corners > 4 ? 4 : mesh->dim;
    const Index most = mesh_patch_facet_count(mesh);
    int *patch_tags = NULL;
    int *tags = NULL;
    Index *rows = NULL;
    TRY(first_tags(&scratch, mesh->patch_labels, mesh->patch_label_count, mesh->patch_count,
                   &patch_tags, error));
    ALLOCATE(pool, tags, most);
    ALLOCATE(pool, rows, (Offset)most * width);
    for (Index k = 0; k < most; k++) {
        const BoundaryFacet facet = mesh->boundary[k];
        if (patch_tags[facet.patch] != 0) {
            Index corners[MAX_FACET_CORNERS];
            const int count = mesh_facet_corners(mesh, facet.cell, facet.side, corners);
            copy_padded(corners, count, width, rows + (Offset)arrays->facet_count * width);
            tags[arrays->facet_count++] = patch_tags[facet.patch];
        }
    }
    arrays->facets = rows;
    arrays->facet_tags = tags;
    return CAIRN_OK;
}

static Status read_mesh(const char *path, const CairnOptions *options, CairnMesh *made,
                        Error *error) {
    SCRATCH_POOL(scratch);
    Pool *const pool = &made->pool;
    const Mesh *const mesh = &made->mesh;
    InputFile file;
    REQUIRE(cairn_options_get(options, "remove") == NULL, CAIRN_ERROR_INPUT,
            "--remove goes with the problem, and not with reading its mesh");
    TRY(text_copy(pool, path, strlen(path), &made->path, error));
    TRY(input_file_load(&scratch, path, &file, error));
    TRY(read_mesh_with_notes(pool, &scratch, options, &file, &made->mesh, NULL, error));
    double *coordinates = NULL;
    ALLOCATE(pool, coordinates, (Offset)mesh->vertex_count * mesh->dim);
    for (Index vertex = 0; vertex < mesh->vertex_count; vertex++) {
        const Point point = mesh_point(mesh, vertex);
        memcpy(coordinates + (Offset)vertex * mesh->dim, point.x,
               (size_t)mesh->dim * sizeof(double));
    }
    made->arrays = (CairnMeshArrays){mesh->dim, mesh->vertex_count, .coordinates = coordinates};
    TRY(list_cells(pool, mesh, &made->arrays, error));
    return list_facets(pool, mesh, &made->arrays, error);
}

Status cairn_mesh_read(const char *path, const CairnOptions *options, CairnMesh **mesh,
                       Error *error) {
    Pool pool = {0};
    *mesh = NULL;
    ALLOCATE(&pool, *mesh, 1);
    **mesh = (CairnMesh){.pool = pool};
    const Status status = read_mesh(path, options, *mesh, error);
    if (status != CAIRN_OK) {
        cairn_mesh_destroy(mesh);
    }
    return status;
}

void cairn_mesh_destroy(CairnMesh **mesh) {
    if (*mesh != NULL) {
        Pool pool = (*mesh)->pool;
        pool_release(&pool);
        *mesh = NULL;
    }
}

CairnMeshArrays cairn_mesh_arrays(const CairnMesh *mesh) {
    return mesh->arrays;
}

Status cairn_problem_on_mesh(const CairnMesh *mesh, const CairnOptions *options,
                             CairnProblem **problem, Error *error) {
    static const char *const of_reading[] = {"mesh", "region-array", "merge-points"};
    SCRATCH_POOL(scratch);
    *problem = NULL;
    for (int k = 0; k < COUNT_OF(of_reading); k++) {
        REQUIRE(cairn_options_get(options, of_reading[k]) == NULL, CAIRN_ERROR_INPUT,
                "--%s cannot be combined with a mesh that has been read", of_reading[k]);
    }
    CairnOptions *with_mesh = NULL;
    TRY(options_copy(&scratch, options, &with_mesh, error));
    TRY(cairn_options_set(with_mesh, "mesh", mesh->path, error));
    Attachments attachments = options_attachments(options);
    attachments.mesh = &mesh->mesh;
    options_attach(with_mesh, attachments);
    return cairn_problem_create(with_mesh, problem, error);
}

Status cairn_problem_evaluate(const CairnProblem *problem, const double *x, int64_t count, int dim,
                              const double *points, double *values, Error *error) {
    const Space *const space = problem->system.space;
    REQUIRE(space != NULL, CAIRN_ERROR_INPUT,
            "values at points need a mesh, and this is a bare matrix");
    REQUIRE(problem->ranks.team == NULL, CAIRN_ERROR_INAPPLICABLE,
            "values at points are found on one rank only");
    REQUIRE(dim == 3 || dim == space->mesh->dim, CAIRN_ERROR_INPUT,
            "the points have %d coordinates, and the mesh is %dD", dim, space->mesh->dim);
    USE_THREADS(1);
    return point_values(space, x, count, dim, points, values, error);
}
