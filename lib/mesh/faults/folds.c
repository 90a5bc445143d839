/* Each facet, turned to face out of its cell, gets a signature that changes sign with its
 * orientation. Without folds the inner facets cancel, so the signatures of all cells add up to
 * those of the boundary. Only a mesh that fails this test pays for finding the cells' neighbours.
 */
#include "mesh/faults/folds.h"

#include "core/threads.h"
#include "mesh/check_geometry.h"
#include "mesh/point.h"
#include "mesh/topology.h"

enum { LARGEST_POLYGON = 256 }; /* whose sides are compared in pairs */

static inline uint64_t scramble(Index vertex) {
    const uint64_t bits = ((uint64_t)vertex + 1) * 0x9E3779B97F4A7C15U;
    return bits ^ bits >> 29;
}

static uint64_t side_signature(const Mesh *mesh, Index cell, int side) {
    Index corners[MAX_FACET_CORNERS];
    const int count = mesh_facet_corners(mesh, cell, side, corners);
    uint64_t sum = 0;
    uint64_t product = 1;
    for (int k = 0; k < (count == 2 ? 1 : count); k++) {
        const uint64_t a = scramble(corners[k]);
        const uint64_t b = scramble(corners[k + 1 < count ? k + 1 : 0]);
        sum += a * b * (b - a);
        product *= a;
    }
    return count == 2 ? sum : sum * product;
}

/* The signatures of the four sides add up to a Vandermonde determinant. */
static inline uint64_t tetrahedron_signature(const Index corners[4]) {
    const uint64_t a = scramble(corners[0]);
    const uint64_t b = scramble(corners[1]);
    const uint64_t c = scramble(corners[2]);
    const uint64_t d = scramble(corners[3]);
    return (b - a) * (c - a) * (d - a) * (c - b) * (d - b) * (d - c);
}

static inline uint64_t facing_out(uint64_t signature, double signed_measure) {
    return signed_measure < 0 ? -signature : signature;
}

static uint64_t outward_signature(const Mesh *mesh, Index cell, int side) {
    return facing_out(side_signature(mesh, cell, side), mesh_cell_signed_measure(mesh, cell));
}

/* Whether c and d lie clearly on different sides of the line through a and b. */
static bool parted_by_line(Point a, Point b, Point c, Point d, double noise) {
    const Point line = point_minus(b, a);
    const double first = point_cross(line, point_minus(c, a)).x[2];
    const double second = point_cross(line, point_minus(d, a)).x[2];
    return MIN(first, second) < -noise && MAX(first, second) > noise;
}

static bool sides_cross(const Mesh *mesh, const Index *corners, int count, double noise) {
    for (int i = 0; i + 2 < count && count <= LARGEST_POLYGON; i++) {
        const Point a = mesh_point(mesh, corners[i]);
        const Point b = mesh_point(mesh, corners[i + 1]);
        for (int j = i + 2; j < count - (i == 0); j++) {
            const Point c = mesh_point(mesh, corners[j]);
            const Point d = mesh_point(mesh, corners[j + 1 < count ? j + 1 : 0]);
            if (parted_by_line(a, b, c, d, noise) && parted_by_line(c, d, a, b, noise)) {
                return true;
            }
        }
    }
    return false;
}

/* One inverted corner is only a dent; an edge with two runs backwards. */
static bool has_reversed_edge(const Mesh *mesh, Shape shape, const Index *corners, double volume) {
    const int base = shape == SHAPE_PRISM ? 3 : 4;
    const double sign = shape == SHAPE_PRISM ? -1 : 1; /* VTK turns its base the other way */
    bool inverted[MAX_CORNERS] = {false};
    for (int k = 0; k < (shape == SHAPE_PYRAMID ? base : 2 * base); k++) {
        const int layer = k < base ? 0 : base;
        const int across = shape == SHAPE_PYRAMID ? base : k + base - 2 * layer;
        const Point at = mesh_point(mesh, corners[k]);
        const Point next = mesh_point(mesh, corners[layer + (k + 1) % base]);
        const Point previous = mesh_point(mesh, corners[layer + (k + base - 1) % base]);
        const double jacobian =
            point_dot(point_cross(point_minus(next, at), point_minus(previous, at)),
                      point_minus(mesh_point(mesh, corners[across]), at));
        inverted[k] = (layer == 0 ? sign : -sign) * jacobian / volume < -1e-4;
    }
    const ShapeInfo *const info = shape_info(shape);
    for (int edge = 0; edge < info->edge_count; edge++) {
        if (inverted[info->edges[edge][0]] && inverted[info->edges[edge][1]]) {
            return true;
        }
    }
    return false;
}

static bool is_twisted(const Mesh *mesh, Index cell, double signed_measure) {
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
    if (count == mesh->dim + 1 || mesh_cell_shape(mesh, cell) == SHAPE_POLYHEDRON) {
        return false;
    }
    return mesh->dim == 2
               ? sides_cross(mesh, corners, count, 1e-6 * fabs(signed_measure))
               : has_reversed_edge(mesh, mesh_cell_shape(mesh, cell), corners, signed_measure);
}

static bool has_folds(const Mesh *mesh) {
    const bool tetrahedra = mesh_stores_tetrahedra(mesh);
    uint64_t sum = 0;
    bool twisted = false;
#pragma omp parallel for num_threads(parts_for(mesh->cell_count)) reduction(+ : sum) reduction(| : twisted)
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        if (tetrahedra) {
            sum += facing_out(tetrahedron_signature(mesh->cell_vertices + 4 * (Offset)cell),
                              tetrahedron_determinant(mesh, cell));
            continue;
        }
        const double measure = mesh_cell_signed_measure(mesh, cell);
        for (int side = mesh_side_count(mesh, cell) - 1; side >= 0; side--) {
            sum += facing_out(side_signature(mesh, cell, side), measure);
        }
        twisted |= is_twisted(mesh, cell, measure);
    }
#pragma omp parallel for num_threads(parts_for(mesh->boundary_count)) reduction(+ : sum)
    for (Index i = 0; i < mesh->boundary_count; i++) {
        sum -= outward_signature(mesh, mesh->boundary[i].cell, mesh->boundary[i].side);
    }
    return twisted || sum != 0;
}

static bool is_folded(const Mesh *mesh, const Index *neighbours, Index cell, int side) {
    const Index other = neighbours[mesh_side_start(mesh, cell) + side];
    if (other == NO_INDEX) {
        return false;
    }
    const uint64_t signature = outward_signature(mesh, cell, side);
    for (int back = 0; back < mesh_side_count(mesh, other); back++) {
        if (neighbours[mesh_side_start(mesh, other) + back] == cell &&
            outward_signature(mesh, other, back) == -signature) {
            return false;
        }
    }
    return true;
}

Status mesh_find_folds(const Mesh *mesh, Folds *folds, Error *error) {
    *folds = (Folds){0};
    if (!has_folds(mesh)) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Index *neighbours = NULL;
    TRY(mesh_find_neighbours(&scratch, mesh, &neighbours, error));
    int most = 0;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        int halves = 2 * is_twisted(mesh, cell, mesh_cell_signed_measure(mesh, cell));
        for (int side = 0; side < mesh_side_count(mesh, cell); side++) {
            halves += is_folded(mesh, neighbours, cell, side);
        }
        folds->count += halves;
        if (halves > most ||
            (halves == most && mesh_file_cell(mesh, cell) < mesh_file_cell(mesh, folds->cell))) {
            most = halves;
            folds->cell = cell;
        }
    }
    folds->count /= 2;
    return CAIRN_OK;
}
