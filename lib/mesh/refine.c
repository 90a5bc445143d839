#include "mesh/refine.h"

#include "core/threads.h"
#include "mesh/point.h"
#include "mesh/subdivision.h"
#include "mesh/topology.h"

enum { MAX_NODES = 27 };

/* Until they are renumbered, the fine vertices are the coarse vertices, then the edges, then the
 * faces of hexahedra, then the quadrilaterals or hexahedra themselves. */
typedef struct {
    const Mesh *coarse;
    Refinement rule;
    MeshEntities edges;
    MeshEntities faces;
    int node_count;
    uint8_t nodes[MAX_NODES]; /* of one cell, in that same order */
} Refiner;

Status refinement_check(const Mesh *mesh, Refinement rule, Error *error) {
    const bool tensor = mesh->shape == SHAPE_QUADRILATERAL || mesh->shape == SHAPE_HEXAHEDRON;
    REQUIRE(tensor || shape_is_simplex(mesh->shape), CAIRN_ERROR_INPUT,
            "a mesh of %s cells cannot be refined", shape_info(mesh->shape)->name);
    REQUIRE(!tensor || rule == REFINEMENT_RED, CAIRN_ERROR_INPUT,
            "bisection needs triangles or tetrahedra, not %s cells", shape_info(mesh->shape)->name);
    return CAIRN_OK;
}

static void list_nodes(Refiner *refiner) {
    const Shape shape = refiner->coarse->shape;
    const ShapeInfo *const info = shape_info(shape);
    int count = 0;
    for (int k = 0; k < info->corner_count; k++) {
        refiner->nodes[count++] = (uint8_t)(1 << k);
    }
    for (int edge = 0; edge < info->edge_count; edge++) {
        refiner->nodes[count++] = node_of(info->edges[edge], 2);
    }
    for (int side = 0; shape == SHAPE_HEXAHEDRON && side < info->side_count; side++) {
        refiner->nodes[count++] = node_of(info->sides[side], 4);
    }
    if (!shape_is_simplex(shape)) {
        refiner->nodes[count++] = (uint8_t)((1 << info->corner_count) - 1);
    }
    refiner->node_count = count;
}

/* The fine vertex at each node of a cell; the first ones are its corners. */
static inline void node_vertices(const Refiner *refiner, Index cell, Index vertices[MAX_NODES]) {
    const Mesh *const coarse = refiner->coarse;
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(coarse, cell, buffer, &count);
    for (int k = 0; k < count; k++) {
        vertices[k] = corners[k];
    }
    Index before = coarse->vertex_count;
    const int edge_count = shape_info(coarse->shape)->edge_count;
    for (int edge = 0; edge < edge_count; edge++) {
        vertices[count++] = before + refiner->edges.of_cell[(Offset)cell * edge_count + edge];
    }
    before += refiner->edges.count;
    for (int side = 0; coarse->shape == SHAPE_HEXAHEDRON && side < 6; side++) {
        vertices[count++] = before + refiner->faces.of_cell[(Offset)cell * 6 + side];
    }
    if (count < refiner->node_count) {
        vertices[count] = before + refiner->faces.count + cell;
    }
}

static void cut_cells(const Refiner *refiner, const Mesh *fine) {
    const Mesh *const coarse = refiner->coarse;
    const int child_count = 1 << coarse->dim;
    const int corner_count = shape_info(coarse->shape)->corner_count;
    PARALLEL_FOR (cell, coarse->cell_count) {
        Index vertices[MAX_NODES];
        node_vertices(refiner, cell, vertices);
        Index vertex_at[NODE_SETS];
        for (int k = 0; k < refiner->node_count; k++) {
            vertex_at[refiner->nodes[k]] = vertices[k];
        }
        Subdivision children;
        subdivide_cell(coarse, vertices, refiner->rule, &children);
        const Index region = mesh_cell_region(coarse, cell);
        Index *corner = fine->cell_vertices + (Offset)cell * child_count * corner_count;
        for (int child = 0; child < child_count; child++) {
            fine->cell_regions[cell * child_count + child] = region;
            for (int k = 0; k < corner_count; k++) {
                *corner++ = vertex_at[children.nodes[child][k]];
            }
        }
    }
}

