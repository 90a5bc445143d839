/* The cell terms of p1 on stored tetrahedra with data that are constant in each cell. */
#ifndef CAIRN_FEM_ASSEMBLY_ASSEMBLE_TETRAHEDRA_H
#define CAIRN_FEM_ASSEMBLY_ASSEMBLE_TETRAHEDRA_H

#include "fem/assembly/entry_sums.h"
#include "fem/space/space.h"

bool tetrahedra_suit(const Space *space);

/* Adds what falls in the adder's range; `rhs` may be NULL. */
Status tetrahedra_assemble(const Space *space, EntryAdder *adder, double *rhs, Error *error);

/* Whether the data are constant in each cell. Then that takes the tetrahedra of a mixed mesh too.
 */
bool tetrahedra_data_suit(const Space *space);

#endif
