#include "mesh/removal.h"

#include "mesh/room.h"
#include "mesh/topology.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

static const char CUT_NAME[] = "removed";

/* The new numbers are NO_INDEX for what is gone. */
typedef struct {
    const Mesh *whole;
    Mesh *rest;
    Index *new_region;
    Index *new_cell;
    Index *new_vertex;
} Cutting;

/* Turns flags into the numbers of those that are set, from `first`; returns the next number. */
static Index number_flagged(Index *flags, Index count, Index first) {
    for (Index i = 0; i < count; i++) {
        flags[i] = flags[i] != 0 ? first++ : NO_INDEX;
    }
    return first;
}

/* Appends the labels of the members that have a new number. */
static void carry_labels(const MeshLabel *labels, int count, const Index *new_member,
                         MeshLabel *target, int *target_count) {
    for (int i = 0; i < count; i++) {
        if (new_member[labels[i].member] != NO_INDEX) {
            target[(*target_count)++] =
                (MeshLabel){new_member[labels[i].member], labels[i].tag, labels[i].name};
        }
    }
}

/* Returns the number of corners of the remaining cells. */
static Offset choose(const Cutting *cut, const bool *is_removed) {
    const Mesh *const whole = cut->whole;
    Offset corner_total = 0;
    for (Index cell = 0; cell < whole->cell_count; cell++) {
        const Index region = mesh_cell_region(whole, cell);
        if (!is_removed[region]) {
            Index buffer[MAX_CORNERS];
            int count = 0;
            const Index *const corners = mesh_cell_corners(whole, cell, buffer, &count);
            for (int k = 0; k < count; k++) {
                cut->new_vertex[corners[k]] = 1;
            }
            cut->new_cell[cell] = cut->new_region[region] = 1;
            corner_total += count;
        }
    }
    cut->rest->region_count = number_flagged(cut->new_region, whole->region_count, 0);
    cut->rest->cell_count = number_flagged(cut->new_cell, whole->cell_count, 0);
    cut->rest->vertex_count = number_flagged(cut->new_vertex, whole->vertex_count, 0);
    return corner_total;
}

static void copy_vertices(const Cutting *cut, const Index *old, Offset count, Index *copy) {
    for (Offset k = 0; k < count; k++) {
        copy[k] = old[k] != NO_INDEX ? cut->new_vertex[old[k]] : NO_INDEX;
    }
}

static Status copy_cells(Pool *pool, const Cutting *cut, Offset corner_total, Error *error) {
    const Mesh *const whole = cut->whole;
    Mesh *const rest = cut->rest;
    ALLOCATE(pool, rest->cell_vertices, corner_total);
    /* With one region, as in most images, it is never touched and takes no memory. */
    ALLOCATE_ZEROED(pool, rest->cell_regions, rest->cell_count);
    if (whole->cell_start != NULL) {
        ALLOCATE_ZEROED(pool, rest->cell_start, rest->cell_count + 1);
        ALLOCATE_ZEROED(pool, rest->side_start, rest->cell_count + 1);
        ALLOCATE(pool, rest->cell_shapes, rest->cell_count);
    }
    Offset filled = 0;
    for (Index cell = 0; cell < whole->cell_count; cell++) {
        const Index at = cut->new_cell[cell];
        if (at == NO_INDEX) {
            continue;
        }
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(whole, cell, buffer, &count);
        copy_vertices(cut, corners, count, rest->cell_vertices + filled);
        filled += count;
        if (rest->region_count > 1) {
            rest->cell_regions[at] = cut->new_region[mesh_cell_region(whole, cell)];
        }
        if (whole->cell_start != NULL) {
            rest->cell_start[at + 1] = filled;
            rest->side_start[at + 1] = rest->side_start[at] + mesh_side_count(whole, cell);
            rest->cell_shapes[at] = (uint8_t)mesh_cell_shape(whole, cell);
        }
    }
    return CAIRN_OK;
}

/* What remains of mixed cells may have one shape, and then takes the paths for that. */
static void settle_shape(Mesh *rest) {
    if (rest->cell_shapes == NULL ||
        memcmp(rest->cell_shapes, rest->cell_shapes + 1, rest->cell_count - 1) != 0) {
        return;
    }
    rest->shape = rest->cell_shapes[0];
    rest->cell_shapes = NULL;
    if (shape_info(rest->shape)->corner_count > 0) {
        rest->cell_start = rest->side_start = NULL;
    }
}

