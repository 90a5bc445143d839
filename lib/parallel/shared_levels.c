#include "parallel/shared_levels.h"

#include "core/machine.h"
#include "parallel/crossing.h"
#include "parallel/halo.h"
#include "parallel/ranks.h"

/* Below this many unknowns for each rank that has any, so many ranks merge into one. */
enum { FEWEST_ROWS = 250, MERGED_RANKS = 8 };

enum { LARGEST_GATHERED_LEVEL = 4000 };

bool levels_gather_at(const Team *team, double unknowns) {
    return unknowns <= MIN(LARGEST_GATHERED_LEVEL, 2.0 * FEWEST_ROWS * team->count);
}

static void gather(void *state, const double *fine, double *coarse) {
    const SharedTransfer *const transfer = state;
    transfer->own.gather(transfer->own.state, fine, coarse);
    border_add_transposed(transfer->border, fine, coarse);
}

static void spread(void *state, const double *coarse, double *fine) {
    const SharedTransfer *const transfer = state;
    transfer->own.spread(transfer->own.state, coarse, fine);
    border_add(transfer->border, coarse, fine);
}

Status levels_share_transfer(Hierarchy *hierarchy, const SomeRows *prolongation,
                             SharedTransfer *transfer, Error *error) {
    return border_create_on_rows(hierarchy->setup.pool, system_team(&hierarchy->coarsest),
                                 &prolongation->block, prolongation->rows, &transfer->border,
                                 error);
}

/* `coarse_pool` owns the own part of `matrix`. */
static Status add_finished(Hierarchy *hierarchy, const SharedTransfer *given, Pool *coarse_pool,
                           const RowBlock *matrix, int block_size, Error *error) {
    Pool *const pool = hierarchy->setup.pool;
    SharedTransfer *shared = NULL;
    ALLOCATE(pool, shared, 1);
    *shared = *given;
    System coarse = {.matrix = matrix->own, .block_size = block_size};
    TRY(border_create(pool, system_team(&hierarchy->coarsest), matrix, &coarse.border, error));
    const Transfer transfer = {shared, gather, spread, .bytes = shared->own.bytes};
    return hierarchy_add_level(hierarchy, &transfer, coarse_pool, coarse, error);
}

Status levels_complete(Hierarchy *hierarchy, const SharedTransfer *transfer, const Csr *own_product,
                       const RowBlock *lacking, int block_size, Error *error) {
    SCRATCH_POOL(coarse_pool);
    RowBlock matrix = *lacking;
    TRY(crossing_add(&coarse_pool, own_product, &lacking->own, &matrix.own, error));
    return add_finished(hierarchy, transfer, &coarse_pool, &matrix, block_size, error);
}

/* `matrix` is the coarse one, or NULL for the Galerkin product. */
static Status add_blocks(Hierarchy *hierarchy, const RowBlock *prolongation, const RowBlock *matrix,
                         int block_size, Error *error) {
    SCRATCH_POOL(coarse_pool);
    const Coarsening own = {prolongation->own, matrix != NULL ? matrix->own : (Csr){0},
                            .block_size = block_size};
    const SomeRows all = {*prolongation, NULL};
    SharedTransfer transfer;
    Csr product;
    TRY(hierarchy_coarsen_own(hierarchy, &own, &transfer.own, &coarse_pool, &product, error));
    TRY(levels_share_transfer(hierarchy, &all, &transfer, error));
    const SplitLegs *const split = &hierarchy->levels[hierarchy->count - 1].split;
    if (split->down != NULL) {
        TRY(split_level_share(hierarchy->setup.pool, &hierarchy->coarsest, &prolongation->own,
                              transfer.border, split, error));
    }
    if (matrix == NULL) {
        RowBlock lacking;
        TRY(crossing_terms(&coarse_pool, &hierarchy->coarsest, &all, &lacking, error));
        if (hierarchy->count == 1) {
            machine_return_free_heap(); /* hypre's largest workspace would stay resident */
        }
        return levels_complete(hierarchy, &transfer, &product, &lacking, block_size, error);
    }
    RowBlock copy = *matrix;
    copy.own = product;
    return add_finished(hierarchy, &transfer, &coarse_pool, &copy, block_size, error);
}

Status levels_add_block(Hierarchy *hierarchy, const RowBlock *prolongation, Error *error) {
    return add_blocks(hierarchy, prolongation, NULL, 1, error);
}

Status levels_add(Hierarchy *hierarchy, const Coarsening *coarsening, Error *error) {
    SCRATCH_POOL(scratch);
    const System *const system = &hierarchy->coarsest;
    const Csr *const seen = &coarsening->prolongation;
    Numbering rows;
    Numbering columns;
    if (coarsening->columns != NULL) {
        columns = *coarsening->columns;
    } else {
        TRY(team_check(system_team(system), error));
        TRY(numbering_in_order(&scratch, team_share(system_team(system), seen->columns),
                               seen->columns, &columns, error));
    }
    if (coarsening->rows != NULL) {
        rows = *coarsening->rows;
    } else {
        TRY(numbering_in_order(&scratch, system_share(system), seen->rows, &rows, error));
    }
    RowBlock prolongation;
    RowBlock matrix;
    const bool galerkin = coarsening->matrix.row_start == NULL;
    TRY(row_block_from_seen(&scratch, seen, &rows, &columns, &prolongation, error));
    if (!galerkin) {
        TRY(row_block_from_seen(&scratch, &coarsening->matrix, &columns, &columns, &matrix, error));
    }
    return add_blocks(hierarchy, &prolongation, galerkin ? NULL : &matrix,
                      MAX(1, coarsening->block_size), error);
}

/* Consecutive ranks hand their unknowns to the first of them. No number changes, so the products
 * and the halo exchange do the moving. */
static Status merge_shares(Team *team, Share *share, Error *error) {
    const double active = team_sum(team, share->count > 0);
    Offset group = 1;
    if (levels_gather_at(team, (double)share->total)) {
        group = team->count;
    } else if ((double)share->total < FEWEST_ROWS * active) {
        group = MERGED_RANKS * (Offset)(team->count / active);
    }
    if (group == 1) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    const Index groups = (Index)((team->count + group - 1) / group);
    double *counts = NULL;
    ALLOCATE_ZEROED(&scratch, counts, groups);
    TRY(team_check(team, error));
    counts[team->rank / group] = share->count;
    team_reduce(team, REDUCE_SUM, groups, counts);
    *share = team_share(team, team->rank % group == 0 ? (Index)counts[team->rank / group] : 0);
    return CAIRN_OK;
}

Status levels_add_ghost_rows(Pool *pool, const System *system, bool may_move,
                             Coarsening *coarsening, Error *error) {
    SCRATCH_POOL(scratch);
    Team *const team = system_team(system);
    Numbering *columns = NULL;
    ALLOCATE(pool, columns, 1);
    TRY(team_check(team, error));
    const RowBlock own = {.rows = system_share(system),
                          .columns = team_share(team, coarsening->prolongation.columns),
                          .own = coarsening->prolongation};
    Share share = own.columns;
    if (may_move) {
        TRY(merge_shares(team, &share, error));
    }
    GlobalRows rows;
    TRY(border_fetch_rows(&scratch, system->border, &own, &rows, error));
    coarsening->columns = columns;
    return global_rows_to_seen(pool, &rows, share, &coarsening->prolongation, columns, error);
}
