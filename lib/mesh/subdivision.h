/* How one cell is cut into 2^dim children. A node is a corner of the cell or the middle of an
 * edge, a face or the cell, and is written as the set of corners whose mean it is: bit k stands
 * for corner k. */
#ifndef CAIRN_MESH_SUBDIVISION_H
#define CAIRN_MESH_SUBDIVISION_H

#include "mesh/refine.h"

enum { MAX_CHILDREN = 8, NODE_SETS = 1 << MAX_CORNERS };

typedef struct {
    uint8_t nodes[MAX_CHILDREN][MAX_CORNERS]; /* the corners of each child */
} Subdivision;

/* Neighbouring cells cut their common facet alike. */
void subdivide_cell(const Mesh *mesh, const Index *corners, Refinement rule, Subdivision *children);

/* The node in the middle of some corners. */
static inline uint8_t node_of(const uint8_t *corners, int count) {
    unsigned node = 0;
    for (int k = 0; k < count; k++) {
        node |= 1U << corners[k];
    }
    return (uint8_t)node;
}

#endif
