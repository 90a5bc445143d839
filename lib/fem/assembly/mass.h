#ifndef CAIRN_FEM_ASSEMBLY_MASS_H
#define CAIRN_FEM_ASSEMBLY_MASS_H

#include "fem/space/space.h"

/* The integral of u v on the unknowns of the space: what rho = 1 adds to its matrix. */
Status assemble_mass(Pool *pool, const Space *space, Csr *matrix, Error *error);

#endif
