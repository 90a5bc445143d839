/* Boundary data. */
#ifndef CAIRN_FEM_ASSEMBLY_BOUNDARY_H
#define CAIRN_FEM_ASSEMBLY_BOUNDARY_H

#include "fem/space/space.h"

/* Whether the space eliminates nodes whose values may not be 0. */
bool boundary_has_node_values(const Space *space);

/* A value for each node: the Dirichlet data where it is eliminated, and 0 elsewhere. Gives NULL if
 * all would be 0. */
Status boundary_node_values(Pool *pool, const Space *space, double **values, Error *error);

/* Adds what the Neumann and Dirichlet data contribute to the right-hand side. */
Status boundary_add_load(const Space *space, double *rhs, Error *error);

#endif
