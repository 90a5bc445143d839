/* The facets round a hanging node match no others, so they pass for boundary. Only boundary
 * facets and their vertices need therefore be compared. */
#include "core/disjoint_sets.h"
#include "core/threads.h"
#include "mesh/checks.h"
#include "mesh/point.h"

#include <float.h>

enum { FAN_OUT = 8, MAX_TIERS = 12 };

/* Boxes side by side, to be compared with another all at once. */
typedef struct {
    double lower[3][FAN_OUT];
    double upper[3][FAN_OUT];
} Group;

/* The boundary vertices in the mesh's order, which keeps near ones together, under tiers of
 * bounding boxes. Tier 0 has a box for each vertex; a higher box holds FAN_OUT of the tier below.
 */
typedef struct {
    Index *vertices;
    int tier_count;
    Index vertex_count;
    Group *tiers[MAX_TIERS];
    Index *body; /* the same for the vertices of one body */
} Tree;

typedef struct {
    int count;
    Index corners[MAX_FACET_CORNERS];
    Point points[MAX_FACET_CORNERS];
    double tolerance;
    Bounds bounds;
} Facet;

static Status find_bodies(Pool *pool, const Mesh *mesh, Index **body, Error *error) {
    Index *parent = NULL;
    ALLOCATE(pool, parent, mesh->vertex_count);
    sets_reset(parent, mesh->vertex_count);
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
        for (int k = 1; k < count; k++) {
            sets_join(parent, corners[0], corners[k]);
        }
    }
    sets_flatten(parent, mesh->vertex_count);
    *body = parent;
    return CAIRN_OK;
}

static void group_include(Group *groups, Index box, Point point) {
    Group *const group = &groups[box / FAN_OUT];
    for (int axis = 0; axis < 3; axis++) {
        double *const lower = &group->lower[axis][box % FAN_OUT];
        double *const upper = &group->upper[axis][box % FAN_OUT];
        *lower = MIN(*lower, point.x[axis]);
        *upper = MAX(*upper, point.x[axis]);
    }
}

static Status allocate_empty_boxes(Pool *pool, Index count, Group **groups, Error *error) {
    ALLOCATE(pool, *groups, count / FAN_OUT + 1);
    for (Index box = 0; box < (count / FAN_OUT + 1) * FAN_OUT; box++) {
        for (int axis = 0; axis < 3; axis++) {
            (*groups)[box / FAN_OUT].lower[axis][box % FAN_OUT] = HUGE_VAL;
            (*groups)[box / FAN_OUT].upper[axis][box % FAN_OUT] = -HUGE_VAL;
        }
    }
    return CAIRN_OK;
}

static Status build_tree(Pool *pool, const Mesh *mesh, Tree *tree, Error *error) {
    *tree = (Tree){0};
    ALLOCATE_ZEROED(pool, tree->vertices, mesh->vertex_count);
    for (Index i = 0; i < mesh->boundary_count; i++) {
        Index corners[MAX_FACET_CORNERS];
        const BoundaryFacet facet = mesh->boundary[i];
        for (int k = mesh_facet_corners(mesh, facet.cell, facet.side, corners) - 1; k >= 0; k--) {
            tree->vertices[corners[k]] = 1;
        }
    }
    for (Index vertex = 0; vertex < mesh->vertex_count; vertex++) {
        if (tree->vertices[vertex] != 0) {
            tree->vertices[tree->vertex_count++] = vertex;
        }
    }
    for (Index boxes = tree->vertex_count;; boxes = (boxes - 1) / FAN_OUT + 1) {
        TRY(allocate_empty_boxes(pool, boxes, &tree->tiers[tree->tier_count++], error));
        if (boxes <= FAN_OUT) {
            break;
        }
    }
    for (Index i = 0; i < tree->vertex_count; i++) {
        const Point point = mesh_point(mesh, tree->vertices[i]);
        for (Index tier = 0, box = i; tier < tree->tier_count; tier++, box /= FAN_OUT) {
            group_include(tree->tiers[tier], box, point);
        }
    }
    return CAIRN_OK;
}

/* The tolerance follows the cell's height over the facet, so that thin layers pass. */
static Facet describe_facet(const Mesh *mesh, BoundaryFacet where) {
    Facet facet = {.bounds = bounds_empty()};
    facet.count = mesh_facet_corners(mesh, where.cell, where.side, facet.corners);
    for (int k = 0; k < facet.count; k++) {
        facet.points[k] = mesh_point(mesh, facet.corners[k]);
        bounds_include(&facet.bounds, facet.points[k]);
    }
    const double height =
        mesh_cell_measure(mesh, where.cell) / mesh_facet_measure(mesh, where.cell, where.side);
    const double width = point_length(point_minus(facet.bounds.upper, facet.bounds.lower));
    facet.tolerance = 1e-6 * MIN(height, width) + 4 * DBL_EPSILON * point_length(facet.points[0]);
    const Point ones = {{1, 1, 1}};
    facet.bounds.lower = point_add(facet.bounds.lower, -facet.tolerance, ones);
    facet.bounds.upper = point_add(facet.bounds.upper, facet.tolerance, ones);
    return facet;
}

