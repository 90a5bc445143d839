#include "mesh/polyhedra/polyhedra.h"

#include "mesh/polyhedra/face_split.h"
#include "mesh/polyhedra/surface.h"

#include <string.h>

/* The next entries of cell_start and side_start are the ends of the cell's lists so far. */
typedef struct {
    Mesh *mesh;
    Polyhedra *polyhedra;
    Offset *last_face; /* for each vertex, 1 + the first side of the latest face that has it */
    SurfaceWork work;
} Completion;

/* Returns how many corners differ from the one before. */
static int copy_without_stays(const Index *corners, int count, Index *copy) {
    int kept = 0;
    for (int k = 0; k < count; k++) {
        copy[kept] = corners[k];
        kept += corners[k] != corners[(k + 1) % count];
    }
    return kept;
}

static Status add_face(const Completion *job, Index cell, const Index *listed, int listed_count,
                       Error *error) {
    const Mesh *const mesh = job->mesh;
    const Polyhedra *const all = job->polyhedra;
    const Offset slot = mesh->side_start[cell + 1];
    Index *const corners = all->face_vertices + all->face_start[slot];
    const int count = copy_without_stays(listed, listed_count, corners);
    if (count < 3) {
        return CAIRN_OK;
    }
    for (int k = 0; k < count; k++) {
        Offset *const last = &job->last_face[corners[k]];
        REQUIRE(*last <= slot, CAIRN_ERROR_INPUT, "one of its faces lists a vertex twice");
        if (*last <= mesh->side_start[cell]) {
            mesh->cell_vertices[mesh->cell_start[cell + 1]++] = corners[k];
        }
        *last = slot + 1;
    }
    face_split(mesh, corners, count, all->sides + slot);
    for (int side = 0; side < face_side_count(count); side++) {
        all->face_start[++mesh->side_start[cell + 1]] = all->face_start[slot] + count;
    }
    return CAIRN_OK;
}

static Status add_cell(Completion *job, const Elements *cells, Index cell, Error *error) {
    const Mesh *const mesh = job->mesh;
    const Offset begin = elements_start(cells, mesh->file_cell[cell]);
    const int size = elements_size(cells, mesh->file_cell[cell]);
    const Index *const corners = cells->corners + begin;
    const Shape shape = mesh_cell_shape(mesh, cell);
    mesh->cell_start[cell + 1] = mesh->cell_start[cell];
    mesh->side_start[cell + 1] = mesh->side_start[cell];
    if (shape != SHAPE_POLYHEDRON) {
        Offset *const face_start = job->polyhedra->face_start;
        memcpy(mesh->cell_vertices + mesh->cell_start[cell], corners, size * sizeof *corners);
        mesh->cell_start[cell + 1] += size;
        for (int side = 0; side < shape_info(shape)->side_count; side++) {
            face_start[++mesh->side_start[cell + 1]] = face_start[mesh->side_start[cell]];
        }
        return CAIRN_OK;
    }
    for (int first = 0, end = 1; end <= size; end++) {
        if (cells->ends_face[begin + end - 1]) {
            TRY(add_face(job, cell, corners + first, end - first, error));
            first = end;
        }
    }
    for (int k = 0; k < size; k++) {
        REQUIRE(job->last_face[corners[k]] > mesh->side_start[cell], CAIRN_ERROR_INPUT,
                "one of its points lies only on faces that have collapsed");
    }
    REQUIRE(mesh_side_count(mesh, cell) >= 4, CAIRN_ERROR_INPUT,
            "it has too few faces to close round a volume");
    return surface_orient(&job->work, mesh, cell, error);
}

Status mesh_complete_polyhedra(Pool *pool, const Elements *cells, Mesh *mesh, Error *error) {
    SCRATCH_POOL(scratch);
    Completion job = {.mesh = mesh, .work.pool = &scratch};
    /* No cell has more sides than it lists corners. */
    const Offset most = cells->corner_count;
    ALLOCATE_ZEROED(&scratch, job.last_face, mesh->vertex_count);
    ALLOCATE(pool, job.polyhedra, 1);
    ALLOCATE(pool, job.polyhedra->sides, most);
    ALLOCATE_ZEROED(pool, job.polyhedra->face_start, most + 1);
    ALLOCATE(pool, job.polyhedra->face_vertices, most);
    ALLOCATE(pool, job.polyhedra->volumes, mesh->cell_count);
    mesh->polyhedra = job.polyhedra;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        if (add_cell(&job, cells, cell, error) != CAIRN_OK) {
            return error_prefix(error, "cell %d", mesh->file_cell[cell] + 1);
        }
    }
    RESIZE(pool, mesh->cell_vertices, mesh->cell_start[mesh->cell_count]);
    return CAIRN_OK;
}
