/* How one cell is cut into children. A node is a corner of the cell or the middle of an
 * edge, a face or the cell, and is written as the set of corners whose mean it is: bit k stands
 * for corner k. */
#ifndef CAIRN_MESH_SUBDIVISION_H
#define CAIRN_MESH_SUBDIVISION_H

#include "mesh/refine.h"

enum { TETRAHEDRON_CHILDREN = 8, MAX_CHILDREN = 10, NODE_SETS = 1 << MAX_CORNERS };

typedef struct {
    uint8_t nodes[MAX_CHILDREN][MAX_CORNERS]; /* the corners of each child */
} Subdivision;

/* A pyramid gives six pyramids and then four tetrahedra; any other cell gives its like. */
static inline Shape child_shape(Shape parent, int child) {
    return parent == SHAPE_PYRAMID && child >= 6 ? SHAPE_TETRAHEDRON : parent;
}

/* Neighbouring cells cut their common facet alike. */
void subdivide_cell(const Mesh *mesh, Shape shape, const Index *corners, Refinement rule,
                    Subdivision *children);

/* Bey's rule, "Tetrahedral grid refinement" (1995): the inner octahedron is cut from the middle
 * of ac to that of bd, and the children of a Kuhn simplex in path order are such again. */
static inline const Subdivision *red_tetrahedron(void) {
    enum { A = 1, B = 2, C = 4, D = 8 };
    static const Subdivision children = {{{A, A | B, A | C, A | D},
                                          {A | B, A | C, A | D, B | D},
                                          {A | B, A | C, B | C, B | D},
                                          {A | B, B, B | C, B | D},
                                          {A | C, B | C, C, C | D},
                                          {A | C, B | C, B | D, C | D},
                                          {A | C, A | D, B | D, C | D},
                                          {A | D, B | D, C | D, D}}};
    return &children;
}

/* The places among a tetrahedron's corners of those that red refinement takes for a, b, c and d. */
const uint8_t *red_corner_order(const Mesh *mesh, const Index *corners);

/* The node in the middle of some corners. */
static inline uint8_t node_of(const uint8_t *corners, int count) {
    unsigned node = 0;
    for (int k = 0; k < count; k++) {
        node |= 1U << corners[k];
    }
    return (uint8_t)node;
}

#endif
