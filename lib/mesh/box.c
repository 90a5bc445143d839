#include "mesh/box.h"

#include "mesh/room.h"

#include <float.h>
#include <math.h>

Status box_require_room(const Grid *grid, Shape shape, int refinements, Error *error) {
    const int dim = shape_info(shape)->dim;
    double cells = box_pieces(shape);
    double vertices = 1;
    double facets_per_cell = 0;
    for (int axis = 0; axis < dim; axis++) {
        const double count = ldexp(grid->cells[axis], refinements);
        cells *= count;
        vertices *= count + 1;
        facets_per_cell += (shape == SHAPE_TETRAHEDRON ? 4.0 : 2.0) / box_pieces(shape) / count;
    }
    return mesh_require_room(cells, vertices, cells * facets_per_cell * sizeof(BoundaryFacet),
                             error);
}

Status box_label_patches(Pool *pool, Mesh *mesh, Error *error) {
    static const char *const names[] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};
    mesh->patch_count = mesh->patch_label_count = 2 * mesh->dim;
    ALLOCATE(pool, mesh->patch_labels, mesh->patch_count + 1);
    for (int patch = 0; patch < mesh->patch_count; patch++) {
        mesh->patch_labels[patch] = (MeshLabel){patch, patch + 1, names[patch]};
    }
    return CAIRN_OK;
}

/* The facets of the first square or cube that lie on its face `patch`; returns how many. */
static int facets_on_face(const Mesh *box, Index patch, BoundaryFacet facets[2]) {
    const ShapeInfo *const info = shape_info(box->shape);
    int count = 0;
    for (int piece = 0; piece < box_pieces(box->shape); piece++) {
        const uint8_t *const bits = box_piece_corners(box->shape, box->grid->mirrored, piece);
        for (int side = 0; side < info->side_count; side++) {
            bool on_face = true;
            for (int k = 0; k < info->side_size[side]; k++) {
                on_face = on_face && (bits[info->sides[side][k]] >> (patch / 2) & 1) == patch % 2;
            }
            if (on_face) {
                facets[count++] = (BoundaryFacet){piece, patch, side};
            }
        }
    }
    return count;
}

static Status list_boundary(Pool *pool, Mesh *box, Error *error) {
    const Index *const cells = box->grid->cells;
    const Index stride[3] = {1, cells[0], cells[0] * cells[1]};
    Offset total = 0;
    for (int axis = 0; axis < box->dim; axis++) {
        const Offset squares = (Offset)cells[(axis + 1) % 3] * cells[(axis + 2) % 3];
        total += squares * (box->shape == SHAPE_TETRAHEDRON ? 4 : 2);
    }
    REQUIRE(total < INDEX_MAX, CAIRN_ERROR_INPUT, "the box has too many boundary facets");
    ALLOCATE(pool, box->boundary, total);
    box->boundary_count = 0;
    for (Index patch = 0; patch < 2 * box->dim; patch++) {
        BoundaryFacet facets[2];
        const int count = facets_on_face(box, patch, facets);
        const int axis = patch / 2;
        const int fast = axis == 0 ? 1 : 0;
        const int slow = axis == 2 ? 1 : 2;
        const Index first = patch % 2 * (cells[axis] - 1) * stride[axis];
        for (Index square = 0; square < cells[fast] * cells[slow]; square++) {
            const Index cube =
                first + square % cells[fast] * stride[fast] + square / cells[fast] * stride[slow];
            for (int k = 0; k < count; k++) {
                BoundaryFacet *const facet = &box->boundary[box->boundary_count++];
                *facet = facets[k];
                facet->cell += cube * box_pieces(box->shape);
            }
        }
    }
    return CAIRN_OK;
}

/* Gives a box, whose shape is set, its grid and all that follows from it. */
static Status set_grid(Pool *pool, const Grid *grid, Mesh *box, Error *error) {
    box->cell_count = box_pieces(box->shape);
    box->vertex_count = 1;
    for (int axis = 0; axis < box->dim; axis++) {
        const double step = (grid->upper[axis] - grid->lower[axis]) / grid->cells[axis];
        const double reach = fmax(fabs(grid->lower[axis]), fabs(grid->upper[axis]));
        REQUIRE(step > 4 * DBL_EPSILON * reach, CAIRN_ERROR_INPUT,
                "the cells of the box are too thin along %c for its coordinates", "xyz"[axis]);
        box->cell_count *= grid->cells[axis];
        box->vertex_count *= grid->cells[axis] + 1;
    }
    Grid *copy = NULL;
    ALLOCATE(pool, copy, 1);
    *copy = *grid;
    box->grid = copy;
    REQUIRE(isnormal(mesh_cell_measure(box, 0)), CAIRN_ERROR_INPUT,
            "the cells of the box are too large or too small for double precision");
    return list_boundary(pool, box, error);
}