static Status copy_polyhedra(Pool *pool, const Cutting *cut, Error *error) {
    const Mesh *const whole = cut->whole;
    const Polyhedra *const old = whole->polyhedra;
    const Offset sides = mesh_side_start(cut->rest, cut->rest->cell_count);
    Polyhedra *copy = NULL;
    ALLOCATE(pool, copy, 1);
    ALLOCATE(pool, copy->sides, sides);
    ALLOCATE_ZEROED(pool, copy->face_start, sides + 1);
    ALLOCATE(pool, copy->face_vertices, MAX_FACET_CORNERS * sides);
    ALLOCATE(pool, copy->volumes, cut->rest->cell_count);
    Offset slot = 0;
    for (Index cell = 0; cell < whole->cell_count; cell++) {
        if (cut->new_cell[cell] == NO_INDEX) {
            continue;
        }
        const bool is_polyhedron = mesh_cell_shape(whole, cell) == SHAPE_POLYHEDRON;
        for (Offset from = whole->side_start[cell]; from < whole->side_start[cell + 1]; from++) {
            const Offset size = old->face_start[from + 1] - old->face_start[from];
            copy_vertices(cut, old->sides[from].corners, is_polyhedron ? MAX_FACET_CORNERS : 0,
                          copy->sides[slot].corners);
            copy_vertices(cut, old->face_vertices + old->face_start[from], size,
                          copy->face_vertices + copy->face_start[slot]);
            copy->face_start[slot + 1] = copy->face_start[slot] + size;
            slot++;
        }
        if (is_polyhedron) {
            copy->volumes[cut->new_cell[cell]] = old->volumes[cell];
            cut->rest->polyhedra = copy;
        }
    }
    return CAIRN_OK;
}

static Status copy_coordinates(Pool *pool, const Cutting *cut, Error *error) {
    const int dim = cut->whole->dim;
    ALLOCATE(pool, cut->rest->coordinates, (Offset)cut->rest->vertex_count * dim);
    for (Index vertex = 0; vertex < cut->whole->vertex_count; vertex++) {
        if (cut->new_vertex[vertex] != NO_INDEX) {
            double position[3];
            mesh_vertex_position(cut->whole, vertex, position);
            memcpy(cut->rest->coordinates + (Offset)cut->new_vertex[vertex] * dim, position,
                   dim * sizeof *position);
        }
    }
    return CAIRN_OK;
}

static Status record_removal(Pool *pool, const Cutting *cut, Error *error) {
    const Mesh *const whole = cut->whole;
    const Grid *const grid = whole->grid;
    const Index count = grid ? grid->cells[0] * grid->cells[1] * grid->cells[2] : whole->cell_count;
    const int pieces = whole->cell_count / count;
    Removal *removal = NULL;
    bool *kept = NULL;
    ALLOCATE(pool, removal, 1);
    ALLOCATE(pool, kept, count);
    for (Index i = 0; i < count; i++) {
        kept[mesh_file_cell(whole, i)] = cut->new_cell[i * pieces] != NO_INDEX;
    }
    *removal = (Removal){grid, count, kept};
    cut->rest->removal = removal;
    if (whole->file_cell == NULL) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Index *position = NULL;
    ALLOCATE(&scratch, position, count);
    ALLOCATE(pool, cut->rest->file_cell, cut->rest->cell_count);
    for (Index i = 0; i < count; i++) {
        position[i] = kept[i];
    }
    number_flagged(position, count, 0);
    for (Index cell = 0; cell < count; cell++) {
        if (cut->new_cell[cell] != NO_INDEX) {
            cut->rest->file_cell[cut->new_cell[cell]] = position[whole->file_cell[cell]];
        }
    }
    return CAIRN_OK;
}

static int by_place(const void *a, const void *b) {
    const BoundaryFacet *const left = a;
    const BoundaryFacet *const right = b;
    return left->cell != right->cell ? left->cell - right->cell : left->side - right->side;
}

/* With n old patches, a facet gets its old patch p; or n + p if that was inside and is now laid
 * bare; or 2 n if it had none. */
static Status carry_facets(Pool *pool, const Cutting *cut, Error *error) {
    const Mesh *const whole = cut->whole;
    Mesh *const rest = cut->rest;
    TRY(mesh_find_boundary(pool, rest, error));
    RESIZE(pool, rest->boundary, (Offset)rest->boundary_count + whole->inner_count);
    for (Index f = 0; f < rest->boundary_count; f++) {
        rest->boundary[f].patch = 2 * whole->patch_count;
    }
    for (Index f = 0; f < mesh_patch_facet_count(whole); f++) {
        BoundaryFacet facet = whole->boundary[f];
        facet.cell = cut->new_cell[facet.cell];
        BoundaryFacet *const outer =
            bsearch(&facet, rest->boundary, rest->boundary_count, sizeof facet, by_place);
        if (outer != NULL) {
            outer->patch = facet.patch + (f < whole->boundary_count ? 0 : whole->patch_count);
        } else if (facet.cell != NO_INDEX) {
            rest->boundary[rest->boundary_count + rest->inner_count++] = facet;
        }
    }
    return CAIRN_OK;
}

