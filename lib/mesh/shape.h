/* The kinds of cell, and how their corners make up sides and edges. */
#ifndef CAIRN_MESH_SHAPE_H
#define CAIRN_MESH_SHAPE_H

#include "core/types.h"

/* Corners are in VTK order. Cells may have either orientation. */
typedef enum {
    SHAPE_TRIANGLE,
    SHAPE_QUADRILATERAL,
    SHAPE_POLYGON,
    SHAPE_TETRAHEDRON,
    SHAPE_HEXAHEDRON,
    SHAPE_PRISM,
    SHAPE_PYRAMID,
    SHAPE_POLYHEDRON,
    SHAPE_MIXED
} Shape;

/* Polygons and polyhedra may have more corners, sides and edges, but no larger facets. */
enum { MAX_CORNERS = 8, MAX_FACET_CORNERS = 4, MAX_SIDES = 6, MAX_EDGES = 12 };

/* The counts are 0 where they vary. Side s of a polygon joins its corners s and s + 1. All sides
 * of a cell turn the same way when seen from outside. */
typedef struct {
    const char *name;
    int dim;
    int corner_count;
    int side_count;
    int edge_count;
    uint8_t side_size[MAX_SIDES];
    uint8_t sides[MAX_SIDES][MAX_FACET_CORNERS];
    uint8_t edges[MAX_EDGES][2];
} ShapeInfo;

/* The table is in the header so that loops for one shape unroll. */
static inline const ShapeInfo *shape_info(Shape shape) {
    /* clang-format off */
    static const ShapeInfo shapes[] = {
        [SHAPE_TRIANGLE] = {"triangle", 2, 3, 3, 3, {2, 2, 2},
            {{1, 2}, {2, 0}, {0, 1}},
            {{0, 1}, {0, 2}, {1, 2}}},
        [SHAPE_QUADRILATERAL] = {"quadrilateral", 2, 4, 4, 4, {2, 2, 2, 2},
            {{0, 1}, {1, 2}, {2, 3}, {3, 0}},
            {{0, 1}, {1, 2}, {2, 3}, {3, 0}}},
        [SHAPE_POLYGON] = {.name = "polygon", .dim = 2},
        [SHAPE_TETRAHEDRON] = {"tetrahedron", 3, 4, 4, 6, {3, 3, 3, 3},
            {{1, 2, 3}, {0, 3, 2}, {0, 1, 3}, {0, 2, 1}},
            {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}},
        [SHAPE_HEXAHEDRON] = {"hexahedron", 3, 8, 6, 12, {4, 4, 4, 4, 4, 4},
            {{0, 4, 7, 3}, {1, 2, 6, 5}, {0, 1, 5, 4}, {3, 7, 6, 2}, {0, 3, 2, 1}, {4, 5, 6, 7}},
            {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {4, 5}, {5, 6}, {6, 7}, {7, 4},
             {0, 4}, {1, 5}, {2, 6}, {3, 7}}},
        [SHAPE_PRISM] = {"prism", 3, 6, 5, 9, {3, 3, 4, 4, 4},
            {{0, 1, 2}, {3, 5, 4}, {0, 3, 4, 1}, {1, 4, 5, 2}, {2, 5, 3, 0}},
            {{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5}, {5, 3}, {0, 3}, {1, 4}, {2, 5}}},
        [SHAPE_PYRAMID] = {"pyramid", 3, 5, 5, 8, {4, 3, 3, 3, 3},
            {{0, 3, 2, 1}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}},
            {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 4}, {1, 4}, {2, 4}, {3, 4}}},
        [SHAPE_POLYHEDRON] = {.name = "polyhedron", .dim = 3},
        [SHAPE_MIXED] = {.name = "mixed"}};
    /* clang-format on */
    return &shapes[shape];
}

static inline bool shape_is_simplex(Shape shape) {
    return shape == SHAPE_TRIANGLE || shape == SHAPE_TETRAHEDRON;
}

/* Picks the corners of one side from those of a cell that is no polyhedron; returns how many. */
static inline int shape_side_corners(Shape shape, const Index *corners, int corner_count, int side,
                                     Index picked[MAX_FACET_CORNERS]) {
    if (shape == SHAPE_POLYGON) {
        picked[0] = corners[side];
        picked[1] = corners[side + 1 < corner_count ? side + 1 : 0];
        return 2;
    }
    const ShapeInfo *const info = shape_info(shape);
    const int size = info->side_size[side];
    for (int k = 0; k < MIN(size, MAX_FACET_CORNERS); k++) {
        picked[k] = corners[info->sides[side][k]];
    }
    return size;
}

/* An insertion sort, for the few vertices of one cell or facet. */
static inline void sort_corners(Index *corners, int count) {
    for (int i = 1; i < count; i++) {
        const Index moved = corners[i];
        int j = i;
        for (; j > 0 && corners[j - 1] > moved; j--) {
            corners[j] = corners[j - 1];
        }
        corners[j] = moved;
    }
}

#endif
