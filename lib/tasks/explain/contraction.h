/* How fast a preconditioner alone reduces the error, and which error it reduces least. */
#ifndef CAIRN_TASKS_EXPLAIN_CONTRACTION_H
#define CAIRN_TASKS_EXPLAIN_CONTRACTION_H

#include "system/preconditioner.h"

/* Estimates from inside the spectrum: the true factor and condition number are no smaller. */
typedef struct {
    double factor; /* the spectral radius of I - B A */
    /* Of B A, if that is symmetric; otherwise NaN. */
    double smallest;
    double largest;
    int isolated; /* so many eigenvalues lie far below a well conditioned rest, */
    double rest;  /* which begins here */
} Contraction;

/* Takes as few steps as the factor needs. */
Status contraction_measure(const System *system, const Preconditioner *preconditioner,
                           Contraction *contraction, Error *error);

/* Takes this many steps, and leaves the slowest error in `mode`, with a largest entry of 1. */
Status contraction_examine(const System *system, const Preconditioner *preconditioner, int steps,
                           Contraction *contraction, double *mode, Error *error);

#endif
