/* A polytopal space on several ranks. Each has the whole of it, and keeps the rows of one range of
 * polytopes; so the iteration is shared, but not the assembly. */
#ifndef CAIRN_PARALLEL_POLYTOPE_SYSTEM_H
#define CAIRN_PARALLEL_POLYTOPE_SYSTEM_H

#include "parallel/ranks.h"
#include "system/system.h"

/* Collective. */
Status system_from_polytopes(Pool *pool, const Ranks *ranks, const Space *space, System *system,
                             Error *error);

#endif
