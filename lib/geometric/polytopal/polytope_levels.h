/* Multigrid for DG on nested agglomerates, with the same polynomials on every level. */
#ifndef CAIRN_GEOMETRIC_POLYTOPAL_POLYTOPE_LEVELS_H
#define CAIRN_GEOMETRIC_POLYTOPAL_POLYTOPE_LEVELS_H

#include "geometric/geometric.h"

/* Adds all levels below the finest, which has a DG space. Each has its own penalties, unless the
 * settings ask for Galerkin products; the penalties that those inherit grow from level to level. */
Status polytope_levels_add(Hierarchy *hierarchy, GeometricSettings *settings, Error *error);

/* Adds one level, of the constants on the polytopes of the coarsest. */
Status polytope_constants_add(Hierarchy *hierarchy, Error *error);

#endif
