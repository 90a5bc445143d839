/* The null space of a system on several ranks: the constants on each body that nothing holds. */
#ifndef CAIRN_PARALLEL_FLOATING_H
#define CAIRN_PARALLEL_FLOATING_H

#include "system/system.h"

/* A body is held if any rank marks one of its rows. Collective. */
Status floating_bodies_find(Pool *pool, const System *system, const bool *held,
                            NullSpace *null_space, Error *error);

#endif
