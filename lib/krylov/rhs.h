/* The right-hand side as an iteration needs it. */
#ifndef CAIRN_KRYLOV_RHS_H
#define CAIRN_KRYLOV_RHS_H

#include "system/bare/plain_form.h"

typedef struct {
    const double *load;   /* b of the system that is iterated on */
    const double *values; /* load / scale, balanced on each floating body */
    double scale;         /* a power of two that keeps squares from overflow and underflow */
    double norm;
    double imbalance; /* the largest share of the load on a floating body that was removed */

    double *balanced; /* the values, if the system is singular */
    double *amounts;  /* workspace: one for each null vector */
    double allowed;   /* the largest imbalance that is no error */
} Rhs;

/* For the system itself, or for `form` if that is not NULL. Fails if the matrix is singular and b
 * is not in its range, as far as that can be told yet. */
Status rhs_prepare(Pool *pool, const System *given, const PlainForm *form, Rhs *rhs, Error *error);

/* With a lopsided null space, the imbalance shows as the part of a residual that no iteration
 * reduces. This takes that part off both the residual and the values. */
void rhs_rebalance(const System *system, const Rhs *rhs, double *residual);

/* Measures all that has been taken off, and fails if that is too much. `defect` is NULL, or the
 * rounding of the diagonal, which acts on x as a load. */
Status rhs_check_balance(const System *system, const double *defect, const double *x, Rhs *rhs,
                         Error *error);

/* The power of two by which a vector's largest entry comes to lie in [1, 2); 1 if all are zero. */
double scale_of_vector(const System *system, const double *values);

#endif
