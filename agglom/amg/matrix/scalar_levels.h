/* Smoothed aggregation with one unknown for each aggregate. */
#ifndef CAIRN_AGGLOM_AMG_MATRIX_SCALAR_LEVELS_H
#define CAIRN_AGGLOM_AMG_MATRIX_SCALAR_LEVELS_H

#include "agglom/amg/matrix/amg_settings.h"
#include "agglom/partition/aggregation.h"

/* Adds levels for as long as the hierarchy wants them. `candidate` is the smooth error of its
 * coarsest level, as in agglom/amg/matrix/candidate.h; NULL stands for the constants. */
Status scalar_levels_add(Hierarchy *hierarchy, AmgSettings *settings, const double *candidate,
                         Error *error);

/* Groups the rows of a rank's own block. Leaves no aggregate, and marks the hierarchy as stalled,
 * unless `width` unknowns for each would make a level that is worth having. Collective. */
Status amg_aggregate(Pool *pool, Hierarchy *hierarchy, const AmgSettings *settings, int depth,
                     const Csr *own, const Strength *strength, int width, Aggregates *aggregates,
                     Error *error);

#endif
