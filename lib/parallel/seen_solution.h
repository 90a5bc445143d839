/* A solution as a rank needs it on its own cells, for errors and pictures. */
#ifndef CAIRN_PARALLEL_SEEN_SOLUTION_H
#define CAIRN_PARALLEL_SEEN_SOLUTION_H

#include "fem/solution.h"
#include "system/system.h"

/* Fetches the ghosts of a system on a mesh; one on a single rank is borrowed. Collective. */
Status seen_solution_create(Pool *pool, const System *system, const double *x,
                            SeenSolution *solution, Error *error);

#endif
