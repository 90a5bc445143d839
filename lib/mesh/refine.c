#include "mesh/refine.h"

#include "core/threads.h"
#include "mesh/point.h"
#include "mesh/subdivision.h"

#include <string.h>

/* Numbers the fine vertices as the cells name them. */
typedef struct {
    const Mesh *coarse;
    Refinement rule;
    Index count;
    Index *parents;   /* of each so far */
    Index *of_vertex; /* the number of each coarse vertex, plus 1; 0 until it has one */
    Index *table;     /* likewise for the middles of edges and faces, hashed by their parents */
    Offset slots_per_vertex;
    Offset slot_count;
} Refiner;

Status refinement_check(const Mesh *mesh, Refinement rule, Error *error) {
    const bool tensor = mesh->shape == SHAPE_QUADRILATERAL || mesh->shape == SHAPE_HEXAHEDRON;
    REQUIRE(tensor || shape_is_simplex(mesh->shape), CAIRN_ERROR_INPUT,
            "a mesh of %s cells cannot be refined", shape_info(mesh->shape)->name);
    REQUIRE(!tensor || rule == REFINEMENT_RED, CAIRN_ERROR_INPUT,
            "bisection needs triangles or tetrahedra, not %s cells", shape_info(mesh->shape)->name);
    return CAIRN_OK;
}

/* Where the middle of these ascending vertices is noted, or is to be. The search begins among the
 * slots of the first, which keeps it in cache, and then leaps, which lets a hub have any number. */
SPECIALISED Index *find_slot(const Refiner *refiner, int width, const Index *parents) {
    enum { NEARBY_TRIES = 4 };
    uint64_t hash = (uint64_t)parents[1] + (width > 2 ? (uint64_t)parents[2] << 16 : 0);
    for (int tries = 0;; tries++) {
        hash = (hash + (uint64_t)tries * (uint64_t)parents[0] + 1) * 0x9E3779B97F4A7C15U;
        const Offset at =
            tries < NEARBY_TRIES
                ? parents[0] * refiner->slots_per_vertex +
                      (Offset)((hash >> 32) * (uint64_t)refiner->slots_per_vertex >> 32)
                : (Offset)(((hash >> 8) + (uint64_t)tries) % (uint64_t)refiner->slot_count);
        Index *const slot = &refiner->table[at];
        if (*slot == 0 || memcmp(refiner->parents + (Offset)(*slot - 1) * width, parents,
                                 (size_t)width * sizeof *parents) == 0) {
            return slot;
        }
    }
}

/* The fine vertex at a node of a cell, which is new if no earlier cell has it. */
SPECIALISED Index vertex_at_node(Refiner *refiner, int width, const Index *corners, unsigned node) {
    Index parents[MAX_CORNERS] = {corners[__builtin_ctz(node)],
                                  NO_INDEX,
                                  NO_INDEX,
                                  NO_INDEX,
                                  NO_INDEX,
                                  NO_INDEX,
                                  NO_INDEX,
                                  NO_INDEX};
    unsigned rest = node & (node - 1);
    Index *slot = &refiner->of_vertex[parents[0]];
    if (rest != 0) {
        if (width == 2) {
            parents[1] = MAX(parents[0], corners[__builtin_ctz(rest)]);
            parents[0] = MIN(parents[0], corners[__builtin_ctz(rest)]);
        } else {
            int count = 1;
            for (; rest != 0; rest &= rest - 1) {
                parents[count++] = corners[__builtin_ctz(rest)];
            }
            sort_corners(parents, count);
        }
        slot = find_slot(refiner, width, parents);
    }
    if (*slot == 0) {
        memcpy(refiner->parents + (Offset)refiner->count * width, parents,
               (size_t)width * sizeof *parents);
        *slot = ++refiner->count;
    }
    return *slot - 1;
}

