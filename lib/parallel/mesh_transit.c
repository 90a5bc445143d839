#include "parallel/mesh_transit.h"

#include "mesh/part.h"

#include <string.h>

enum { EVERY_RANK = -1, LARGEST_MESSAGE = 1 << 30, MOST_ARRAYS = 16 };

typedef struct {
    void *address; /* of the pointer to it */
    size_t bytes;
} Array;

static char *start_of(Array array) {
    char *start = NULL;
    memcpy(&start, array.address, sizeof start);
    return start;
}

static void move_bytes(const Ranks *ranks, int target, char *bytes, size_t size) {
    for (size_t done = 0; done < size; done += LARGEST_MESSAGE) {
        const int count = (int)MIN(size - done, LARGEST_MESSAGE);
        if (target == EVERY_RANK) {
            MPI_Bcast(bytes + done, count, MPI_BYTE, 0, ranks->comm);
        } else if (ranks->rank == 0) {
            MPI_Send(bytes + done, count, MPI_BYTE, target, 0, ranks->comm);
        } else if (ranks->rank == target) {
            MPI_Recv(bytes + done, count, MPI_BYTE, 0, 0, ranks->comm, MPI_STATUS_IGNORE);
        }
    }
}

/* The receivers allocate the arrays, whose sizes they know. */
static Status move_arrays(Pool *pool, const Ranks *ranks, int target, const Array *arrays,
                          int count, Error *error) {
    const bool receives = ranks->rank > 0 && (target == EVERY_RANK || target == ranks->rank);
    for (int k = 0; receives && k < count; k++) {
        char *start = NULL;
        ALLOCATE(pool, start, arrays[k].bytes);
        memcpy(arrays[k].address, &start, sizeof start);
    }
    TRY(team_check(ranks->team, error));
    for (int k = 0; k < count; k++) {
        move_bytes(ranks, target, start_of(arrays[k]), arrays[k].bytes);
    }
    return CAIRN_OK;
}

/* The shapes come first. `corners` is the length of `cell_vertices`, which only the sender can
 * look up. */
static int list_arrays(Mesh *mesh, Offset corners, Array *arrays) {
    const size_t cells = (size_t)mesh->cell_count;
    int count = 0;
    if (mesh->shape == SHAPE_MIXED) {
        arrays[count++] = (Array){&mesh->cell_shapes, cells};
    }
    if (shape_info(mesh->shape)->corner_count == 0) {
        arrays[count++] = (Array){&mesh->cell_start, (cells + 1) * sizeof(Offset)};
        arrays[count++] = (Array){&mesh->side_start, (cells + 1) * sizeof(Offset)};
    }
    arrays[count++] =
        (Array){&mesh->coordinates, (size_t)mesh->vertex_count * mesh->dim * sizeof(double)};
    arrays[count++] = (Array){&mesh->cell_vertices, (size_t)corners * sizeof(Index)};
    arrays[count++] = (Array){&mesh->cell_regions, cells * sizeof(Index)};
    arrays[count++] =
        (Array){&mesh->boundary, (size_t)mesh_patch_facet_count(mesh) * sizeof(BoundaryFacet)};
    return count;
}

/* Tells the receivers the shape and the counts, and returns the length of `cell_vertices`. */
static Offset move_sizes(const Ranks *ranks, int target, Mesh *mesh) {
    Offset corners = ranks->rank == 0 ? mesh_corner_total(mesh) : 0;
    Index *const counts[] = {&mesh->vertex_count, &mesh->cell_count, &mesh->boundary_count,
                             &mesh->inner_count};
    for (int k = 0; k < COUNT_OF(counts); k++) {
        move_bytes(ranks, target, (char *)counts[k], sizeof(Index));
    }
    move_bytes(ranks, target, (char *)&mesh->shape, sizeof mesh->shape);
    move_bytes(ranks, target, (char *)&corners, sizeof corners);
    return corners;
}

/* The names travel in one text, each with its final zero. */
static Status broadcast_labels(Pool *pool, const Ranks *ranks, int count, MeshLabel **labels,
                               Error *error) {
    size_t size = 0;
    for (int i = 0; ranks->rank == 0 && i < count; i++) {
        size += (*labels)[i].name != NULL ? strlen((*labels)[i].name) + 1 : 0;
    }
    char *names = NULL;
    ALLOCATE(pool, names, size);
    for (int i = 0, at = 0; ranks->rank == 0 && i < count; i++) {
        if ((*labels)[i].name != NULL) {
            at = (int)(stpcpy(names + at, (*labels)[i].name) + 1 - names);
        }
    }
    TRY(team_check(ranks->team, error));
    move_bytes(ranks, EVERY_RANK, (char *)&size, sizeof size);
    const Array arrays[] = {{labels, (size_t)count * sizeof **labels}, {&names, size}};
    TRY(move_arrays(pool, ranks, EVERY_RANK, arrays, COUNT_OF(arrays), error));
    for (int i = 0; ranks->rank > 0 && i < count; i++) {
        if ((*labels)[i].name != NULL) {
            (*labels)[i].name = names;
            names += strlen(names) + 1;
        }
    }
    return CAIRN_OK;
}

