#include "fem/assembly/pattern.h"

#include "core/threads.h"
#include "fem/problem/data.h"
#include "fem/space/element.h"
#include "mesh/topology.h"

static int count_shared_nodes(const Space *space, Index cell, Index other) {
    Index near[MAX_CELL_NODES];
    Index far[MAX_CELL_NODES];
    space_cell_nodes(space, cell, near);
    space_cell_nodes(space, other, far);
    int shared = 0;
    for (int i = 0; i < space->cell_nodes; i++) {
        for (int j = 0; j < space->cell_nodes; j++) {
            shared += near[i] == far[j];
        }
    }
    return shared;
}

/* An inner facet with a Dirichlet value is a boundary to both its cells, and does not couple them.
 */
static void part_at_dirichlet_facets(const Space *space, Index *across) {
    const Mesh *const mesh = space->mesh;
    for (Index f = mesh->boundary_count; f < mesh_patch_facet_count(mesh); f++) {
        const BoundaryFacet facet = mesh->boundary[f];
        if (space->problem->data->conditions[facet.patch].dirichlet) {
            across[mesh_side_start(mesh, facet.cell) + facet.side] = NO_INDEX;
        }
    }
}

Status pattern_find_jumps(Pool *pool, const Space *space, Index **across, Error *error) {
    *across = NULL;
    if (!element_is_discontinuous(space->element) && space->continuity != CONTINUITY_SPLIT) {
        return CAIRN_OK;
    }
    TRY(mesh_find_neighbours(pool, space->mesh, across, error));
    part_at_dirichlet_facets(space, *across);
    if (space->continuity == CONTINUITY_SPLIT) {
        const int dim = space->mesh->dim;
        const int face_nodes = space->element == ELEMENT_P1 ? dim : dim * (dim + 1) / 2;
        PARALLEL_FOR (cell, space->mesh->cell_count) {
            Index *const other = *across + (Offset)cell * (dim + 1);
            for (int side = 0; side <= dim; side++) {
                if (other[side] != NO_INDEX &&
                    count_shared_nodes(space, cell, other[side]) == face_nodes) {
                    other[side] = NO_INDEX;
                }
            }
        }
    }
    return CAIRN_OK;
}

/* A cell and its neighbours in ascending order; returns how many. */
static int list_blocks(const Space *space, const Index *across, Index cell, Index blocks[5]) {
    const int sides = space->mesh->dim + 1;
    const Index *const others = across + (Offset)cell * sides;
    int count = 0;
    for (int side = -1; side < sides; side++) {
        const Index block = side < 0 ? cell : others[side];
        if (block != NO_INDEX) {
            blocks[pattern_block_place(others, sides, cell, block)] = block;
            count++;
        }
    }
    return count;
}

SPECIALISED void list_columns(int size, const Index *blocks, int count, Index *columns) {
    for (int b = 0; b < count; b++) {
        const Index first = blocks[b] * size;
        for (int i = 0; i < size; i++) {
            for (int j = 0; j < size; j++) {
                columns[(i * count + b) * size + j] = first + j;
            }
        }
    }
}

Status pattern_create_blocks(Pool *pool, const Space *space, const Index *across, Csr *matrix,
                             Error *error) {
    const int size = space->cell_nodes;
    const int sides = space->mesh->dim + 1;
    *matrix = (Csr){.rows = space->unknown_count, .columns = space->unknown_count};
    ALLOCATE_ZEROED(pool, matrix->row_start, (Offset)matrix->rows + 1);
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        int length = size;
        for (int side = 0; side < sides; side++) {
            length += across[(Offset)cell * sides + side] != NO_INDEX ? size : 0;
        }
        for (Index row = cell * size; row < (cell + 1) * size; row++) {
            matrix->row_start[row + 1] = matrix->row_start[row] + length;
        }
    }
    ALLOCATE(pool, matrix->column, csr_entries(matrix));
    ALLOCATE_ZEROED(pool, matrix->value, csr_entries(matrix));
    PARALLEL_FOR (cell, space->mesh->cell_count) {
        Index blocks[5];
        const int count = list_blocks(space, across, cell, blocks);
        Index *const columns = matrix->column + matrix->row_start[cell * size];
        if (size == 4) {
            list_columns(4, blocks, count, columns);
        } else {
            list_columns(size, blocks, count, columns);
        }
    }
    return CAIRN_OK;
}
