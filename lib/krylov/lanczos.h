/* The Lanczos recurrence for A B in the inner product of B, in a few vectors of memory. It does
 * not reorthogonalise: that only ever adds copies of converged values (Paige), which leaves the two
 * extreme ones right. The next eigenvalue is reached by locking the last one's vector and starting
 * afresh, so a multiple eigenvalue is found as often as it occurs. */
#ifndef CAIRN_KRYLOV_LANCZOS_H
#define CAIRN_KRYLOV_LANCZOS_H

#include "system/preconditioner.h"

typedef struct {
    const System *system;
    Operator matrix;
    Operator inverse;
    double *previous;
    double *current;
    double *smoothed; /* B current */
    double *next;
    double beta;     /* the length that `current` had before it was normalised */
    double *amounts; /* of the null vectors */
    int locked_count;
    double *locked; /* pairs of a vector and B times it */
} Lanczos;

Status lanczos_create(Pool *pool, const System *system, const Preconditioner *preconditioner,
                      int most_locked, Lanczos *lanczos, Error *error);

/* Starts from a random vector; the same seed repeats the same run. */
Status lanczos_start(Lanczos *lanczos, uint64_t seed, Error *error);

/* Gives the next diagonal entry of the tridiagonal matrix, and the one beside it in `beta`. */
Status lanczos_step(Lanczos *lanczos, double *alpha, Error *error);

/* Repeats a run to form the Ritz vector with these weights, and keeps later runs clear of it.
 * `value` is its Rayleigh quotient. */
Status lanczos_lock(Lanczos *lanczos, uint64_t seed, const double *weights, int steps,
                    double *value, Error *error);

/* The eigenvector of B A that goes with a locked vector, scaled to a largest entry of 1. */
void lanczos_read_mode(const Lanczos *lanczos, int number, double *mode);

#endif
