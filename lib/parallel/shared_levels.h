/* Adding levels to a hierarchy on several ranks. See system/distribution.h. */
#ifndef CAIRN_PARALLEL_SHARED_LEVELS_H
#define CAIRN_PARALLEL_SHARED_LEVELS_H

#include "parallel/thin.h"
#include "system/distribution.h"

/* Whether a level is so small that sharing it costs more in messages than it saves in work. */
bool levels_gather_at(const Team *team, double unknowns);

Status levels_add(Hierarchy *hierarchy, const Coarsening *coarsening, Error *error);

Status levels_add_ghost_rows(Pool *pool, const System *system, bool may_move,
                             Coarsening *coarsening, Error *error);

/* Adds the level of a whole prolongation. */
Status levels_add_block(Hierarchy *hierarchy, const RowBlock *prolongation, Error *error);

/* Adds a level whose own transfer and own Galerkin product are made. The prolongation needs only
 * the rows that have a foreign entry, in it or in the matrix, and their neighbours. */
Status levels_complete(Hierarchy *hierarchy, const SomeRows *prolongation, const Transfer *own,
                       const Csr *own_product, int block_size, Error *error);

/* Adds a level whose matrix is made too. `border` is that of the prolongation, in the hierarchy's
 * pool, and `coarse_pool` owns the own part of `matrix`. */
Status levels_add_finished(Hierarchy *hierarchy, const Border *border, const Transfer *own,
                           Pool *coarse_pool, const RowBlock *matrix, int block_size, Error *error);

#endif
