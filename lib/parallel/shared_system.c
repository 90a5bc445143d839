#include "parallel/shared_system.h"

#include "baseline/parcsr.h"
#include "parallel/gather.h"
#include "parallel/halo.h"
#include "parallel/shared_levels.h"

static const Distribution without_mesh = {
    .add_level = levels_add,
    .add_ghost_rows = levels_add_ghost_rows,
    .create_gathered = gather_create,
};

Status shared_system_adopt(Pool *pool, const Ranks *ranks, RowBlock *block, System *system,
                           Error *error) {
    TRY(parcsr_check_size(block->rows.total, 0, error));
    TRY(border_create(pool, ranks->team, block, &system->border, error));
    csr_free(pool, &block->foreign);
    system->matrix = block->own;
    system->null_space.team = system->null_space.count > 0 ? ranks->team : NULL;
    system->distribution = &without_mesh;
    return CAIRN_OK;
}
