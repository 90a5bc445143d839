/* The continuous space cut along the jumps of kappa. */
#ifndef CAIRN_FEM_SPACE_SPLIT_SPACE_H
#define CAIRN_FEM_SPACE_SPLIT_SPACE_H

#include "fem/space/space.h"

/* Replaces the nodes of a continuous space on simplices by those of the split space. */
Status split_nodes(Pool *pool, Space *space, Error *error);

#endif
