/* A set of vertices of a mesh, such as those of one agglomerate, with its bounds and diameter. */
#ifndef CAIRN_AGGLOM_PARTITION_VERTEX_SET_H
#define CAIRN_AGGLOM_PARTITION_VERTEX_SET_H

#include "mesh/point.h"

static inline Point bounds_extent(Bounds bounds) {
    return point_minus(bounds.upper, bounds.lower);
}

static inline Point bounds_centre(Bounds bounds) {
    return point_add(bounds.lower, 0.5, bounds_extent(bounds));
}

Bounds bounds_of_mesh(const Mesh *mesh);

typedef struct {
    Index vertex;
    Point point;
    double radius; /* from the centre of the bounds */
} SetVertex;

typedef struct {
    const Mesh *mesh;
    Index count;
    SetVertex *items;
    Bounds bounds;

    Pool *pool;
    Offset capacity;
    Index *slot; /* where each vertex of the mesh was last put in `items` */
} VertexSet;

/* An empty set, which borrows the mesh and grows in the pool. */
Status vertex_set_create(Pool *pool, const Mesh *mesh, VertexSet *set, Error *error);

void vertex_set_clear(VertexSet *set);

/* Adds those that it does not hold yet. */
Status vertex_set_add(VertexSet *set, const Index *vertices, int count, Error *error);

/* The largest distance between two vertices, exactly. Reorders them: clear the set before adding
 * more. */
double vertex_set_diameter(VertexSet *set);

#endif
