/* Smoothed aggregation for systems: the nodes are aggregated, and each aggregate gets an unknown
 * for every vector that the coarse spaces must hold. */
#ifndef CAIRN_AGGLOM_AMG_MATRIX_NODAL_LEVELS_H
#define CAIRN_AGGLOM_AMG_MATRIX_NODAL_LEVELS_H

#include "agglom/amg/matrix/amg_settings.h"

/* Adds levels for as long as the hierarchy wants them. The nodes are those of its coarsest level.
 */
Status nodal_levels_add(Hierarchy *hierarchy, AmgSettings *settings, Nodes nodes, Error *error);

/* Lets the coarsest level be swept by blocks of this size, with zeros stored where they are
 * lacking. Does nothing unless the block kernels can take them. */
Status level_use_blocks(Hierarchy *hierarchy, int size, Error *error);

#endif
