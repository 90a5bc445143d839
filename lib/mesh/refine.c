#include "mesh/refine.h"

#include "core/threads.h"
#include "mesh/box.h"
#include "mesh/checks.h"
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
    Index *first_child; /* of each coarse cell; NULL unless the fine mesh is mixed */
} Refiner;

Status refinement_check(const Mesh *mesh, Refinement rule, Error *error) {
    const Index polytope = mesh_first_polytope(mesh);
    REQUIRE(polytope == NO_INDEX, CAIRN_ERROR_INPUT, "a mesh with %s cells cannot be refined",
            shape_info(mesh_cell_shape(mesh, polytope))->name);
    REQUIRE(shape_is_simplex(mesh->shape) || rule == REFINEMENT_RED, CAIRN_ERROR_INPUT,
            "bisection needs triangles or tetrahedra, not %s cells", shape_info(mesh->shape)->name);
    return CAIRN_OK;
}

static void count_shapes(const Mesh *mesh, Offset counts[SHAPE_MIXED]) {
    memset(counts, 0, SHAPE_MIXED * sizeof *counts);
    if (mesh->shape != SHAPE_MIXED) {
        counts[mesh->shape] = mesh->cell_count;
    }
    for (Index cell = 0; mesh->shape == SHAPE_MIXED && cell < mesh->cell_count; cell++) {
        counts[mesh->cell_shapes[cell]]++;
    }
}

