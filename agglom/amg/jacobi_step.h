/* Smoothing of a tentative prolongation with any entries: P = (I - step D^-1 A) P0.
 * smoothed_prolongation.h serves aggregates with one constant each, where P0 is just a label. */
#ifndef CAIRN_AGGLOM_AMG_JACOBI_STEP_H
#define CAIRN_AGGLOM_AMG_JACOBI_STEP_H

#include "agglom/partition/aggregation.h"

/* Estimates the largest eigenvalue of D^-1 A from below, for a symmetric A. */
Status jacobi_radius(const Csr *matrix, double *radius, Error *error);

typedef struct {
    double step;
    /* Couplings below this share of their row's largest are moved to the diagonal. That spares
     * fill, but suits only a matrix whose smooth vectors are locally constant. */
    double threshold;
    const bool *is_fixed; /* the rows that are only copied; or NULL */

    /* Where the matrix is like a graph Laplacian and the rows of P0 add up to 1, a row can take the
     * sparser step of smoothed aggregation: along its strong links, and truncated. */
    const bool *is_plain; /* or NULL */
    const Strength *strength;
    double plain_step;
    double truncation;
} JacobiStep;

Status jacobi_step(Pool *pool, const Csr *matrix, const JacobiStep *rule, const Csr *tentative,
                   Csr *prolongation, Error *error);

#endif
