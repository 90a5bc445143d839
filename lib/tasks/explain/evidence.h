/* What the cells, or the rows of a bare matrix, are like where the slowest error lives. */
#ifndef CAIRN_TASKS_EXPLAIN_EVIDENCE_H
#define CAIRN_TASKS_EXPLAIN_EVIDENCE_H

#include "tasks/explain/error_place.h"

/* Of the unknowns at which some ratio is large. */
typedef struct {
    double error_share;
    double unknown_share;
    double ratio; /* its geometric mean there, weighted by the error */
} Sign;

typedef struct {
    Sign
        anisotropy; /* of kappa's eigenvalues; in a row, of the two largest couplings to the next */

    /* On a mesh. */
    Sign thinness; /* a cell's length over its width; 1 for a square or a regular simplex */

    /* In a bare matrix. */
    Sign jump;       /* a diagonal entry over that of a neighbour */
    Sign wrong_sign; /* a row's absolute sum over twice its diagonal entry; 1 in an M-matrix */
    Sign skew;       /* the skew part of a row's couplings over their symmetric part */
} Evidence;

Status evidence_gather(const ErrorPlace *place, Evidence *evidence, Error *error);

#endif
