/* The geometry of one side of a cell: a segment, a triangle or a quadrilateral. */
#ifndef CAIRN_AGGLOM_SHAPE_FACET_H
#define CAIRN_AGGLOM_SHAPE_FACET_H

#include "agglom/partition/vertex_set.h"

static inline Point point_scale(double scale, Point a) {
    return (Point){{scale * a.x[0], scale * a.x[1], scale * a.x[2]}};
}

typedef struct {
    int count;
    Index vertex[MAX_FACET_CORNERS];
    Point corner[MAX_FACET_CORNERS];
    Point centre;
    Point normal; /* as long as the facet is large; right-handed with the corners */
} Facet;

/* The mean of the corners. */
Point cell_centre(const Mesh *mesh, Index cell);

/* The same, unless that lies outside the cell, as it can if that is not convex. */
Point cell_inner_point(const Mesh *mesh, Index cell);

/* The normal may point either way. */
void facet_load(const Mesh *mesh, Index cell, int side, Facet *facet);

/* The normal points out of the cell; in 2D the cell then lies to the left. */
void facet_load_outward(const Mesh *mesh, Index cell, int side, Facet *facet);

/* The vertices of mesh_face_corners, turning in that way. */
const Index *face_load_outward(const Mesh *mesh, Index cell, int side, Facet *buffer, int *count);

/* From the nearest point of the facet to `point`. */
Point facet_offset(const Facet *facet, Point point);

#endif
