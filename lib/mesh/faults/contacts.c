/* A ray leaves a boundary facet along an axis. The facets through which it leaves the mesh, less
 * those through which it enters, tell how many cells cover its start. It starts at a random spot,
 * so that it meets no edge. */
#include "mesh/faults/contacts.h"

#include "core/random.h"
#include "mesh/check_geometry.h"
#include "mesh/faults/box_tree.h"
#include "mesh/faults/twins.h"

/* These keep the rays cheap beside the reading of the cells. */
enum { FEWEST_RAYS = 4096, CELLS_PER_RAY = 256, SEVERAL_BODIES_FACTOR = 4, MOST_SPOTS = 16 };

/* A quadrilateral is four triangles round its middle, and any other facet one piece. */
typedef struct {
    int count;
    Point corners[MAX_FACET_CORNERS];
} Facet;

typedef struct {
    const Mesh *mesh;
    BoxTree tree;
    double reach;
    Random random;
    Contact *contacts;
} Probing;

typedef struct {
    const Mesh *mesh;
    Index source; /* the facet */
    Point start;
    int axis;
    double direction; /* 1 or -1 */
    double tolerance;
    int cover;     /* by other cells, just behind the start */
    Index against; /* a facet that faces the start, or NO_INDEX */
} Ray;

static Facet facet_of(const Mesh *mesh, Index number) {
    Index corners[MAX_FACET_CORNERS];
    const BoundaryFacet where = mesh->boundary[number];
    Facet facet = {.count = mesh_facet_corners(mesh, where.cell, where.side, corners)};
    for (int k = 0; k < facet.count; k++) {
        facet.corners[k] = mesh_point(mesh, corners[k]);
    }
    return facet;
}

static Bounds facet_bounds(const void *mesh, Index number) {
    const Facet facet = facet_of(mesh, number);
    Bounds bounds = bounds_empty();
    for (int k = 0; k < facet.count; k++) {
        bounds_include(&bounds, facet.corners[k]);
    }
    return bounds;
}

static int piece_count(const Facet *facet) {
    return facet->count == 4 ? 4 : 1;
}

static Facet piece_of(const Facet *facet, int piece) {
    if (facet->count < 4) {
        return *facet;
    }
    Point middle = {0};
    for (int k = 0; k < 4; k++) {
        middle = point_add(middle, 0.25, facet->corners[k]);
    }
    return (Facet){3, {facet->corners[piece], facet->corners[(piece + 1) % 4], middle}};
}

/* It points out of a cell whose signed measure is positive. */
static Point piece_normal(const Facet *piece) {
    const Point second =
        piece->count == 2 ? (Point){{0, 0, 1}} : point_minus(piece->corners[2], piece->corners[0]);
    return point_cross(point_minus(piece->corners[1], piece->corners[0]), second);
}

/* If the ray's line meets the piece: the component of its normal along the ray, and how far ahead
 * it lies. Otherwise 0. */
static double meet_piece(const Ray *ray, const Facet *piece, double *distance) {
    Point seen[3] = {0};
    for (int k = 0; k < piece->count; k++) {
        seen[k] = point_minus(piece->corners[k], ray->start);
    }
    const Point up = {{0, 0, 1}};
    double total = 0;
    double moment = 0;
    int positive = 0;
    for (int k = 0; k < piece->count; k++) {
        const Point opposite = piece->count == 3 ? point_cross(seen[(k + 1) % 3], seen[(k + 2) % 3])
                               : k == 0          ? point_cross(seen[1], up)
                                                 : point_cross(up, seen[0]);
        total += opposite.x[ray->axis];
        moment += opposite.x[ray->axis] * seen[k].x[ray->axis];
        positive += opposite.x[ray->axis] > 0;
    }
    if (total == 0 || (positive != 0 && positive != piece->count)) {
        return 0;
    }
    *distance = ray->direction * moment / total;
    return ray->direction * total;
}

static int shared_vertices(const Mesh *mesh, Index a, Index b) {
    Index of_a[MAX_FACET_CORNERS];
    Index of_b[MAX_FACET_CORNERS];
    const int a_count =
        mesh_facet_corners(mesh, mesh->boundary[a].cell, mesh->boundary[a].side, of_a);
    const int b_count =
        mesh_facet_corners(mesh, mesh->boundary[b].cell, mesh->boundary[b].side, of_b);
    int shared = 0;
    for (int i = 0; i < a_count; i++) {
        for (int j = 0; j < b_count; j++) {
            shared += of_a[i] == of_b[j];
        }
    }
    return shared;
}

/* A quadrilateral and one of its halves. If it is warped, they overlap or leave a gap. */
static bool is_half_or_whole(void *context, Index number) {
    const Ray *const ray = context;
    return number != ray->source && shared_vertices(ray->mesh, ray->source, number) == 3;
}

static bool count_crossings(void *context, Index number) {
    Ray *const ray = context;
    if (number == ray->source) {
        return false;
    }
    const Facet facet = facet_of(ray->mesh, number);
    for (int k = 0; k < piece_count(&facet); k++) {
        const Facet piece = piece_of(&facet, k);
        double distance = 0;
        const double along = meet_piece(ray, &piece, &distance);
        if (along != 0 && distance >= -ray->tolerance) {
            const Index cell = ray->mesh->boundary[number].cell;
            const bool leaves = (along > 0) == (mesh_cell_signed_measure(ray->mesh, cell) > 0);
            ray->cover += leaves ? 1 : -1;
            if (!leaves && (distance <= ray->tolerance || is_half_or_whole(ray, number))) {
                ray->against = number;
            }
        }
    }
    return false;
}

