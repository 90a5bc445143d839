/* The unknowns of a nodal space on a box, and their coarsening without a mesh.
 *
 * A coarsened axis keeps its even vertices and its last one, so a box of any size coarsens. Each
 * fine vertex is the mean of two coarse ones, its low and its high parent, which coincide if it is
 * a coarse vertex itself. That is linear interpolation on Kuhn simplices; one such step for each
 * axis in turn is multilinear interpolation. */
#ifndef CAIRN_GEOMETRIC_LATTICE_LATTICE_H
#define CAIRN_GEOMETRIC_LATTICE_LATTICE_H

#include "linalg/transfer.h"

typedef struct {
    Index cells;
    Index first; /* the first vertex that is an unknown: 1 if the side before it is fixed */
    Index count; /* of unknowns */
    double spacing;
} Axis;

/* Unknowns are numbered with x fastest. In 2D the third axis has one unknown and no cells. */
typedef struct {
    Axis axes[3];
    bool mirrored;    /* the diagonal runs from low x and high y to high x and low y */
    bool multilinear; /* the cells are squares or cubes */
    bool compact; /* the matrix is symmetric, and couples only the vertices of one square or cube */
} Lattice;

typedef struct {
    Lattice fine;
    Lattice coarse;
} LatticeStep;

static inline Index lattice_size(const Lattice *lattice) {
    return lattice->axes[0].count * lattice->axes[1].count * lattice->axes[2].count;
}

static inline Index lattice_lines(const Lattice *lattice) {
    return lattice->axes[1].count * lattice->axes[2].count;
}

/* Which axes to coarsen, as bits: those that can be, and whose spacing is near the smallest. A
 * point smoother leaves the error rough along the others. */
unsigned lattice_choose_axes(const Lattice *lattice);

LatticeStep lattice_coarsen(const Lattice *fine, unsigned axes);

/* The low (side 0) or high (side 1) parent of the fine unknown at this position along an axis, as
 * a position among the coarse unknowns: -1 or their count if it is a fixed vertex. */
static inline Index lattice_parent(const LatticeStep *step, int axis, Index position, int side) {
    const Axis *const fine = &step->fine.axes[axis];
    const Axis *const coarse = &step->coarse.axes[axis];
    if (coarse->cells == fine->cells) {
        return position;
    }
    const Index vertex = position + fine->first;
    const int up = vertex == fine->cells ? 1 : side ^ (axis == 1 && step->fine.mirrored);
    return (vertex + up) / 2 - coarse->first;
}

/* The coarse line along x that holds these parents of a fine line, or NO_INDEX if it is fixed. */
Index lattice_parent_line(const LatticeStep *step, Index line, int side);

enum { MAX_CHILD_LINES = 4 };

/* The fine lines whose parents on this side lie in a coarse line; returns how many. */
int lattice_child_lines(const LatticeStep *step, Index line, int side,
                        Index children[MAX_CHILD_LINES]);

/* The step's prolongation as a matrix. */
Status lattice_prolongation(Pool *pool, const LatticeStep *step, Csr *prolongation, Error *error);

struct Stencil;

/* P' A P on a compact lattice. Every diagonal entry must be stored. A `stencil` of the same matrix,
 * unless NULL, spares the search for lines that repeat. */
Status lattice_galerkin(Pool *pool, const LatticeStep *step, const Csr *matrix,
                        const struct Stencil *stencil, Csr *coarse, Error *error);

#endif
