/* The physical energy of a solution, by the cheapest way that is accurate. */
#ifndef CAIRN_RUN_FIELD_ENERGY_H
#define CAIRN_RUN_FIELD_ENERGY_H

#include "system/system.h"

/* As solution_energy, for a system that has a space. Collective. */
Status field_energy(const System *system, const double *x, double *energy, Error *error);

#endif
