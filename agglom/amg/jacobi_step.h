/* Smoothing of a tentative prolongation with any entries: P = (I - step D^-1 A) P0.
 * smoothed_prolongation.h serves aggregates with one constant each, where P0 is just a label and
 * rows can be truncated and rescaled; neither holds for modes. */
#ifndef CAIRN_AGGLOM_AMG_JACOBI_STEP_H
#define CAIRN_AGGLOM_AMG_JACOBI_STEP_H

#include "linalg/csr.h"

/* Estimates the largest eigenvalue of D^-1 A from below, for a symmetric A. */
Status jacobi_radius(const Csr *matrix, double *radius, Error *error);

typedef struct {
    double step;
    /* Couplings below this share of their row's largest are moved to the diagonal. That spares
     * fill, but suits only a matrix whose smooth vectors are locally constant. */
    double threshold;
    const bool *is_fixed; /* the rows that are only copied; or NULL */
} JacobiStep;
Status jacobi_step(Pool *pool, const Csr *matrix, const JacobiStep *rule, const Csr *tentative,
                   Csr *prolongation, Error *error);

#endif
