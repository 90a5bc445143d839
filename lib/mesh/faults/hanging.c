/* The facets round a hanging node match no others, so they pass for boundary. Only boundary
 * facets and their vertices need therefore be compared. */
#include "core/threads.h"
#include "mesh/checks.h"
#include "mesh/faults/bodies.h"
#include "mesh/faults/box_tree.h"

#include <float.h>

typedef struct {
    const Mesh *mesh;
    Index *vertices; /* of the boundary */
    BoxTree tree;
    Bodies bodies; /* all zero until they matter */
} Boundary;

typedef struct {
    const Boundary *boundary;
    int count;
    Index corners[MAX_FACET_CORNERS];
    Point points[MAX_FACET_CORNERS];
    double tolerance;
    Bounds bounds;
} Facet;

static Bounds vertex_bounds(const void *context, Index item) {
    const Boundary *const boundary = context;
    const Point point = mesh_point(boundary->mesh, boundary->vertices[item]);
    return (Bounds){point, point};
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
    facet.bounds = bounds_widened(facet.bounds, facet.tolerance);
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

static bool hangs_in_body(void *context, Index item) {
    const Facet *const facet = context;
    const Index vertex = facet->boundary->vertices[item];
    const Index *const body = facet->boundary->bodies.of_vertex;
    bool corner = false;
    for (int k = 0; k < facet->count; k++) {
        corner |= facet->corners[k] == vertex;
    }
    return !corner && (body == NULL || body[vertex] == body[facet->corners[0]]) &&
           hangs_on(facet, mesh_point(facet->boundary->mesh, vertex));
}

static Index hanging_vertex(const Boundary *boundary, Index number) {
    Facet facet = describe_facet(boundary->mesh, boundary->mesh->boundary[number]);
    facet.boundary = boundary;
    const Index item = box_tree_find(&boundary->tree, &facet.bounds, hangs_in_body, &facet);
    return item != NO_INDEX ? boundary->vertices[item] : NO_INDEX;
}

Status mesh_check_hanging_nodes(const Mesh *mesh, Error *error) {
    SCRATCH_POOL(scratch);
    Boundary boundary = {.mesh = mesh};
    Index count = 0;
    TRY(mesh_list_boundary_vertices(&scratch, mesh, &boundary.vertices, &count, error));
    TRY(box_tree_create(&scratch, count, vertex_bounds, &boundary, &boundary.tree, error));
    /* Where each cell has its own points, the bodies rule out nearly all that lie near. */
    if (mesh->boundary_count > mesh->cell_count) {
        TRY(mesh_find_bodies(&scratch, mesh, &boundary.bodies, error));
    }
    bool *touched = NULL;
    ALLOCATE(&scratch, touched, mesh->boundary_count);
    PARALLEL_FOR (i, mesh->boundary_count) {
        touched[i] = hanging_vertex(&boundary, i) != NO_INDEX;
    }
    for (Index i = 0; i < mesh->boundary_count; i++) {
        /* Few meshes get this far, so the bodies are found only now. */
        if (touched[i] && boundary.bodies.count == 0) {
            TRY(mesh_find_bodies(&scratch, mesh, &boundary.bodies, error));
        }
        const Index vertex = touched[i] ? hanging_vertex(&boundary, i) : NO_INDEX;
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
