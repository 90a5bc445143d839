#include "mesh/subdivision.h"

#include "mesh/point.h"

#include <string.h>

enum { A = 1, B = 2, C = 4, D = 8, E = 16, F = 32, G = 64, H = 128 };

static const Subdivision red_triangle = {
    {{A, A | B, A | C}, {A | B, B, B | C}, {A | B, A | C, B | C}, {A | C, B | C, C}}};

/* clang-format off */
enum { AB = A | B, AC = A | C, AD = A | D, AE = A | E, BC = B | C, BE = B | E, CD = C | D,
       CE = C | E, CF = C | F, DE = D | E, DF = D | F, EF = E | F, BASE = AB | CD };

/* Two layers of four. */
static const Subdivision red_prism = {{
    {A, AB, AC, AD, AB | DE, AC | DF},       {AB, B, BC, AB | DE, BE, BC | EF},
    {BC, AC, AB, BC | EF, AC | DF, AB | DE}, {AC, BC, C, AC | DF, BC | EF, CF},
    {AD, AB | DE, AC | DF, D, DE, DF},       {AB | DE, BE, BC | EF, DE, E, EF},
    {BC | EF, AC | DF, AB | DE, EF, DF, DE}, {AC | DF, BC | EF, CF, DF, EF, F}}};

/* One at each corner, one upside down in the middle, and the tetrahedra between them. */
static const Subdivision red_pyramid = {{
    {A, AB, BASE, AD, AE}, {AB, B, BC, BASE, BE}, {BASE, BC, C, CD, CE}, {AD, BASE, CD, D, DE},
    {AE, BE, CE, DE, E}, {AE, DE, CE, BE, BASE},
    {AB, AE, BE, BASE}, {BC, BE, CE, BASE}, {CD, CE, DE, BASE}, {AD, DE, AE, BASE}}};
/* clang-format on */

/* The shortest diagonal gives the best children. Rounding must not break a tie, or a Kuhn mesh
 * would not stay one. */
const uint8_t *red_corner_order(const Mesh *mesh, const Index *corners) {
    /* For the diagonals AC to BD, AB to CD, and AD to BC. */
    static const uint8_t orders[3][4] = {{0, 1, 2, 3}, {0, 2, 1, 3}, {0, 1, 3, 2}};
    const Point a = mesh_point(mesh, corners[0]);
    const Point b = point_minus(mesh_point(mesh, corners[1]), a);
    const Point c = point_minus(mesh_point(mesh, corners[2]), a);
    const Point d = point_minus(mesh_point(mesh, corners[3]), a);
    const Point diagonals[3] = {point_minus(point_add(b, 1, d), c),
                                point_minus(point_add(c, 1, d), b),
                                point_minus(point_add(b, 1, c), d)};
    int best = 0;
    double shortest = point_dot(diagonals[0], diagonals[0]);
    for (int k = 1; k < 3; k++) {
        const double length = point_dot(diagonals[k], diagonals[k]);
        best = length < (1 - 1e-8) * shortest ? k : best;
        shortest = MIN(shortest, length);
    }
    return orders[best];
}

static void split_tetrahedron(const uint8_t *order, Subdivision *children) {
    for (int child = 0; child < TETRAHEDRON_CHILDREN; child++) {
        for (int k = 0; k < 4; k++) {
            const unsigned node = red_tetrahedron()->nodes[child][k];
            children->nodes[child][k] =
                (uint8_t)(1U << order[__builtin_ctz(node)] | 1U << order[31 - __builtin_clz(node)]);
        }
    }
}

/* Corner k of the child at corner j is the middle of the smallest edge, face or cell that holds
 * both. `same` is the set of corners on the same face as j, for each axis. */
static void split_tensor_cell(int dim, Subdivision *children) {
    static const unsigned upper_face[3] = {B | C | F | G, C | D | G | H, E | F | G | H};
    const int count = 1 << dim;
    for (int j = 0; j < count; j++) {
        unsigned same[3];
        for (int axis = 0; axis < 3; axis++) {
            same[axis] = upper_face[axis] >> j & 1 ? upper_face[axis] : ~upper_face[axis];
        }
        for (int k = 0; k < count; k++) {
            unsigned node = 0xFF;
            for (int axis = 0; axis < 3; axis++) {
                node &= same[axis] >> k & 1 ? same[axis] : 0xFF;
            }
            children->nodes[j][k] = (uint8_t)node;
        }
    }
}

/* An edge's place in an order that all cells agree on: by length, then by vertex numbers. */
typedef struct {
    double length;
    Offset ends;
} EdgeOrder;

static EdgeOrder edge_order(const Point *points, const Index *corners, int i, int j) {
    const Point edge = point_minus(points[i], points[j]);
    return (EdgeOrder){point_dot(edge, edge),
                       (Offset)MIN(corners[i], corners[j]) << 32 | MAX(corners[i], corners[j])};
}

/* Each round cuts every piece at the longest edge of the cell that it still holds whole (Plaza
 * and Carey's partition). Every facet is thus cut at its own longest edge first, which makes the
 * result conforming on any mesh. A corner of the cell keeps its place in the pieces. */
static void bisect_simplex(const Mesh *mesh, const Index *corners, Subdivision *children) {
    const ShapeInfo *const info = shape_info(mesh->shape);
    Point points[4];
    for (int k = 0; k < info->corner_count; k++) {
        points[k] = mesh_point(mesh, corners[k]);
        children->nodes[0][k] = (uint8_t)(1 << k);
    }
    EdgeOrder order[6];
    for (int edge = 0; edge < info->edge_count; edge++) {
        order[edge] = edge_order(points, corners, info->edges[edge][0], info->edges[edge][1]);
    }
    for (int pieces = 1; pieces < 1 << mesh->dim; pieces *= 2) {
        for (int piece = pieces - 1; piece >= 0; piece--) {
            uint8_t nodes[MAX_CORNERS];
            memcpy(nodes, children->nodes[piece], sizeof nodes);
            EdgeOrder longest = {-1, 0};
            const uint8_t *cut = info->edges[0];
            for (int edge = 0; edge < info->edge_count; edge++) {
                const uint8_t *const ends = info->edges[edge];
                const bool whole = nodes[ends[0]] == 1 << ends[0] && nodes[ends[1]] == 1 << ends[1];
                if (whole &&
                    (order[edge].length != longest.length ? order[edge].length > longest.length
                                                          : order[edge].ends > longest.ends)) {
                    longest = order[edge];
                    cut = ends;
                }
            }
            for (int half = 0; half < 2; half++) {
                memcpy(children->nodes[2 * piece + half], nodes, sizeof nodes);
                children->nodes[2 * piece + half][cut[1 - half]] = node_of(cut, 2);
            }
        }
    }
}

void subdivide_cell(const Mesh *mesh, Shape shape, const Index *corners, Refinement rule,
                    Subdivision *children) {
    if (rule != REFINEMENT_RED) {
        bisect_simplex(mesh, corners, children);
    } else if (shape == SHAPE_TETRAHEDRON) {
        split_tetrahedron(red_corner_order(mesh, corners), children);
    } else if (shape == SHAPE_QUADRILATERAL || shape == SHAPE_HEXAHEDRON) {
        split_tensor_cell(mesh->dim, children);
    } else {
        *children = shape == SHAPE_TRIANGLE ? red_triangle
                    : shape == SHAPE_PRISM  ? red_prism
                                            : red_pyramid;
    }
}
