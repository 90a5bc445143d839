/* The one multigrid cycle. */
#ifndef CAIRN_MULTILEVEL_CYCLE_H
#define CAIRN_MULTILEVEL_CYCLE_H

#include "multilevel/hierarchy.h"

/* Finishes the hierarchy, and makes one cycle on it the preconditioner. */
Status cycle_create(Hierarchy *hierarchy, Preconditioner *preconditioner, Error *error);

/* x = B b for the part of a cycle from this level down; `cycle` is the inverse made above. */
void cycle_apply_from(const Operator *cycle, int depth, const double *b, double *x);

/* A V-cycle on the levels from `first` down to `last`, on which `below` solves. It shares the
 * hierarchy's vectors on those levels. */
Status cycle_create_part(Pool *pool, const Hierarchy *hierarchy, int first, int last,
                         const Operator *below, Operator *inverse, Error *error);

/* Whether the preconditioner is a cycle and nothing more. */
bool cycle_is_all_of(const Preconditioner *preconditioner);

#endif
