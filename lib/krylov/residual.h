/* The true residual of an answer. */
#ifndef CAIRN_KRYLOV_RESIDUAL_H
#define CAIRN_KRYLOV_RESIDUAL_H

#include "krylov/rhs.h"

#include <float.h>

/* The share of |A| |x| + |b| that rounding leaves in a row of b - A x. */
#define ROW_NOISE (4 * DBL_EPSILON)

typedef struct {
    double norm;          /* of b - A x */
    double drift;         /* the norm of its difference from the residual that it replaced */
    double magnitude;     /* the norm of |A| |x| + |b| */
    double energy;        /* b . x */
    double against_load;  /* the root mean square of r_i / b_i; infinite if b has both signs */
    double against_links; /* |r| / |x|, over the sum of the links of the softest row */
} TrueResidual;

/* Overwrites r with b - A x, all in one pass over the matrix. The last two measures leave out what
 * is rounding noise in its row. */
TrueResidual residual_recompute(const System *system, const double *b, const double *x, double *r);

/* What a record tells of an answer. */
typedef struct {
    double residual;
    double backward_error;
    double energy;
} Accuracy;

/* That of the given system, for an iterate y of its plain form. */
Status residual_of_given(const System *given, const PlainForm *form, const Rhs *rhs,
                         const double *y, Accuracy *accuracy, Error *error);

#endif