/* `number` receives the new number of each vertex. */
static void renumber_vertices(const Refiner *refiner, const Mesh *fine, Index *number) {
    Index next = refiner->rule == REFINEMENT_NESTED_BISECTION ? refiner->coarse->vertex_count : 0;
    PARALLEL_FOR (vertex, fine->vertex_count) {
        number[vertex] = vertex < next ? vertex : NO_INDEX;
    }
    const Offset total = (Offset)fine->cell_count * shape_info(fine->shape)->corner_count;
    Index *const corners = fine->cell_vertices;
    for (Offset i = 0; i < total; i++) {
        if (number[corners[i]] == NO_INDEX) {
            number[corners[i]] = next++;
        }
        corners[i] = number[corners[i]];
    }
}

/* Uses up `number`, which marks the vertices still to do. */
static void find_parents(const Refiner *refiner, Index *number, Index *vertex_parents) {
    const int width = refinement_parent_count(refiner->coarse->shape);
    for (Index cell = 0; cell < refiner->coarse->cell_count; cell++) {
        Index vertices[MAX_NODES];
        node_vertices(refiner, cell, vertices);
        for (int k = 0; k < refiner->node_count; k++) {
            if (number[vertices[k]] == NO_INDEX) {
                continue;
            }
            Index *const parents = vertex_parents + (Offset)number[vertices[k]] * width;
            number[vertices[k]] = NO_INDEX;
            int count = 0;
            for (unsigned rest = refiner->nodes[k]; rest != 0; rest &= rest - 1) {
                parents[count++] = vertices[__builtin_ctz(rest)];
            }
            sort_corners(parents, count);
            while (count < width) {
                parents[count++] = NO_INDEX;
            }
        }
    }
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

static Status allocate_fine(Pool *pool, const Refiner *refiner, Mesh *fine, Error *error) {
    const Mesh *const coarse = refiner->coarse;
    const Offset cells = (Offset)coarse->cell_count << coarse->dim;
    const Offset facets = (Offset)mesh_patch_facet_count(coarse) << (coarse->dim - 1);
    const Offset vertices = (Offset)coarse->vertex_count + refiner->edges.count +
                            refiner->faces.count +
                            (shape_is_simplex(coarse->shape) ? 0 : coarse->cell_count);
    REQUIRE(cells < INDEX_MAX && facets < INDEX_MAX && vertices < INDEX_MAX, CAIRN_ERROR_INPUT,
            "the refined mesh would be too large to number");
    *fine = *coarse;
    fine->grid = NULL;
    fine->file_cell = NULL;
    fine->cell_count = (Index)cells;
    fine->boundary_count = coarse->boundary_count << (coarse->dim - 1);
    fine->inner_count = coarse->inner_count << (coarse->dim - 1);
    fine->vertex_count = (Index)vertices;
    ALLOCATE(pool, fine->coordinates, vertices * fine->dim);
    ALLOCATE(pool, fine->cell_vertices, cells * shape_info(fine->shape)->corner_count);
    ALLOCATE(pool, fine->cell_regions, cells);
    ALLOCATE(pool, fine->boundary, facets);
    return CAIRN_OK;
}

Status mesh_refine(Pool *pool, const Mesh *coarse, Refinement rule, Mesh *fine,
                   Index **vertex_parents, Error *error) {
    TRY(refinement_check(coarse, rule, error));
    SCRATCH_POOL(scratch);
    Refiner refiner = {.coarse = coarse, .rule = rule};
    list_nodes(&refiner);
    TRY(mesh_number_edges(&scratch, coarse, &refiner.edges, error));
    if (coarse->shape == SHAPE_HEXAHEDRON) {
        TRY(mesh_number_facets(&scratch, coarse, &refiner.faces, error));
    }
    TRY(allocate_fine(pool, &refiner, fine, error));
    Index *number = NULL;
    ALLOCATE(&scratch, number, fine->vertex_count);
    ALLOCATE(pool, *vertex_parents,
             (Offset)fine->vertex_count * refinement_parent_count(fine->shape));
    cut_cells(&refiner, fine);
    cut_boundary(&refiner, fine);
    renumber_vertices(&refiner, fine, number);
    find_parents(&refiner, number, *vertex_parents);
    place_vertices(coarse, *vertex_parents, fine);
    return CAIRN_OK;
}
