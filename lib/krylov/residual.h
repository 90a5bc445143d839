/* The right-hand side as an iteration needs it, and the true residual of an answer. */
#ifndef CAIRN_KRYLOV_RESIDUAL_H
#define CAIRN_KRYLOV_RESIDUAL_H

#include "system/system.h"

typedef struct {
    const double *values; /* b / scale, free of the null space */
    double scale;         /* a power of two that keeps squares from overflow and underflow */
    double norm;
    double imbalance; /* the largest share of the load on a floating body that was removed */
} Rhs;

/* Fails if the system is singular and b is not in its range. */
Status rhs_prepare(Pool *pool, const System *system, Rhs *rhs, Error *error);

typedef struct {
    double norm;      /* of b - A x */
    double drift;     /* the norm of its difference from the residual that it replaced */
    double magnitude; /* the norm of |A| |x| + |b| */
    double energy;    /* b . x */
} TrueResidual;

/* Overwrites r with b - A x, all in one pass over the matrix. */
TrueResidual residual_recompute(const System *system, const double *b, const double *x, double *r);

#endif
