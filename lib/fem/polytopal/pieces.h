/* Cells of any shape as sums of simplices, and their sides as segments or flat triangles. */
#ifndef CAIRN_FEM_POLYTOPAL_PIECES_H
#define CAIRN_FEM_POLYTOPAL_PIECES_H

#include "fem/polytopal/ears.h"
#include "fem/space/quadrature.h"

typedef struct {
    const Mesh *mesh;
    Point *points;     /* the vertices, and then further corners of pieces */
    bool *is_reversed; /* for each cell: its sides turn clockwise when seen from outside */
    Offset *start;     /* of each cell's pieces; NULL if the cells are simplices themselves */
    Simplex *simplices;
} Pieces;

/* The pieces of a polygon lie inside it. Those of a solid are cones from one point, and some have a
 * negative measure unless it is star-shaped. */
typedef struct {
    Point corner[4];
    double measure;
} Piece;

/* Fails for a polygon that crosses itself. */
Status pieces_create(Pool *pool, const Mesh *mesh, Pieces *pieces, Error *error);

static inline int pieces_count(const Pieces *pieces, Index cell) {
    return pieces->start != NULL ? (int)(pieces->start[cell + 1] - pieces->start[cell]) : 1;
}

void pieces_get(const Pieces *pieces, Index cell, int number, Piece *piece);

/* The image of a point of the unit simplex. */
static inline Point simplex_point(int dim, const Point *corner, const double reference[3]) {
    Point point = corner[0];
    for (int k = 0; k < dim; k++) {
        point = point_add(point, reference[k], point_minus(corner[k + 1], corner[0]));
    }
    return point;
}

/* One side of a cell. Its corners turn anticlockwise when seen from outside, and end with NO_INDEX
 * if there are fewer than four. */
typedef struct {
    Index cell;
    Index other; /* the cell across it, or NO_INDEX */
    Index corner[MAX_FACET_CORNERS];
} Side;

Side pieces_side(const Pieces *pieces, Index cell, int side, Index other);

typedef struct {
    Point corner[3];
    Point normal; /* outward, of length 1 */
    double measure;
} Flat;

enum { MAX_FLATS = 4 };

/* Leaves out those with no measure, and returns how many there are. */
int side_flats(const Pieces *pieces, const Side *side, Flat flats[MAX_FLATS]);

#endif
