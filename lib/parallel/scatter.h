/* Dealing out a bare system that rank 0 holds. */
#ifndef CAIRN_PARALLEL_SCATTER_H
#define CAIRN_PARALLEL_SCATTER_H

#include "parallel/ranks.h"
#include "system/system.h"

/* `whole` counts on rank 0 only, and need not have been examined. Its nodes are reordered, so that
 * those of a rank hang together; `origins` gets the row of `whole` for each own one. Collective. */
Status scatter_system(Pool *pool, const Ranks *ranks, const System *whole, System *system,
                      const double **origins, Error *error);

/* The vector in the order of the whole system, on rank 0. Collective. */
Status scatter_undo(const System *system, const double *origins, const double *own, double *whole,
                    Error *error);

#endif