Status mesh_create_box(Pool *pool, const Grid *grid, Shape shape, Mesh *mesh, Error *error) {
    REQUIRE(shape_is_simplex(shape) || shape == SHAPE_QUADRILATERAL || shape == SHAPE_HEXAHEDRON,
            CAIRN_ERROR_INPUT, "a box cannot be made of %s cells", shape_info(shape)->name);
    *mesh = (Mesh){.dim = shape_info(shape)->dim, .shape = shape};
    Grid plain = {.cells = {1, 1, 1}, .mirrored = grid->mirrored && shape == SHAPE_TRIANGLE};
    for (int axis = 0; axis < mesh->dim; axis++) {
        REQUIRE(grid->cells[axis] > 0, CAIRN_ERROR_INPUT, "a box needs at least one cell along %c",
                "xyz"[axis]);
        const double length = grid->upper[axis] - grid->lower[axis];
        REQUIRE(isfinite(length) && length > 0, CAIRN_ERROR_INPUT,
                "the extent of a box along %c must be finite and run from low to high",
                "xyz"[axis]);
        plain.cells[axis] = grid->cells[axis];
        plain.lower[axis] = grid->lower[axis];
        plain.upper[axis] = grid->upper[axis];
    }
    TRY(box_require_room(&plain, shape, 0, error));
    mesh->region_count = mesh->region_label_count = 1;
    ALLOCATE(pool, mesh->region_labels, 1);
    mesh->region_labels[0] = (MeshLabel){0, 1, NULL};
    TRY(box_label_patches(pool, mesh, error));
    return set_grid(pool, &plain, mesh, error);
}

Status box_recut(Pool *pool, const Grid *grid, Shape shape, Mesh *box, Error *error) {
    TRY(box_require_room(grid, shape, 0, error));
    box->shape = shape;
    return set_grid(pool, grid, box, error);
}

Status box_refine(Pool *pool, const Mesh *coarse, Mesh *fine, Error *error) {
    TRY(box_require_room(coarse->grid, coarse->shape, 1, error));
    Grid grid = *coarse->grid;
    for (int axis = 0; axis < coarse->dim; axis++) {
        grid.cells[axis] *= 2;
    }
    grid.region_shift++;
    *fine = *coarse;
    return set_grid(pool, &grid, fine, error);
}

Index box_parent(const Mesh *fine, Index cell) {
    const Grid *const grid = fine->grid;
    Index place[3];
    const int piece = box_locate(fine, cell, place);
    const Index cube =
        place[0] / 2 + grid->cells[0] / 2 * (place[1] / 2 + grid->cells[1] / 2 * (place[2] / 2));
    if (!shape_is_simplex(fine->shape)) {
        return cube;
    }
    /* The parent's path takes the axes in the order of the centroid's coordinates in the cube. */
    const uint8_t *const bits = box_piece_corners(fine->shape, false, piece);
    place[0] ^= grid->mirrored;
    int height[3] = {0};
    for (int axis = 0; axis < fine->dim; axis++) {
        for (int k = 0; k <= fine->dim; k++) {
            height[axis] += place[axis] % 2 + (bits[k] >> axis & 1);
        }
    }
    if (fine->dim == 2) {
        return 2 * cube + (height[1] > height[0]);
    }
    const int first = height[0] > MAX(height[1], height[2]) ? 0 : height[1] > height[2] ? 1 : 2;
    return 6 * cube + 2 * first + (height[first == 2 ? 1 : 2] > height[first == 0 ? 1 : 0]);
}

int box_vertex_parents(const Mesh *fine, Index vertex, Index parents[MAX_CORNERS]) {
    const Index *const cells = fine->grid->cells;
    Index place[3];
    box_split(vertex, cells[0] + 1, cells[1] + 1, place);
    const Index stride[3] = {1, cells[0] / 2 + 1, (cells[0] / 2 + 1) * (cells[1] / 2 + 1)};
    parents[0] = place[0] / 2 + stride[1] * (place[1] / 2) + stride[2] * (place[2] / 2);
    int count = 1;
    for (int axis = 0; axis < fine->dim; axis++) {
        if (place[axis] % 2 == 1) {
            for (int k = 0; k < count; k++) {
                parents[count + k] = parents[k] + stride[axis];
            }
            count *= 2;
        }
    }
    if (count <= 2 || !shape_is_simplex(fine->shape)) {
        return count;
    }
    const int end = fine->grid->mirrored ? 1 : 0;
    parents[0] = parents[end];
    parents[1] = parents[count - 1 - end];
    return 2;
}
