/* One pass up a hierarchy: restrict b to every level, solve on the coarsest, and on each finer
 * level improve the interpolated solution. */
#ifndef CAIRN_MULTILEVEL_CASCADE_H
#define CAIRN_MULTILEVEL_CASCADE_H

#include "multilevel/hierarchy.h"

typedef enum { IMPROVE_BY_SWEEPS, IMPROVE_BY_CG } Improvement;

/* Each level of the finished hierarchy takes as many steps as it has sweeps at this moment. */
Status cascade_create(Hierarchy *hierarchy, Improvement improvement, Operator *cascade,
                      Error *error);

/* Full multigrid: each level takes `count` cycles. `cycle` is what cycle_create made. */
Status cascade_create_with_cycles(Hierarchy *hierarchy, const Operator *cycle, int count,
                                  Operator *cascade, Error *error);

#endif
