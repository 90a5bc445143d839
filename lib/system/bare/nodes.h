/* The nodes of a bare matrix: what its entries show of them, and the null vectors that follow. */
#ifndef CAIRN_SYSTEM_BARE_NODES_H
#define CAIRN_SYSTEM_BARE_NODES_H

#include "system/system.h"

/* Fills in the sizes that the caller has left at 0. Collective, as is the next. */
Status nodes_find_evident(System *system, Error *error);

/* Replaces the null space by those combinations of the nodes' vectors that the matrix annihilates
 * on each of its bodies, if there are any. */
Status nodes_find_null_space(Pool *pool, System *system, Error *error);

#endif
