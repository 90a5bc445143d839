#include "mesh/mesh.h"

#include "core/text.h"
#include "mesh/box.h"

#include <string.h>

Shape mesh_cell_shape(const Mesh *mesh, Index cell) {
    return mesh->shape == SHAPE_MIXED ? (Shape)mesh->cell_shapes[cell] : mesh->shape;
}

const Index *mesh_cell_corners(const Mesh *mesh, Index cell, Index buffer[MAX_CORNERS],
                               int *count) {
    if (mesh->cell_start != NULL) {
        *count = (int)(mesh->cell_start[cell + 1] - mesh->cell_start[cell]);
        return mesh->cell_vertices + mesh->cell_start[cell];
    }
    const int corner_count = shape_info(mesh->shape)->corner_count;
    *count = corner_count;
    const Grid *const grid = mesh->grid;
    if (grid == NULL) {
        return mesh->cell_vertices + (Offset)cell * corner_count;
    }
    Index place[3];
    const int piece = box_locate(mesh, cell, place);
    const uint8_t *const bits = box_piece_corners(mesh->shape, grid->mirrored, piece);
    const Index row = grid->cells[0] + 1;
    const Index layer = row * (grid->cells[1] + 1);
    const Index lowest = place[0] + row * place[1] + layer * place[2];
    for (int k = 0; k < corner_count; k++) {
        buffer[k] = lowest + (bits[k] & 1) + row * (bits[k] >> 1 & 1) + layer * (bits[k] >> 2);
    }
    return buffer;
}

int mesh_facet_corners(const Mesh *mesh, Index cell, int side, Index corners[MAX_FACET_CORNERS]) {
    if (mesh_cell_shape(mesh, cell) == SHAPE_POLYHEDRON) {
        const Index *const stored = mesh->polyhedra->sides[mesh->side_start[cell] + side].corners;
        const int size = stored[3] == NO_INDEX ? 3 : 4;
        memcpy(corners, stored, size * sizeof *stored);
        return size;
    }
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const all = mesh_cell_corners(mesh, cell, buffer, &count);
    return shape_side_corners(mesh_cell_shape(mesh, cell), all, count, side, corners);
}

const Index *mesh_face_corners(const Mesh *mesh, Index cell, int side,
                               Index buffer[MAX_FACET_CORNERS], int *count) {
    if (mesh_cell_shape(mesh, cell) != SHAPE_POLYHEDRON) {
        *count = mesh_facet_corners(mesh, cell, side, buffer);
        return buffer;
    }
    const Offset *const start = mesh->polyhedra->face_start + mesh->side_start[cell] + side;
    *count = (int)(start[1] - start[0]);
    return mesh->polyhedra->face_vertices + start[0];
}

int mesh_side_count(const Mesh *mesh, Index cell) {
    return mesh->side_start != NULL ? (int)(mesh->side_start[cell + 1] - mesh->side_start[cell])
                                    : shape_info(mesh->shape)->side_count;
}

Offset mesh_side_start(const Mesh *mesh, Index cell) {
    return mesh->side_start != NULL ? mesh->side_start[cell]
                                    : (Offset)cell * shape_info(mesh->shape)->side_count;
}

void mesh_vertex_position(const Mesh *mesh, Index vertex, double position[3]) {
    const Grid *const grid = mesh->grid;
    if (grid == NULL) {
        const double *const stored = mesh->coordinates + (Offset)vertex * mesh->dim;
        position[0] = stored[0];
        position[1] = stored[1];
        position[2] = mesh->dim == 3 ? stored[2] : 0;
        return;
    }
    Index place[3];
    box_split(vertex, grid->cells[0] + 1, grid->cells[1] + 1, place);
    position[0] = grid_coordinate(grid, 0, place[0]);
    position[1] = grid_coordinate(grid, 1, place[1]);
    position[2] = mesh->dim == 3 ? grid_coordinate(grid, 2, place[2]) : 0;
}

Index mesh_cell_region(const Mesh *mesh, Index cell) {
    if (mesh->region_count == 1) {
        return 0;
    }
    if (mesh->grid == NULL) {
        return mesh->cell_regions[cell];
    }
    Index place[3];
    box_locate(mesh, cell, place);
    return grid_region(mesh->grid, place);
}

static Status list_once(Pool *pool, TextList *list, const char *item, Error *error) {
    for (int i = 0; i < list->count; i++) {
        if (strcmp(list->items[i], item) == 0) {
            return CAIRN_OK;
        }
    }
    return text_list_add(pool, list, item, error);
}

static Status fail_unknown_label(const MeshLabel *labels, int count, const char *what,
                                 const char *name, Error *error) {
    enum { MOST_LISTED = 1000 };
    REQUIRE(count > 0, CAIRN_ERROR_INPUT, "unknown %s '%s': the mesh has no %s tags", what, name,
            what);
    SCRATCH_POOL(scratch);
    TextList known = {0};
    for (int i = 0; i < MIN(count, MOST_LISTED); i++) {
        if (labels[i].name != NULL) {
            TRY(list_once(&scratch, &known, labels[i].name, error));
        }
    }
    for (int i = 0; i < MIN(count, MOST_LISTED); i++) {
        Text tag = {.pool = &scratch};
        TRY(text_append(&tag, error, "%d", labels[i].tag));
        TRY(list_once(&scratch, &known, tag.chars, error));
    }
    return text_fail_unknown(what, name, known, error);
}

/* A name that reads as a number wins over the tag of that number. */
static Status select_members(const MeshLabel *labels, int count, const char *what, const char *name,
                             bool *selected, Error *error) {
    bool found = false;
    for (int i = 0; i < count; i++) {
        if (labels[i].name != NULL && strcmp(labels[i].name, name) == 0) {
            selected[labels[i].member] = found = true;
        }
    }
    int64_t tag = 0;
    if (!found && text_to_integer(name, &tag)) {
        for (int i = 0; i < count; i++) {
            if (labels[i].tag == tag) {
                selected[labels[i].member] = found = true;
            }
        }
    }
    return found ? CAIRN_OK : fail_unknown_label(labels, count, what, name, error);
}

Status mesh_select_regions(const Mesh *mesh, const char *name, bool *selected, Error *error) {
    return select_members(mesh->region_labels, mesh->region_label_count, "region", name, selected,
                          error);
}

Status mesh_select_patches(const Mesh *mesh, const char *name, bool *selected, Error *error) {
    return select_members(mesh->patch_labels, mesh->patch_label_count, "boundary", name, selected,
                          error);
}
