/* Glues the parts of a mesh at the points that they have in the same places. */
#ifndef CAIRN_MESH_FAULTS_MERGE_H
#define CAIRN_MESH_FAULTS_MERGE_H

#include "mesh/elements.h"
#include "mesh/point.h"

/* Makes the cells and the facets use one of each group of twins. `used` flags the points of the
 * cells, and the others of a group are taken out of it. */
Status elements_merge_points(const Point *points, Index point_count, bool *used, Elements *cells,
                             Elements *facets, Error *error);

#endif
