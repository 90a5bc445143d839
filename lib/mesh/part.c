#include "mesh/part.h"

#include "mesh/box.h"

#include <string.h>

typedef struct {
    const Mesh *whole;
    bool *has_cell;
    bool *has_vertex;
} Choice;

static bool touches(const Choice *choice, const Index *corners, int count) {
    bool found = false;
    for (int k = 0; k < count; k++) {
        found |= choice->has_vertex[corners[k]];
    }
    return found;
}

static void take_vertices(const Choice *choice) {
    for (Index cell = 0; cell < choice->whole->cell_count; cell++) {
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners =
            choice->has_cell[cell] ? mesh_cell_corners(choice->whole, cell, buffer, &count) : NULL;
        for (int k = 0; k < count; k++) {
            choice->has_vertex[corners[k]] = true;
        }
    }
}

static void choose(const Choice *choice, const Index *label, Index wanted, int layers) {
    const Mesh *const whole = choice->whole;
    bool is_empty = true;
    for (Index cell = 0; cell < whole->cell_count; cell++) {
        choice->has_cell[cell] = label[cell] == wanted;
        is_empty &= !choice->has_cell[cell];
    }
    choice->has_cell[0] |= is_empty;
    take_vertices(choice);
    for (int layer = 0; layer < layers; layer++) {
        for (Index cell = 0; cell < whole->cell_count; cell++) {
            Index buffer[MAX_CORNERS];
            int count = 0;
            const Index *const corners = mesh_cell_corners(whole, cell, buffer, &count);
            choice->has_cell[cell] = touches(choice, corners, count);
        }
        take_vertices(choice);
    }
    for (Index f = 0; f < mesh_patch_facet_count(whole); f++) {
        const BoundaryFacet facet = whole->boundary[f];
        Index corners[MAX_FACET_CORNERS];
        const int count = mesh_facet_corners(whole, facet.cell, facet.side, corners);
        choice->has_cell[facet.cell] |= touches(choice, corners, count);
    }
    take_vertices(choice);
}

/* Numbers the chosen items in their order, and returns how many there are. */
static Index number_chosen(const bool *chosen, Index count, Index *number) {
    Index next = 0;
    for (Index i = 0; i < count; i++) {
        number[i] = chosen[i] ? next++ : NO_INDEX;
    }
    return next;
}

static void copy_part(const Mesh *whole, const Index *new_cell, const Index *new_vertex, Mesh *part,
                      Index *origins) {
    for (Index vertex = 0; vertex < whole->vertex_count; vertex++) {
        if (new_vertex[vertex] != NO_INDEX) {
            double position[3];
            mesh_vertex_position(whole, vertex, position);
            memcpy(part->coordinates + (Offset)new_vertex[vertex] * part->dim, position,
                   (size_t)part->dim * sizeof *position);
        }
    }
    Index *corner = part->cell_vertices;
    for (Index cell = 0; cell < whole->cell_count; cell++) {
        if (new_cell[cell] != NO_INDEX) {
            Index buffer[MAX_CORNERS];
            int count = 0;
            const Index *const corners = mesh_cell_corners(whole, cell, buffer, &count);
            for (int k = 0; k < count; k++) {
                *corner++ = new_vertex[corners[k]];
            }
            part->cell_regions[new_cell[cell]] = mesh_cell_region(whole, cell);
            origins[new_cell[cell]] = cell;
        }
    }
    part->boundary_count = part->inner_count = 0;
    for (Index f = 0; f < mesh_patch_facet_count(whole); f++) {
        const BoundaryFacet facet = whole->boundary[f];
        if (new_cell[facet.cell] != NO_INDEX) {
            part->boundary[mesh_patch_facet_count(part)] =
                (BoundaryFacet){new_cell[facet.cell], facet.patch, facet.side};
            (*(f < whole->boundary_count ? &part->boundary_count : &part->inner_count))++;
        }
    }
}

