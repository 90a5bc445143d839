/* Adding levels to a hierarchy on several ranks. See system/distribution.h. */
#ifndef CAIRN_PARALLEL_SHARED_LEVELS_H
#define CAIRN_PARALLEL_SHARED_LEVELS_H

#include "multilevel/hierarchy.h"
#include "parallel/thin.h"
#include "system/distribution.h"

/* Whether a level is so small that sharing it costs more in messages than it saves in work. */
bool levels_gather_at(const Team *team, double unknowns);

Status levels_add(Hierarchy *hierarchy, const Coarsening *coarsening, Error *error);

Status levels_add_ghost_rows(Pool *pool, const System *system, bool may_move,
                             Coarsening *coarsening, Error *error);

/* Adds the level of a whole prolongation. */
Status levels_add_block(Hierarchy *hierarchy, const RowBlock *prolongation, Error *error);

typedef struct {
    Transfer own;
    const Border *border;
} SharedTransfer;

/* Gives the transfer its border, in the hierarchy's pool. */
Status levels_share_transfer(Hierarchy *hierarchy, const SomeRows *prolongation,
                             SharedTransfer *transfer, Error *error);

/* Adds a level, given the Galerkin product of the own blocks and the terms that it lacks. */
Status levels_complete(Hierarchy *hierarchy, const SharedTransfer *transfer, const Csr *own_product,
                       const RowBlock *lacking, int block_size, Error *error);

#endif
