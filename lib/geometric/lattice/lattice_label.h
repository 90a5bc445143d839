/* What a level on a lattice tells of itself. */
#ifndef CAIRN_GEOMETRIC_LATTICE_LATTICE_LABEL_H
#define CAIRN_GEOMETRIC_LATTICE_LATTICE_LABEL_H

#include "geometric/lattice/lattice_transfer.h"
#include "multilevel/hierarchy.h"

/* As hierarchy_label. A setup that keeps its levels gets the transfer as a matrix too. */
Status lattice_label(Hierarchy *hierarchy, const LatticeTransfer *transfer, Error *error);

#endif