/* Writes the corners of the children. */
SPECIALISED void cut_cell(Refiner *refiner, Shape shape, const Index *corners, Index *written) {
    const ShapeInfo *const info = shape_info(shape);
    Subdivision children;
    subdivide_cell(refiner->coarse, corners, refiner->rule, &children);
    Index vertex_at[NODE_SETS];
    memset(vertex_at, 0xFF, sizeof *vertex_at << info->corner_count);
    for (int child = 0; child < 1 << info->dim; child++) {
        for (int k = 0; k < info->corner_count; k++) {
            const unsigned node = children.nodes[child][k];
            if (vertex_at[node] == NO_INDEX) {
                vertex_at[node] =
                    vertex_at_node(refiner, refinement_parent_count(shape), corners, node);
            }
            *written++ = vertex_at[node];
        }
    }
}

/* The same for the commonest case, in which the compiler can do all the bookkeeping. */
SPECIALISED void cut_red_tetrahedron(Refiner *refiner, const Index *corners, Index *written) {
    const uint8_t *const order = red_corner_order(refiner->coarse, corners);
    const Index ordered[4] = {corners[order[0]], corners[order[1]], corners[order[2]],
                              corners[order[3]]};
    Index vertex_at[1 << 4] = {0};
    unsigned known = 0;
    PRAGMA(GCC unroll 32)
    for (int k = 0; k < 4 * MAX_CHILDREN; k++) {
        const unsigned node = red_tetrahedron()->nodes[k / 4][k % 4];
        if ((known >> node & 1) == 0) {
            vertex_at[node] = vertex_at_node(refiner, 2, ordered, node);
            known |= 1U << node;
        }
        written[k] = vertex_at[node];
    }
}

/* False if the vertices are too many to number. */
static bool cut_cells(Refiner *refiner, const Mesh *fine) {
    const Mesh *const coarse = refiner->coarse;
    const int child_count = 1 << coarse->dim;
    for (Index cell = 0; cell < coarse->cell_count; cell++) {
        if (refiner->count > INDEX_MAX - NODE_SETS) {
            return false;
        }
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(coarse, cell, buffer, &count);
        Index *const written = fine->cell_vertices + (Offset)cell * child_count * count;
        if (coarse->shape == SHAPE_TETRAHEDRON && refiner->rule == REFINEMENT_RED) {
            cut_red_tetrahedron(refiner, corners, written);
        } else if (coarse->shape == SHAPE_TRIANGLE) {
            cut_cell(refiner, SHAPE_TRIANGLE, corners, written);
        } else {
            cut_cell(refiner, coarse->shape, corners, written);
        }
        const Index region = mesh_cell_region(coarse, cell);
        for (int child = 0; child < child_count; child++) {
            fine->cell_regions[cell * child_count + child] = region;
        }
    }
    return true;
}

static void place_vertices(const Mesh *coarse, const Index *vertex_parents, const Mesh *fine) {
    const int width = refinement_parent_count(coarse->shape);
    PARALLEL_FOR (vertex, fine->vertex_count) {
        const Index *const parents = vertex_parents + (Offset)vertex * width;
        Point sum = {0};
        int count = 0;
        for (; count < width && parents[count] != NO_INDEX; count++) {
            sum = point_add(sum, 1, mesh_point(coarse, parents[count]));
        }
        for (int axis = 0; axis < fine->dim; axis++) {
            fine->coordinates[(Offset)vertex * fine->dim + axis] = sum.x[axis] / count;
        }
    }
}