/* The point is the origin here and in over_triangle. */
static bool on_segment(Point a, Point b, double tolerance) {
    const Point edge = point_minus(b, a);
    const double along = -point_dot(a, edge) / point_dot(edge, edge);
    const Point nearest = point_add(a, along, edge);
    return along > 0 && along < 1 && point_dot(nearest, nearest) <= tolerance * tolerance;
}

static bool over_triangle(Point a, Point b, Point c, double tolerance) {
    const Point normal = point_unit(point_cross(point_minus(b, a), point_minus(c, a)));
    return fabs(point_dot(a, normal)) <= tolerance && point_dot(point_cross(a, b), normal) >= 0 &&
           point_dot(point_cross(b, c), normal) >= 0 && point_dot(point_cross(c, a), normal) >= 0;
}

static bool hangs_on(const Facet *facet, Point point) {
    Point seen[MAX_FACET_CORNERS] = {0};
    for (int k = 0; k < facet->count; k++) {
        seen[k] = point_minus(facet->points[k], point);
        /* The two lips of a crack have vertices in the same places. */
        if (point_length(seen[k]) <= 100 * facet->tolerance) {
            return false;
        }
    }
    for (int k = 0; k < facet->count; k++) {
        if (on_segment(seen[k], seen[(k + 1) % facet->count], facet->tolerance) ||
            (k >= 2 && over_triangle(seen[0], seen[k - 1], seen[k], facet->tolerance))) {
            return true;
        }
    }
    return facet->count == 4 && on_segment(seen[0], seen[2], facet->tolerance);
}

/* A bit for each box of the group that meets the bounds. */
VECTORISED static unsigned boxes_meeting(const Group *group, const Bounds *bounds) {
    uint64_t bits = 0;
#pragma omp simd reduction(| : bits)
    for (uint64_t box = 0; box < FAN_OUT; box++) {
        uint64_t meets = 1;
        PRAGMA(GCC unroll 3)
        for (int axis = 0; axis < 3; axis++) {
            meets &= (uint64_t)(group->lower[axis][box] <= bounds->upper.x[axis]) &
                     (uint64_t)(group->upper[axis][box] >= bounds->lower.x[axis]);
        }
        bits |= meets << box;
    }
    return (unsigned)bits;
}

static bool hangs_in_body(const Mesh *mesh, const Tree *tree, const Facet *facet, Index vertex) {
    bool corner = false;
    for (int k = 0; k < facet->count; k++) {
        corner |= facet->corners[k] == vertex;
    }
    return !corner && (tree->body == NULL || tree->body[vertex] == tree->body[facet->corners[0]]) &&
           hangs_on(facet, mesh_point(mesh, vertex));
}

/* A vertex that hangs on the facet, under one group of a tier. */
static Index find_hanging(const Mesh *mesh, const Tree *tree, const Facet *facet, int tier,
                          Index group) {
    for (unsigned met = boxes_meeting(&tree->tiers[tier][group], &facet->bounds); met != 0;
         met &= met - 1) {
        const Index box = group * FAN_OUT + __builtin_ctz(met);
        if (tier > 0) {
            const Index found = find_hanging(mesh, tree, facet, tier - 1, box);
            if (found != NO_INDEX) {
                return found;
            }
        } else if (hangs_in_body(mesh, tree, facet, tree->vertices[box])) {
            return tree->vertices[box];
        }
    }
    return NO_INDEX;
}

static Index hanging_vertex(const Mesh *mesh, const Tree *tree, Index boundary_facet) {
    const Facet facet = describe_facet(mesh, mesh->boundary[boundary_facet]);
    return find_hanging(mesh, tree, &facet, tree->tier_count - 1, 0);
}

Status mesh_check_hanging_nodes(const Mesh *mesh, Error *error) {
    SCRATCH_POOL(scratch);
    Tree tree;
    TRY(build_tree(&scratch, mesh, &tree, error));
    bool *touched = NULL;
    ALLOCATE(&scratch, touched, mesh->boundary_count);
    PARALLEL_FOR (i, mesh->boundary_count) {
        touched[i] = hanging_vertex(mesh, &tree, i) != NO_INDEX;
    }
    for (Index i = 0; i < mesh->boundary_count; i++) {
        /* Few meshes get this far, so the bodies are found only now. */
        if (touched[i] && tree.body == NULL) {
            TRY(find_bodies(&scratch, mesh, &tree.body, error));
        }
        const Index vertex = touched[i] ? hanging_vertex(mesh, &tree, i) : NO_INDEX;
        if (vertex != NO_INDEX) {
            const Point at = mesh_point(mesh, vertex);
            return FAIL(CAIRN_ERROR_INPUT,
                        "the mesh is not conforming: a hanging node at (%g, %g, %g) lies on a side "
                        "of cell %d without being one of its corners",
                        at.x[0], at.x[1], at.x[2],
                        mesh_file_cell(mesh, mesh->boundary[i].cell) + 1);
        }
    }
    return CAIRN_OK;
}
