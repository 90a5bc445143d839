/* The levels of a box, added to a hierarchy. */
#ifndef CAIRN_GEOMETRIC_LATTICE_LATTICE_LEVELS_H
#define CAIRN_GEOMETRIC_LATTICE_LATTICE_LEVELS_H

#include "geometric/lattice/lattice.h"
#include "multilevel/hierarchy.h"

/* False unless the unknowns of the space are the vertices of a box, less whole sides. */
bool lattice_of_space(const Space *space, Lattice *lattice);

/* Coarsens the hierarchy's coarsest level, whose unknowns form this lattice, as far as wanted. */
Status lattice_add_levels(Hierarchy *hierarchy, const Lattice *finest, Error *error);

/* Replaces the spacings by those that the matrix feels, h / sqrt(kappa) along each axis. `own` is
 * the rank's part of the lattice. Collective. */
void lattice_weigh_spacings(const System *system, const Lattice *own, Lattice *lattice);

/* As hierarchy_coarsen_own, along these axes; replaces the lattice by the coarse one.
 * The stencil is as for lattice_galerkin. */
Status lattice_coarsen_own(const Hierarchy *hierarchy, unsigned axes, const struct Stencil *stencil,
                           Lattice *lattice, Transfer *transfer, Pool *coarse_pool, Csr *coarse,
                           Error *error);

#endif
