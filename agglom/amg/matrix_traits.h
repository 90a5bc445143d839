/* What a small sample of its rows tells about a matrix. */
#ifndef CAIRN_AGGLOM_AMG_MATRIX_TRAITS_H
#define CAIRN_AGGLOM_AMG_MATRIX_TRAITS_H

#include "system/system.h"

/* Whether the matrix looks like one of linear elements in 3D, where plain aggregates would leave
 * the second level nearly as full as the first. Two steps from a row then reach over 3.2 times as
 * many rows as one step does; in 2D they reach under 2.8 times as many. */
bool matrix_fills_quickly(const Csr *matrix);

/* Above these, a matrix is taken to be convective, its convection to be stabilised rather than
 * upwinded, and its mesh to have slivers. */
#define CONVECTIVE_SKEW 0.1
#define STABILISED_POSITIVE 0.03
#define SLIVER_SHARE 0.015

/* Means over the rows of all ranks. */
typedef struct {
    double length;
    double fills_quickly;
    double skew;         /* the share of a row that differs from its column, as with convection */
    double positive;     /* the positive entries beside the diagonal, over the diagonal */
    double has_positive; /* the share of the rows in which those matter */
    double has_sliver;   /* in which one of them rivals both its diagonal entries */
    double is_pushed;    /* whose sum is negative, which constants of low energy would rule out */
} MatrixTraits;

/* `seen` is the system's border_seen_matrix, or that rescaled. Collective. */
MatrixTraits matrix_traits(const System *system, const Csr *seen);

#endif
