/* Bare systems with known answers, and short ways to run a method on a system. */
#ifndef CAIRN_TESTS_SUPPORT_SMALL_SYSTEMS_H
#define CAIRN_TESTS_SUPPORT_SMALL_SYSTEMS_H

#include "krylov/spectrum.h"

/* Five-point differences on `bodies` separate grids of side x side points. */
typedef struct {
    Index side;
    int bodies;    /* 0 means 1 */
    int floating;  /* this many bodies have no fixed boundary */
    double shift;  /* added to the diagonal */
    double wind;   /* makes the matrix nonsymmetric */
    double island; /* if not 0, the conductivity of the middle of each grid */
    double scale;  /* of matrix and right-hand side; 0 means 1 */
} GridSystem;

/* The right-hand side is A times a seeded vector, so it is compatible. */
System grid_system(Pool *pool, GridSystem grid);

Status try_method(Pool *pool, const System *system, const char *spec,
                  Preconditioner *preconditioner, Error *error);

/* Options are written as "krylov=gmres,rtol=1e-10". A solve that claims to have converged in the
 * residual norm is checked against a residual computed here. */
Status try_solve(Pool *pool, const System *system, const char *spec, const char *options,
                 KrylovResult *result, Error *error);
Status try_spectrum(Pool *pool, const System *system, const char *spec, const char *options,
                    Spectrum *spectrum, Error *error);

/* The same solve, which must converge. */
KrylovResult converged_solve(Pool *pool, const System *system, const char *spec,
                             const char *options);

/* The relative gap between (x, B y) and (B x, y) for seeded vectors. */
double asymmetry_of(Pool *pool, const Operator *inverse);

#endif
