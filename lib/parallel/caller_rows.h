/* A bare system from rows that each rank brings along. */
#ifndef CAIRN_PARALLEL_CALLER_ROWS_H
#define CAIRN_PARALLEL_CALLER_ROWS_H

#include "parallel/ranks.h"
#include "system/system.h"

/* As system_from_matrix; `pool` must own the block, which holds whole nodes. Collective. */
Status system_from_row_block(Pool *pool, const Ranks *ranks, RowBlock *block, const double *rhs,
                             Nodes nodes, System *system, Error *error);

#endif