/* The other arrays have arrived. */
static Status broadcast_polyhedra(Pool *pool, const Ranks *ranks, Mesh *mesh, Error *error) {
    Polyhedra *solids = NULL;
    ALLOCATE_ZEROED(pool, solids, 1);
    if (ranks->rank == 0) {
        *solids = *mesh->polyhedra;
    }
    const size_t sides = (size_t)mesh_side_start(mesh, mesh->cell_count);
    const Array arrays[] = {{&solids->sides, sides * sizeof(PolyhedronSide)},
                            {&solids->face_start, (sides + 1) * sizeof(Offset)},
                            {&solids->volumes, (size_t)mesh->cell_count * sizeof(double)}};
    TRY(move_arrays(pool, ranks, EVERY_RANK, arrays, COUNT_OF(arrays), error));
    const Array faces = {&solids->face_vertices, (size_t)solids->face_start[sides] * sizeof(Index)};
    mesh->polyhedra = solids;
    return move_arrays(pool, ranks, EVERY_RANK, &faces, 1, error);
}

Status mesh_broadcast(Pool *pool, const Ranks *ranks, bool with_arrays, Mesh *mesh, Error *error) {
    TRY(team_check(ranks->team, error));
    const Removal *const removal = mesh->removal; /* each rank has its own */
    move_bytes(ranks, EVERY_RANK, (char *)mesh, sizeof *mesh);
    mesh->removal = removal;
    Array arrays[MOST_ARRAYS];
    int count = list_arrays(mesh, move_sizes(ranks, EVERY_RANK, mesh), arrays);
    if (mesh->file_cell != NULL) {
        arrays[count++] = (Array){&mesh->file_cell, (size_t)mesh->cell_count * sizeof(Index)};
    }
    for (int k = 0; ranks->rank > 0 && k < count; k++) {
        memset(arrays[k].address, 0, sizeof(void *));
    }
    TRY(broadcast_labels(pool, ranks, mesh->region_label_count, &mesh->region_labels, error));
    TRY(broadcast_labels(pool, ranks, mesh->patch_label_count, &mesh->patch_labels, error));
    const bool sends_polyhedra = with_arrays && mesh->polyhedra != NULL;
    mesh->polyhedra = ranks->rank == 0 ? mesh->polyhedra : NULL;
    TRY(move_arrays(pool, ranks, EVERY_RANK, arrays,
                    with_arrays ? count : mesh->shape == SHAPE_MIXED, error));
    return sends_polyhedra ? broadcast_polyhedra(pool, ranks, mesh, error) : CAIRN_OK;
}

static Status take_part(Pool *pool, const MeshLevels *levels, const Index *owners, int rank,
                        MeshPart *part, Error *error) {
    /* Bisection breaks ties by vertex numbers, whose order differs near the rim of a part. */
    const int layers = levels->rule == REFINEMENT_RED ? 1 : 2;
    TRY(mesh_take_part(pool, &levels->meshes[levels->count - 1], owners, rank, layers, &part->mesh,
                       &part->origins, error));
    ALLOCATE(pool, part->owners, part->mesh.cell_count);
    ALLOCATE(pool, part->file_cells, part->mesh.cell_count);
    for (Index cell = 0; cell < part->mesh.cell_count; cell++) {
        const Index ancestor = mesh_levels_root(levels, levels->count - 1, part->origins[cell]);
        part->owners[cell] = owners[part->origins[cell]];
        part->file_cells[cell] = mesh_file_cell(levels->meshes, ancestor);
    }
    return CAIRN_OK;
}

static Status send_part(Pool *pool, const Ranks *ranks, int target, MeshPart *part, Error *error) {
    Mesh *const mesh = &part->mesh;
    TRY(team_check(ranks->team, error));
    Array arrays[MOST_ARRAYS];
    int count = list_arrays(mesh, move_sizes(ranks, target, mesh), arrays);
    Index **const of_cells[] = {&part->origins, &part->owners, &part->file_cells};
    for (int k = 0; k < COUNT_OF(of_cells); k++) {
        arrays[count++] = (Array){of_cells[k], (size_t)mesh->cell_count * sizeof(Index)};
    }
    return move_arrays(pool, ranks, target, arrays, count, error);
}

Status mesh_deal(Pool *pool, const Ranks *ranks, const Mesh *coarse, const MeshLevels *levels,
                 const Index *owners, MeshPart *part, Error *error) {
    *part = (MeshPart){.mesh = *coarse};
    part->mesh.grid = NULL;
    part->mesh.file_cell = NULL;
    for (int target = 1; target < ranks->count; target++) {
        SCRATCH_POOL(scratch);
        MeshPart sent;
        if (ranks->rank == 0) {
            TRY(take_part(&scratch, levels, owners, target, &sent, error));
        }
        TRY(send_part(pool, ranks, target, ranks->rank == 0 ? &sent : part, error));
    }
    return ranks->rank == 0 ? take_part(pool, levels, owners, 0, part, error) : CAIRN_OK;
}
