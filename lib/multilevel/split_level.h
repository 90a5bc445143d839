/* A level in the split storage, on any number of ranks. */
#ifndef CAIRN_MULTILEVEL_SPLIT_LEVEL_H
#define CAIRN_MULTILEVEL_SPLIT_LEVEL_H

#include "linalg/split/split_cycle.h"
#include "multilevel/smoother.h"

/* Whether this storage is the faster one for a level. Collective. */
bool split_level_pays(const System *system, const Csr *prolongation, bool is_finest);

/* Factors the rank's own block, which it borrows. The smoother gets the product, but no sweeps. */
Status split_level_create(Pool *pool, const System *system, Split *split, SplitLegs *legs,
                          Smoother *smoother, Error *error);

/* Several ranks need this too. The prolongation is the rank's own block, with that border. */
Status split_level_share(Pool *pool, const System *system, const Csr *prolongation,
                         const Border *prolongation_border, const SplitLegs *legs, Error *error);

#endif
