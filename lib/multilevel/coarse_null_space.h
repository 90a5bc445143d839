/* Carries a null space down one level. Looking at the coarse matrix instead would not do: its
 * rounding errors are of the size of the fine entries, and may hide or fake a singularity. */
#ifndef CAIRN_MULTILEVEL_COARSE_NULL_SPACE_H
#define CAIRN_MULTILEVEL_COARSE_NULL_SPACE_H

#include "linalg/transfer.h"
#include "system/system.h"

/* Gives `coarse` the constants on each floating body that the transfer reproduces. A body that has
 * shrunk to one unknown, whose row is zero, gets a positive diagonal entry instead. */
Status coarse_null_space_find(Pool *pool, const System *fine, const Transfer *transfer,
                              System *coarse, Error *error);

#endif
