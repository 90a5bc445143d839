/* How far the mesh levels follow the coefficient. */
#ifndef CAIRN_GEOMETRIC_RESOLVED_LEVELS_H
#define CAIRN_GEOMETRIC_RESOLVED_LEVELS_H

#include "system/system.h"

/* How often the mesh can be coarsened while kappa varies little within each cell, or MAX_LEVELS if
 * that holds on every level. A box goes on below its own size. Needs a space. Collective. */
Status resolved_coarsenings(const System *system, int *steps, Error *error);

#endif
