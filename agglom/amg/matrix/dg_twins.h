/* The continuous space inside a bare DG matrix. */
#ifndef CAIRN_AGGLOM_AMG_MATRIX_DG_TWINS_H
#define CAIRN_AGGLOM_AMG_MATRIX_DG_TWINS_H

#include "multilevel/hierarchy.h"

/* The penalty ties each unknown on a face most strongly to the one at the same point of the cell
 * beyond. This adds the level on which such twins are one unknown, if the groups that they form
 * are as small as those round the points of a mesh. */
Status twins_add_level(Hierarchy *hierarchy, int cell_size, Error *error);

#endif