/* The extra arrays of cells that may differ in size. */
static Status lay_out_uneven_cells(Pool *pool, const Mesh *whole, const bool *has_cell, Mesh *part,
                                   Error *error) {
    ALLOCATE_ZEROED(pool, part->cell_start, (Offset)part->cell_count + 1);
    ALLOCATE_ZEROED(pool, part->side_start, (Offset)part->cell_count + 1);
    if (whole->shape == SHAPE_MIXED) {
        ALLOCATE(pool, part->cell_shapes, part->cell_count);
    }
    for (Index cell = 0, at = 0; cell < whole->cell_count; cell++) {
        if (has_cell[cell]) {
            if (whole->shape == SHAPE_MIXED) {
                part->cell_shapes[at] = whole->cell_shapes[cell];
            }
            part->cell_start[at + 1] =
                part->cell_start[at] + whole->cell_start[cell + 1] - whole->cell_start[cell];
            part->side_start[at + 1] = part->side_start[at] + mesh_side_count(whole, cell);
            at++;
        }
    }
    return CAIRN_OK;
}

Status mesh_take_part(Pool *pool, const Mesh *whole, const Index *label, Index wanted, int layers,
                      Mesh *part, Index **origins, Error *error) {
    SCRATCH_POOL(scratch);
    Choice choice = {.whole = whole};
    Index *new_cell = NULL;
    Index *new_vertex = NULL;
    ALLOCATE(&scratch, choice.has_cell, whole->cell_count);
    ALLOCATE_ZEROED(&scratch, choice.has_vertex, whole->vertex_count);
    ALLOCATE(&scratch, new_cell, whole->cell_count);
    ALLOCATE(&scratch, new_vertex, whole->vertex_count);
    choose(&choice, label, wanted, layers);

    *part = *whole;
    part->grid = NULL;
    part->file_cell = NULL;
    part->cell_count = number_chosen(choice.has_cell, whole->cell_count, new_cell);
    part->vertex_count = number_chosen(choice.has_vertex, whole->vertex_count, new_vertex);
    ALLOCATE(pool, part->coordinates, (Offset)part->vertex_count * part->dim);
    if (whole->cell_start != NULL) {
        TRY(lay_out_uneven_cells(pool, whole, choice.has_cell, part, error));
    }
    ALLOCATE(pool, part->cell_vertices, mesh_corner_total(part));
    ALLOCATE(pool, part->cell_regions, part->cell_count);
    ALLOCATE(pool, part->boundary, mesh_patch_facet_count(whole));
    ALLOCATE(pool, *origins, part->cell_count);
    copy_part(whole, new_cell, new_vertex, part, *origins);
    return CAIRN_OK;
}

Status box_take_part(Pool *pool, const Mesh *coarse, int refinements, const Index first[3],
                     const Index end[3], Mesh *part, Error *error) {
    Grid whole = *coarse->grid;
    Grid grid = whole;
    for (int axis = 0; axis < coarse->dim; axis++) {
        whole.cells[axis] <<= refinements;
        grid.cells[axis] = end[axis] - first[axis];
        grid.lower[axis] = grid_coordinate(&whole, axis, first[axis]);
        grid.upper[axis] = grid_coordinate(&whole, axis, end[axis]);
    }
    whole.region_shift += refinements;
    Mesh plain;
    TRY(mesh_create_box(pool, &grid, coarse->shape, &plain, error));
    *part = *coarse;
    part->grid = plain.grid;
    part->vertex_count = plain.vertex_count;
    part->cell_count = plain.cell_count;
    part->boundary_count = plain.boundary_count;
    part->boundary = plain.boundary;
    if (whole.regions == NULL) {
        return CAIRN_OK;
    }
    const Index cubes = part->cell_count / box_pieces(part->shape);
    Grid *with_regions = NULL;
    Index *regions = NULL;
    ALLOCATE(pool, with_regions, 1);
    ALLOCATE(pool, regions, cubes);
    for (Index cube = 0; cube < cubes; cube++) {
        Index place[3];
        box_split(cube, grid.cells[0], grid.cells[1], place);
        regions[cube] = grid_region(
            &whole, (Index[3]){place[0] + first[0], place[1] + first[1], place[2] + first[2]});
    }
    *with_regions = *plain.grid;
    with_regions->regions = regions;
    part->grid = with_regions;
    return CAIRN_OK;
}
