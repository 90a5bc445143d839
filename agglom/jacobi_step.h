/* Smoothing of a tentative prolongation with any entries: P = (I - step D^-1 A) P0. */
#ifndef CAIRN_AGGLOM_JACOBI_STEP_H
#define CAIRN_AGGLOM_JACOBI_STEP_H

#include "linalg/csr.h"

/* Estimates the largest eigenvalue of D^-1 A from below, for a symmetric A. */
Status jacobi_radius(const Csr *matrix, double *radius, Error *error);

/* Rows for which `is_fixed` holds are copied; it may be NULL. */
Status jacobi_step(Pool *pool, const Csr *matrix, double step, const bool *is_fixed,
                   const Csr *tentative, Csr *prolongation, Error *error);

#endif
