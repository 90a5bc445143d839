/* Systems on several ranks. All of this is collective. */
#ifndef CAIRN_PARALLEL_SHARED_SYSTEM_H
#define CAIRN_PARALLEL_SHARED_SYSTEM_H

#include "parallel/ranks.h"
#include "system/system.h"

/* Gives a system that has all else its matrix. `pool` must own the block, whose foreign part is
 * used up. */
Status shared_system_adopt(Pool *pool, const Ranks *ranks, RowBlock *block, System *system,
                           Error *error);

#endif
