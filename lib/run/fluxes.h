/* The flux through each boundary, and the conductivity that follows from it. */
#ifndef CAIRN_RUN_FLUXES_H
#define CAIRN_RUN_FLUXES_H

#include "system/system.h"

typedef struct {
    TextList names; /* a name comes once for each of its patches */
    double *values;
    double error;        /* roughly what the tolerance and rounding may have left in one of them */
    double conductivity; /* NAN unless a box is driven between two opposite sides */
} Fluxes;

/* For a system that has a space, and an x with this field energy. Collective. */
Status fluxes_find(Pool *pool, const System *system, const double *x, double field_energy,
                   Fluxes *fluxes, Error *error);

#endif
