/* The sides of one polyhedron as a closed surface. */
#ifndef CAIRN_MESH_POLYHEDRA_SURFACE_H
#define CAIRN_MESH_POLYHEDRA_SURFACE_H

#include "mesh/point.h"

/* An edge of a face. */
typedef struct {
    uint64_t ends; /* the smaller vertex in the high half */
    int face;      /* by its first side */
    bool ascends;
} FaceEdge;

/* All zero but the pool is an empty workspace. */
typedef struct {
    Pool *pool;
    FaceEdge *edges;
    Index *sets;
    Offset edge_capacity;
    Offset set_capacity;
} SurfaceWork;

/* Turns the faces and sides of a polyhedron outward, whichever way each one turned before, and
 * stores its volume. Fails if they do not close. Only the cells up to this one need be complete. */
Status surface_orient(SurfaceWork *work, const Mesh *mesh, Index cell, Error *error);

/* `guess` if it lies inside the polyhedron, and otherwise a point that does. */
Point surface_inner_point(const Mesh *mesh, Index cell, Point guess);

#endif
