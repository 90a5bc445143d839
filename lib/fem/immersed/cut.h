/* The cells of the crossed squares, divided into pieces by chords of the interface. Points are in
 * the coordinates of the reference cell. */
#ifndef CAIRN_FEM_IMMERSED_CUT_H
#define CAIRN_FEM_IMMERSED_CUT_H

#include "fem/immersed/interface.h"
#include "fem/space/custom_cells.h"

enum { CUT_NODES = 4, MAX_CHORDS = 2, MAX_PIECE_CORNERS = 6 };

/* A convex polygon on one side of the interface. */
typedef struct {
    int side;
    int count;
    double point[MAX_PIECE_CORNERS][2];
} Piece;

/* With d the distance from the chord on the piece that it cuts off, and 0 elsewhere, the immersed
 * basis function i is the plain one plus kink[i] (d - the plain interpolant of d). */
typedef struct {
    double middle[2];
    double normal[2]; /* in space, of length 1, into that piece */
    double slope[2];  /* of d in reference coordinates */
    double length;
    double interpolant[CUT_NODES];
    double kink[CUT_NODES];
} Chord;

/* Side s of a cell, followed from its lower vertex number so that both its cells see it alike. */
typedef struct {
    int ends[2];   /* corners */
    int pieces[2]; /* before and after the crossing */
    bool cut;
    double crossing; /* as a share of its length; 1 unless it is cut */
    Index patch;     /* NO_INDEX inside the box */
} CutSide;

typedef struct {
    Index number;
    int corner_count;
    Index vertex[CUT_NODES];
    double origin[2];
    double tangent[2][2];  /* the images of the reference axes */
    double gradient[2][2]; /* of the reference coordinates */
    int chord_count;       /* 2 in a square whose corners alternate in sign */
    Chord chords[MAX_CHORDS];
    Piece pieces[MAX_CHORDS + 1]; /* chord k cuts piece k + 1 off piece 0 */
    int corner_piece[CUT_NODES];
    CutSide sides[CUT_NODES];
} CutCell;

typedef struct Cuts {
    Index count;
    CutCell *cells; /* by ascending number */
    Rule area_rule;
    Rule line_rule;
} Cuts;

/* Divides a cell of a crossed square. Its patches and its basis are still to be set. */
void cut_cell_create(const Space *space, Index number, CutCell *cell);

/* NULL unless the cell lies in a crossed square. */
const CutCell *cuts_find(const Space *space, Index cell);

void cut_position(const CutCell *cell, const double point[2], double position[3]);

/* The point that lies this share of the way along a side. */
void cut_side_point(const CutCell *cell, const CutSide *side, double share, double point[2]);

/* The corners of the reference triangle or square. */
static inline const double *cut_corner(const CutCell *cell, int corner) {
    static const double square[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
    return square[corner == cell->corner_count - 1 ? 3 : corner];
}

static inline double chord_distance(const Chord *chord, const double point[2]) {
    return chord->slope[0] * (point[0] - chord->middle[0]) +
           chord->slope[1] * (point[1] - chord->middle[1]);
}

static inline const Material *cut_material(const Space *space, const CutCell *cell, int piece) {
    return &space->problem->data->materials[cell->pieces[piece].side];
}

#endif
