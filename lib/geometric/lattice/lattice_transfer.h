/* Transfers on a lattice, one line along x at a time. */
#ifndef CAIRN_GEOMETRIC_LATTICE_LATTICE_TRANSFER_H
#define CAIRN_GEOMETRIC_LATTICE_LATTICE_TRANSFER_H

#include "core/threads.h"
#include "geometric/lattice/lattice.h"

typedef struct {
    Index child;
    Index parent;
} Kinship;

/* How a fine line along x lies in the coarse ones. If x is halved, most of it is pairs of an even
 * and an odd vertex, all of whose parents are unknowns. The positions at its ends are listed. */
typedef struct {
    Index length;
    Index coarse_length;
    bool halves;
    Index first; /* of the pairs */
    Index pairs;
    int end_count[2]; /* for each side */
    Kinship ends[2][4];
} LinePlan;

typedef struct {
    int count;
    LatticeStep steps[3];
    LinePlan plans[3];
    Index (*parents[3])[2]; /* lattice_parent_line, for each fine line of each step */
    double *between[2];     /* the vectors between consecutive steps */
    double *zeros;          /* stands for a line of fixed vertices */
    LineTransfer lines;     /* takes the first step so, and the others whole */
} LatticeTransfer;

/* The product of up to three steps, finest first, applied as stencils. The transfer's state is a
 * LatticeTransfer. */
Status lattice_transfer(Pool *pool, const LatticeStep *steps, int count, Transfer *transfer,
                        Error *error);

#endif