MeshSize refinement_size(const Mesh *mesh, int refinements) {
    Offset counts[SHAPE_MIXED];
    count_shapes(mesh, counts);
    MeshSize size = {0};
    for (Shape shape = 0; shape < SHAPE_MIXED; shape++) {
        if (counts[shape] > 0) {
            const double cells = ldexp((double)counts[shape], mesh->dim * refinements);
            const int to_a_cube = shape == SHAPE_PRISM     ? 2
                                  : shape == SHAPE_PYRAMID ? 3
                                                           : box_pieces(shape);
            size.cells += cells;
            size.corners += cells * shape_info(shape)->corner_count;
            size.vertices += cells / to_a_cube;
        }
    }
    return size;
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
SPECIALISED void cut_cell(Refiner *refiner, int width, Shape shape, const Index *corners,
                          Index *written) {
    Subdivision children;
    subdivide_cell(refiner->coarse, shape, corners, refiner->rule, &children);
    Index vertex_at[NODE_SETS];
    memset(vertex_at, 0xFF, sizeof *vertex_at << shape_info(shape)->corner_count);
    for (int child = 0; child < refinement_child_count(shape); child++) {
        for (int k = 0; k < shape_info(child_shape(shape, child))->corner_count; k++) {
            const unsigned node = children.nodes[child][k];
            if (vertex_at[node] == NO_INDEX) {
                vertex_at[node] = vertex_at_node(refiner, width, corners, node);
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
    for (int k = 0; k < 4 * TETRAHEDRON_CHILDREN; k++) {
        const unsigned node = red_tetrahedron()->nodes[k / 4][k % 4];
        if ((known >> node & 1) == 0) {
            vertex_at[node] = vertex_at_node(refiner, 2, ordered, node);
            known |= 1U << node;
        }
        written[k] = vertex_at[node];
    }
}

static Index first_child(const Refiner *refiner, Index cell) {
    return refiner->first_child != NULL ? refiner->first_child[cell] : cell << refiner->coarse->dim;
}

/* False if the vertices are too many to number. */
static bool cut_cells(Refiner *refiner, const Mesh *fine) {
    const Mesh *const coarse = refiner->coarse;
    for (Index cell = 0; cell < coarse->cell_count; cell++) {
        if (refiner->count > INDEX_MAX - NODE_SETS) {
            return false;
        }
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(coarse, cell, buffer, &count);
        const Range children = {first_child(refiner, cell), first_child(refiner, cell + 1)};
        Index *const written =
            fine->cell_vertices + (fine->shape == SHAPE_MIXED ? fine->cell_start[children.begin]
                                                              : (Offset)children.begin * count);
        if (coarse->shape == SHAPE_TETRAHEDRON && refiner->rule == REFINEMENT_RED) {
            cut_red_tetrahedron(refiner, corners, written);
        } else if (coarse->shape == SHAPE_TETRAHEDRON) {
            cut_cell(refiner, 2, SHAPE_TETRAHEDRON, corners, written);
        } else if (coarse->shape == SHAPE_TRIANGLE) {
            cut_cell(refiner, 2, SHAPE_TRIANGLE, corners, written);
        } else if (coarse->dim == 2) {
            cut_cell(refiner, 4, mesh_cell_shape(coarse, cell), corners, written);
        } else {
            cut_cell(refiner, 8, mesh_cell_shape(coarse, cell), corners, written);
        }
        const Index region = mesh_cell_region(coarse, cell);
        for (Index child = children.begin; child < children.end; child++) {
            fine->cell_regions[child] = region;
        }
    }
    return true;
}

static void place_vertices(const Mesh *coarse, const Index *vertex_parents, const Mesh *fine) {
    const int width = refinement_parent_count(coarse);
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
    PARALLEL_FOR (i, mesh_patch_facet_count(coarse)) {
        const BoundaryFacet facet = coarse->boundary[i];
        const Shape shape = mesh_cell_shape(coarse, facet.cell);
        Index buffer[MAX_CORNERS];
        int count = 0;
        Subdivision children;
        subdivide_cell(coarse, shape, mesh_cell_corners(coarse, facet.cell, buffer, &count),
                       refiner->rule, &children);
        const unsigned whole =
            node_of(shape_info(shape)->sides[facet.side], shape_info(shape)->side_size[facet.side]);
        const Index first = first_child(refiner, facet.cell);
        BoundaryFacet *piece = fine->boundary + ((Offset)i << (coarse->dim - 1));
        for (int child = 0; child < refinement_child_count(shape); child++) {
            const ShapeInfo *const info = shape_info(child_shape(shape, child));
            for (int side = 0; side < info->side_count; side++) {
                unsigned used = 0;
                for (int k = 0; k < info->side_size[side]; k++) {
                    used |= children.nodes[child][info->sides[side][k]];
                }
                if ((used & ~whole) == 0) {
                    *piece++ = (BoundaryFacet){first + child, facet.patch, side};
                }
            }
        }
    }
}

static Status lay_out_mixed_children(Pool *pool, Pool *scratch, Refiner *refiner, Mesh *fine,
                                     Error *error) {
    const Mesh *const coarse = refiner->coarse;
    fine->shape = SHAPE_MIXED;
    ALLOCATE(scratch, refiner->first_child, (Offset)coarse->cell_count + 1);
    ALLOCATE(pool, fine->cell_shapes, fine->cell_count);
    Index next = 0;
    for (Index cell = 0; cell < coarse->cell_count; cell++) {
        const Shape shape = mesh_cell_shape(coarse, cell);
        refiner->first_child[cell] = next;
        for (int child = 0; child < refinement_child_count(shape); child++) {
            fine->cell_shapes[next++] = (uint8_t)child_shape(shape, child);
        }
    }
    refiner->first_child[coarse->cell_count] = next;
    ALLOCATE(pool, fine->cell_start, (Offset)next + 1);
    ALLOCATE(pool, fine->side_start, (Offset)next + 1);
    fine->cell_start[0] = fine->side_start[0] = 0;
    for (Index cell = 0; cell < next; cell++) {
        const ShapeInfo *const info = shape_info((Shape)fine->cell_shapes[cell]);
        fine->cell_start[cell + 1] = fine->cell_start[cell] + info->corner_count;
        fine->side_start[cell + 1] = fine->side_start[cell] + info->side_count;
    }
    return CAIRN_OK;
}

/* The new vertices of one cell: amid its edges, its quadrilaterals, and a hexahedron. */
static int count_middles(Shape shape) {
    const ShapeInfo *const info = shape_info(shape);
    int count = info->edge_count + (info->corner_count == 1 << info->dim);
    for (int side = 0; side < info->side_count; side++) {
        count += info->side_size[side] == 4;
    }
    return count;
}

/* Has room for so many middles, as if no two cells shared an edge or a face. */
static Status refiner_create(Pool *pool, Pool *scratch, Offset middles, Refiner *refiner,
                             Error *error) {
    const Mesh *const coarse = refiner->coarse;
    refiner->slots_per_vertex = middles / MAX(1, coarse->vertex_count) + 2;
    refiner->slot_count = refiner->slots_per_vertex * coarse->vertex_count;
    ALLOCATE_ZEROED(scratch, refiner->table, refiner->slot_count);
    ALLOCATE_ZEROED(scratch, refiner->of_vertex, coarse->vertex_count);
    const int width = refinement_parent_count(coarse);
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
    Offset counts[SHAPE_MIXED];
    count_shapes(coarse, counts);
    Offset cells = 0;
    Offset middles = 0;
    for (Shape shape = 0; shape < SHAPE_MIXED; shape++) {
        cells += counts[shape] * refinement_child_count(shape);
        middles += counts[shape] * count_middles(shape);
    }
    const Offset facets = (Offset)mesh_patch_facet_count(coarse) << (coarse->dim - 1);
    REQUIRE(cells < INDEX_MAX && facets < INDEX_MAX, CAIRN_ERROR_INPUT, "%s", too_large);
    *fine = *coarse;
    fine->grid = NULL;
    fine->file_cell = NULL;
    fine->cell_count = (Index)cells;
    fine->boundary_count = coarse->boundary_count << (coarse->dim - 1);
    fine->inner_count = coarse->inner_count << (coarse->dim - 1);
    ALLOCATE(pool, fine->cell_regions, cells);
    ALLOCATE(pool, fine->boundary, facets);

    SCRATCH_POOL(scratch);
    Refiner refiner = {.coarse = coarse, .rule = rule};
    if (coarse->shape == SHAPE_MIXED || coarse->shape == SHAPE_PYRAMID) {
        TRY(lay_out_mixed_children(pool, &scratch, &refiner, fine, error));
    }
    ALLOCATE(pool, fine->cell_vertices,
             fine->shape == SHAPE_MIXED ? fine->cell_start[cells]
                                        : cells * shape_info(fine->shape)->corner_count);
    TRY(refiner_create(pool, &scratch, middles, &refiner, error));
    REQUIRE(cut_cells(&refiner, fine), CAIRN_ERROR_INPUT, "%s", too_large);
    fine->vertex_count = refiner.count;
    RESIZE(pool, refiner.parents, (Offset)refiner.count * refinement_parent_count(coarse));
    *vertex_parents = refiner.parents;
    ALLOCATE(pool, fine->coordinates, (Offset)refiner.count * fine->dim);
    place_vertices(coarse, refiner.parents, fine);
    cut_boundary(&refiner, fine);
    return CAIRN_OK;
}