/* A child's side lies in its parent's if its nodes are made of that side's corners alone. */
static void cut_boundary(const Refiner *refiner, const Mesh *fine) {
    const Mesh *const coarse = refiner->coarse;
    const ShapeInfo *const info = shape_info(coarse->shape);
    const int child_count = 1 << coarse->dim;
    PARALLEL_FOR (i, mesh_patch_facet_count(coarse)) {
        const BoundaryFacet facet = coarse->boundary[i];
        Index buffer[MAX_CORNERS];
        int count = 0;
        Subdivision children;
        subdivide_cell(coarse, mesh_cell_corners(coarse, facet.cell, buffer, &count), refiner->rule,
                       &children);
        const unsigned whole = node_of(info->sides[facet.side], info->side_size[facet.side]);
        BoundaryFacet *piece = fine->boundary + (Offset)i * (child_count / 2);
        for (int child = 0; child < child_count; child++) {
            for (int side = 0; side < info->side_count; side++) {
                unsigned used = 0;
                for (int k = 0; k < info->side_size[side]; k++) {
                    used |= children.nodes[child][info->sides[side][k]];
                }
                if ((used & ~whole) == 0) {
                    *piece++ = (BoundaryFacet){facet.cell * child_count + child, facet.patch, side};
                }
            }
        }
    }
}

/* Has room for the case that no two cells share an edge or a face. */
static Status refiner_create(Pool *pool, Pool *scratch, Refiner *refiner, Error *error) {
    const Mesh *const coarse = refiner->coarse;
    const ShapeInfo *const info = shape_info(coarse->shape);
    const int per_cell = info->edge_count + !shape_is_simplex(coarse->shape) +
                         (coarse->shape == SHAPE_HEXAHEDRON ? info->side_count : 0);
    const Offset middles = (Offset)coarse->cell_count * per_cell;
    refiner->slots_per_vertex = middles / MAX(1, coarse->vertex_count) + 2;
    refiner->slot_count = refiner->slots_per_vertex * coarse->vertex_count;
    ALLOCATE_ZEROED(scratch, refiner->table, refiner->slot_count);
    ALLOCATE_ZEROED(scratch, refiner->of_vertex, coarse->vertex_count);
    const int width = refinement_parent_count(coarse->shape);
    ALLOCATE(pool, refiner->parents, (coarse->vertex_count + middles) * width);
    for (Index vertex = 0;
         refiner->rule == REFINEMENT_NESTED_BISECTION && vertex < coarse->vertex_count; vertex++) {
        vertex_at_node(refiner, width, &vertex, 1);
    }
    return CAIRN_OK;
}

Status mesh_refine(Pool *pool, const Mesh *coarse, Refinement rule, Mesh *fine,
                   Index **vertex_parents, Error *error) {
    static const char too_large[] = "the refined mesh would be too large to number";
    TRY(refinement_check(coarse, rule, error));
    const Offset cells = (Offset)coarse->cell_count << coarse->dim;
    const Offset facets = (Offset)mesh_patch_facet_count(coarse) << (coarse->dim - 1);
    REQUIRE(cells < INDEX_MAX && facets < INDEX_MAX, CAIRN_ERROR_INPUT, "%s", too_large);
    *fine = *coarse;
    fine->grid = NULL;
    fine->file_cell = NULL;
    fine->cell_count = (Index)cells;
    fine->boundary_count = coarse->boundary_count << (coarse->dim - 1);
    fine->inner_count = coarse->inner_count << (coarse->dim - 1);
    ALLOCATE(pool, fine->cell_vertices, cells * shape_info(fine->shape)->corner_count);
    ALLOCATE(pool, fine->cell_regions, cells);
    ALLOCATE(pool, fine->boundary, facets);

    SCRATCH_POOL(scratch);
    Refiner refiner = {.coarse = coarse, .rule = rule};
    TRY(refiner_create(pool, &scratch, &refiner, error));
    REQUIRE(cut_cells(&refiner, fine), CAIRN_ERROR_INPUT, "%s", too_large);
    fine->vertex_count = refiner.count;
    RESIZE(pool, refiner.parents, (Offset)refiner.count * refinement_parent_count(fine->shape));
    *vertex_parents = refiner.parents;
    ALLOCATE(pool, fine->coordinates, (Offset)refiner.count * fine->dim);
    place_vertices(coarse, refiner.parents, fine);
    cut_boundary(&refiner, fine);
    return CAIRN_OK;
}
