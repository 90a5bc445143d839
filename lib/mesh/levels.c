#include "mesh/levels.h"

#include "core/threads.h"
#include "mesh/box.h"
#include "mesh/room.h"

#include <math.h>

static Status require_room(const Mesh *coarse, int refinements, Refinement rule, Error *error) {
    enum { MOST_ESTIMATED = 300 }; /* keeps the estimate finite */
    REQUIRE(refinements <= MOST_ESTIMATED, CAIRN_ERROR_INPUT, "the mesh would be too large");
    if (coarse->grid != NULL && rule == REFINEMENT_RED) {
        return box_require_room(coarse->grid, coarse->shape, refinements, error);
    }
    const MeshSize size = refinement_size(coarse, refinements);
    const double indices =
        size.corners + size.cells + size.vertices * refinement_parent_count(coarse);
    const double finest_bytes =
        indices * sizeof(Index) + size.vertices * coarse->dim * sizeof(double);
    return mesh_require_room(size.cells, size.vertices, finest_bytes / (1 - ldexp(1, -coarse->dim)),
                             error);
}

/* Leaves `parents` alone if every cell has 2^dim children. */
static Status list_cell_parents(Pool *pool, const Mesh *coarse, const Mesh *fine, Index **parents,
                                Error *error) {
    if (fine->cell_count == (Offset)coarse->cell_count << coarse->dim) {
        return CAIRN_OK;
    }
    ALLOCATE(pool, *parents, fine->cell_count);
    Index *next = *parents;
    for (Index cell = 0; cell < coarse->cell_count; cell++) {
        for (int left = refinement_child_count(mesh_cell_shape(coarse, cell)); left > 0; left--) {
            *next++ = cell;
        }
    }
    return CAIRN_OK;
}

Status mesh_levels_create(Pool *pool, const Mesh *coarse, int refinements, Refinement rule,
                          MeshLevels *levels, Error *error) {
    REQUIRE(refinements >= 0, CAIRN_ERROR_INPUT, "the number of refinements cannot be negative");
    if (refinements > 0) {
        TRY(refinement_check(coarse, rule, error));
        if (require_room(coarse, refinements, rule, error) != CAIRN_OK) {
            return error_prefix(error, "cannot refine %d times", refinements);
        }
    }
    levels->count = refinements + 1;
    levels->rule = rule;
    ALLOCATE(pool, levels->meshes, levels->count);
    ALLOCATE_ZEROED(pool, levels->vertex_parents, levels->count);
    ALLOCATE_ZEROED(pool, levels->cell_parents, levels->count);
    levels->meshes[0] = *coarse;
    for (int level = 1; level < levels->count; level++) {
        Mesh *const fine = &levels->meshes[level];
        if (coarse->grid != NULL && rule == REFINEMENT_RED) {
            TRY(box_refine(pool, fine - 1, fine, error));
        } else {
            TRY(mesh_refine(pool, fine - 1, rule, fine, &levels->vertex_parents[level], error));
            TRY(list_cell_parents(pool, fine - 1, fine, &levels->cell_parents[level], error));
        }
    }
    return CAIRN_OK;
}

Index mesh_levels_parent(const MeshLevels *levels, int level, Index cell) {
    const Mesh *const fine = &levels->meshes[level];
    if (fine->grid != NULL) {
        return box_parent(fine, cell);
    }
    const Index *const listed = levels->cell_parents[level];
    return listed != NULL ? listed[cell] : cell >> fine->dim;
}

Index mesh_levels_root(const MeshLevels *levels, int level, Index cell) {
    for (; level > 0; level--) {
        cell = mesh_levels_parent(levels, level, cell);
    }
    return cell;
}

/* The vertices of level - 1 whose mean this vertex of `level` is, ascending; returns how many. */
static int vertex_parents(const MeshLevels *levels, int level, Index vertex,
                          Index parents[MAX_CORNERS]) {
    const Mesh *const fine = &levels->meshes[level];
    if (fine->grid != NULL) {
        return box_vertex_parents(fine, vertex, parents);
    }
    const int width = refinement_parent_count(fine);
    const Index *const stored = levels->vertex_parents[level] + (Offset)vertex * width;
    int count = 0;
    for (; count < width && stored[count] != NO_INDEX; count++) {
        parents[count] = stored[count];
    }
    return count;
}

Status mesh_levels_interpolation(Pool *pool, const MeshLevels *levels, int level,
                                 Csr *interpolation, Error *error) {
    const Index rows = levels->meshes[level].vertex_count;
    *interpolation = (Csr){.rows = rows, .columns = levels->meshes[level - 1].vertex_count};
    ALLOCATE_ZEROED(pool, interpolation->row_start, (Offset)rows + 1);
    Offset *const start = interpolation->row_start;
    PARALLEL_FOR (vertex, rows) {
        Index parents[MAX_CORNERS];
        start[vertex + 1] = vertex_parents(levels, level, vertex, parents);
    }
    for (Index vertex = 0; vertex < rows; vertex++) {
        start[vertex + 1] += start[vertex];
    }
    ALLOCATE(pool, interpolation->column, start[rows]);
    ALLOCATE(pool, interpolation->value, start[rows]);
    PARALLEL_FOR (vertex, rows) {
        Index parents[MAX_CORNERS];
        const int count = vertex_parents(levels, level, vertex, parents);
        for (int k = 0; k < count; k++) {
            interpolation->column[start[vertex] + k] = parents[k];
            interpolation->value[start[vertex] + k] = 1.0 / count;
        }
    }
    return CAIRN_OK;
}
