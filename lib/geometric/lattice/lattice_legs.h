/* A cycle's two legs on a lattice, each as one pass over the vectors. */
#ifndef CAIRN_GEOMETRIC_LATTICE_LATTICE_LEGS_H
#define CAIRN_GEOMETRIC_LATTICE_LATTICE_LEGS_H

#include "geometric/lattice/lattice_transfer.h"
#include "linalg/kernels/stencil.h"
#include "multilevel/hierarchy.h"

/* For one Gauss-Seidel sweep each way with a symmetric matrix. Borrows the kernel, whose state is a
 * Stencil, and the transfer. Leaves the legs all zero if the lattice is too thin for the threads.
 */
Status lattice_legs_create(Pool *pool, const Kernel *kernel, const LatticeTransfer *transfer,
                           Legs *legs, Error *error);

/* What a level with these legs has for a smoother: the product, but no sweeps. */
Smoother lattice_legs_smoother(const Legs *legs);

#endif
