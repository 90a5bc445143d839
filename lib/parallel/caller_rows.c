#include "parallel/caller_rows.h"

#include "parallel/shared_system.h"

Status system_from_row_block(Pool *pool, const Ranks *ranks, RowBlock *block, const double *rhs,
                             Nodes nodes, System *system, Error *error) {
    *system = (System){.rhs = rhs, .block_size = 1, .nodes = nodes};
    TRY(shared_system_adopt(pool, ranks, block, system, error));
    return system_examine(pool, system, error);
}
