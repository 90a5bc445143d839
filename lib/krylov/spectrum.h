/* The extreme eigenvalues of B A, for a symmetric positive definite matrix and preconditioner. */
#ifndef CAIRN_KRYLOV_SPECTRUM_H
#define CAIRN_KRYLOV_SPECTRUM_H

#include "krylov/krylov.h"

enum { MAX_EIGENVALUES = 200 };

typedef enum { ESTIMATE_LANCZOS, ESTIMATE_CG, ESTIMATE_INVERSE } SpectrumEstimate;

/* The command-line options of the same names. */
typedef struct {
    SpectrumEstimate estimate;
    int eigenvalues; /* how many of the smallest */
    int seed;
    int max_steps;
    double eigen_tolerance;
    /* Not an option: NULL, or room for the eigenvector of B A for each of the smallest, scaled to a
     * largest entry of 1. Lanczos only. */
    double *modes;
} SpectrumOptions;

extern const Setting spectrum_settings[];

/* A null space is left out. The m-th effective condition number is largest / smallest[m]. */
typedef struct {
    int count; /* fewer than asked for if there are no more; at least 1 */
    double smallest[MAX_EIGENVALUES];
    double largest;
    int steps;
    Outcome outcome;    /* converged or max_iterations; from CG, also limited */
    const char *reason; /* NULL if converged; owned by the pool */
} Spectrum;

/* `krylov` gives the stopping rule of the estimate from CG. An indefinite matrix or preconditioner
 * fails with CAIRN_ERROR_NOT_SPD, a nonsymmetric or nonlinear one with CAIRN_ERROR_INAPPLICABLE. */
Status spectrum_compute(Pool *pool, const System *system, const Preconditioner *preconditioner,
                        const SpectrumOptions *options, const KrylovOptions *krylov,
                        Spectrum *spectrum, Error *error);

/* The same for A alone, whose smallest eigenvalues are the largest of its inverse. That takes a few
 * dozen steps at any condition number. `none` is the method of that name, `direct` an exact one. */
Status spectrum_by_inverse(const System *system, const Preconditioner *none,
                           const Preconditioner *direct, const SpectrumOptions *options,
                           Spectrum *spectrum, Error *error);

#endif
