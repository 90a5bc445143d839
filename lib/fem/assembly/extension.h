#ifndef CAIRN_FEM_ASSEMBLY_EXTENSION_H
#define CAIRN_FEM_ASSEMBLY_EXTENSION_H

#include "fem/space/space.h"

/* The unknowns of a function with the Dirichlet values, built from mesh level 0 up: each level
 * interpolates the last and corrects its own boundary nodes. Added to a coarse space it is as good
 * as that space with its own boundary values. Needs boundary_has_node_values. */
Status extend_dirichlet_values(Pool *pool, const Space *space, double **x, Error *error);

#endif
