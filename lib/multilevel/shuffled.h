/* Sweeps that visit the cells of a DG space, or else the unknowns, in a seeded random order. They
 * show what a method owes to the numbering, and stand in for one that is not known. */
#ifndef CAIRN_MULTILEVEL_SHUFFLED_H
#define CAIRN_MULTILEVEL_SHUFFLED_H

#include "multilevel/smoother.h"

/* As smoother_create, to which a seed of 0 leaves the order. */
Status smoother_create_shuffled(Pool *pool, const System *system, SmootherRule rule, int seed,
                                Smoother *smoother, Error *error);

#endif