static Ray aim_ray(Probing *probing, Index number, const Facet *facet) {
    const Mesh *const mesh = probing->mesh;
    const BoundaryFacet where = mesh->boundary[number];
    const Facet piece = piece_of(facet, random_index(&probing->random, piece_count(facet)));
    Ray ray = {.mesh = mesh, .source = number, .start = piece.corners[0], .against = NO_INDEX};
    double shortest = HUGE_VAL;
    double weights = 0;
    for (int k = 0; k < piece.count; k++) {
        const double root = random_real(&probing->random, 0.2, 1);
        weights += root * root;
        ray.start =
            point_add(ray.start, root * root / weights, point_minus(piece.corners[k], ray.start));
        const Point edge = point_minus(piece.corners[(k + 1) % piece.count], piece.corners[k]);
        shortest = MIN(shortest, point_length(edge));
    }
    const Point normal = piece_normal(&piece);
    for (int axis = 1; axis < mesh->dim; axis++) {
        ray.axis = fabs(normal.x[axis]) > fabs(normal.x[ray.axis]) ? axis : ray.axis;
    }
    const double measure = mesh_cell_signed_measure(mesh, where.cell);
    const double height = fabs(measure) / mesh_facet_measure(mesh, where.cell, where.side);
    ray.direction = (normal.x[ray.axis] > 0) == (measure > 0) ? 1 : -1;
    ray.tolerance = rounding_distance(probing->reach, MIN(height, shortest));
    return ray;
}

static bool all_corners(const Mesh *mesh, Index number, const bool *flag, bool value) {
    Index corners[MAX_FACET_CORNERS];
    const BoundaryFacet where = mesh->boundary[number];
    bool all = true;
    for (int k = mesh_facet_corners(mesh, where.cell, where.side, corners) - 1; k >= 0; k--) {
        all &= flag[corners[k]] == value;
    }
    return all;
}

static bool same_corners(const Facet *a, const Facet *b, double tolerance) {
    int matched = 0;
    for (int i = 0; i < a->count; i++) {
        for (int j = 0; j < b->count; j++) {
            matched += point_length(point_minus(a->corners[i], b->corners[j])) <= tolerance;
        }
    }
    return matched == a->count && matched == b->count;
}

static ContactKind classify(const Probing *probing, const bool *has_twin, Ray *ray) {
    const Mesh *const mesh = probing->mesh;
    const Facet facet = facet_of(mesh, ray->source);
    const Facet other = facet_of(mesh, ray->against != NO_INDEX ? ray->against : ray->source);
    /* Two sides may have the same points, but other diagonals between them. */
    if (ray->cover <= 0 && (same_corners(&facet, &other, 10 * ray->tolerance) ||
                            (all_corners(mesh, ray->source, has_twin, true) &&
                             all_corners(mesh, ray->against, has_twin, true)))) {
        return CONTACT_MATCHING;
    }
    const Bounds bounds = facet_bounds(mesh, ray->source);
    if (box_tree_find(&probing->tree, &bounds, is_half_or_whole, ray) != NO_INDEX) {
        return CONTACT_RECUT;
    }
    if (ray->cover > 0) {
        return CONTACT_OVERLAP;
    }
    return shared_vertices(mesh, ray->source, ray->against) == 2 ? CONTACT_RECUT
                                                                 : CONTACT_UNMATCHED;
}

static void probe(Probing *probing, const bool *has_twin, Index number) {
    const Mesh *const mesh = probing->mesh;
    const Facet facet = facet_of(mesh, number);
    Ray ray = aim_ray(probing, number, &facet);
    Bounds path = {ray.start, ray.start};
    path.lower.x[ray.axis] -= ray.direction > 0 ? ray.tolerance : 2 * probing->reach;
    path.upper.x[ray.axis] += ray.direction < 0 ? ray.tolerance : 2 * probing->reach;
    box_tree_find(&probing->tree, &path, count_crossings, &ray);
    if (ray.cover > 0 || ray.against != NO_INDEX) {
        Contact *const contact = &probing->contacts[classify(probing, has_twin, &ray)];
        if (!contact->found) {
            *contact = (Contact){true, mesh->boundary[number].cell, ray.start};
        }
    }
}

Status mesh_find_contacts(const Mesh *mesh, const Bodies *bodies, const bool *has_twin,
                          Contact contacts[CONTACT_KINDS], Error *error) {
    SCRATCH_POOL(scratch);
    Probing probing = {
        .mesh = mesh,
        .reach = largest_coordinate(mesh->coordinates, (Offset)mesh->vertex_count * mesh->dim),
        .contacts = contacts};
    bool *visited = NULL;
    ALLOCATE_ZEROED(&scratch, visited, bodies->count);
    TRY(box_tree_create(&scratch, mesh->boundary_count, facet_bounds, mesh, &probing.tree, error));
    const Index rays = (FEWEST_RAYS + mesh->cell_count / CELLS_PER_RAY) *
                       (bodies->count > 1 ? SEVERAL_BODIES_FACTOR : 1);
    for (Index i = 0, spare = rays; i < mesh->boundary_count && spare > 0; i++) {
        Index corners[MAX_FACET_CORNERS];
        mesh_facet_corners(mesh, mesh->boundary[i].cell, mesh->boundary[i].side, corners);
        const Index body = bodies->of_vertex[corners[0]];
        if (!visited[body] || !all_corners(mesh, i, has_twin, false)) {
            probe(&probing, has_twin, i);
            visited[body] = true;
            spare--;
        }
    }
    const Offset spread = MIN(rays, (Offset)MOST_SPOTS * mesh->boundary_count);
    for (Offset k = 0; k < spread; k++) {
        probe(&probing, has_twin, (Index)(k * mesh->boundary_count / spread));
    }
    return CAIRN_OK;
}