/* Numbers the patches that still have facets: outer ones, cuts, inner ones, and the strays. */
static Status number_patches(Pool *pool, const Mesh *whole, Mesh *rest, Error *error) {
    SCRATCH_POOL(scratch);
    const Index old = whole->patch_count;
    const Index strays = whole->stray_patch_count;
    const Index outer = old - strays - whole->inner_patch_count;
    Index *new_patch = NULL;
    ALLOCATE_ZEROED(&scratch, new_patch, 2 * (Offset)old + 1);
    for (Index f = 0; f < mesh_patch_facet_count(rest); f++) {
        new_patch[rest->boundary[f].patch] = 1;
    }
    for (Index patch = old - strays; patch < old; patch++) {
        new_patch[patch] = 1;
    }
    const Index first_cut = number_flagged(new_patch, outer, 0);
    const Index first_inner = number_flagged(new_patch + old, old + 1, first_cut);
    rest->patch_count = number_flagged(new_patch + outer, old - outer, first_inner);
    rest->inner_patch_count = rest->patch_count - strays - first_inner;
    rest->stray_patch_count = strays;
    for (Index f = 0; f < mesh_patch_facet_count(rest); f++) {
        rest->boundary[f].patch = new_patch[rest->boundary[f].patch];
    }
    const int labels = whole->patch_label_count;
    ALLOCATE(pool, rest->patch_labels, 2 * (Offset)labels + old + 1);
    carry_labels(whole->patch_labels, labels, new_patch, rest->patch_labels,
                 &rest->patch_label_count);
    carry_labels(whole->patch_labels, labels, new_patch + old, rest->patch_labels,
                 &rest->patch_label_count);
    int tag = 1;
    for (int i = 0; i < labels; i++) {
        tag = MAX(tag, MIN(whole->patch_labels[i].tag, INT_MAX - 1) + 1);
    }
    for (Index patch = first_cut; patch < first_inner; patch++) {
        rest->patch_labels[rest->patch_label_count++] = (MeshLabel){patch, tag, CUT_NAME};
    }
    return CAIRN_OK;
}

Status mesh_remove_regions(Pool *pool, const bool *is_removed, Mesh *mesh, Error *error) {
    SCRATCH_POOL(scratch);
    Mesh rest = {.dim = mesh->dim, .shape = mesh->shape};
    Cutting cut = {.whole = mesh, .rest = &rest};
    ALLOCATE_ZEROED(&scratch, cut.new_region, mesh->region_count);
    ALLOCATE_ZEROED(&scratch, cut.new_cell, mesh->cell_count);
    ALLOCATE_ZEROED(&scratch, cut.new_vertex, mesh->vertex_count);
    const Offset corner_total = choose(&cut, is_removed);
    REQUIRE(rest.cell_count > 0, CAIRN_ERROR_INPUT, "no cell would be left");
    TRY(mesh_require_room(rest.cell_count, rest.vertex_count,
                          ((double)corner_total + rest.cell_count) * sizeof(Index), error));
    TRY(copy_cells(pool, &cut, corner_total, error));
    settle_shape(&rest);
    TRY(mesh->polyhedra != NULL ? copy_polyhedra(pool, &cut, error) : CAIRN_OK);
    TRY(copy_coordinates(pool, &cut, error));
    TRY(record_removal(pool, &cut, error));
    ALLOCATE(pool, rest.region_labels, mesh->region_label_count);
    carry_labels(mesh->region_labels, mesh->region_label_count, cut.new_region, rest.region_labels,
                 &rest.region_label_count);
    TRY(carry_facets(pool, &cut, error));
    TRY(number_patches(pool, mesh, &rest, error));
    *mesh = rest;
    return CAIRN_OK;
}

bool mesh_patch_is_cut(const Mesh *mesh, Index patch) {
    for (int i = 0; mesh->removal != NULL && i < mesh->patch_label_count; i++) {
        const MeshLabel *const label = &mesh->patch_labels[i];
        if (label->member == patch && label->name != NULL && strcmp(label->name, CUT_NAME) == 0) {
            return true;
        }
    }
    return false;
}
