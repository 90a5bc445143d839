#include "parallel/brick_crossing.h"

enum { POINTS = 27, CENTRE = 13 };

typedef struct {
    double at[POINTS];
} Stencil;

/* The stencils of the coarse vertices of the brick and of one layer round it; few have one. */
typedef struct {
    Pool *pool;
    const Layout *fine;
    const Layout *coarse;
    Index *slot; /* from 1 */
    Index count;
    Offset capacity;
    Stencil *stencils;
} Sums;

static Index *slot_at(const Sums *sums, const Index position[3]) {
    Offset place = 0;
    for (int axis = 2; axis >= 0; axis--) {
        const Range own = sums->coarse->own[axis];
        place = place * (own.end - own.begin + 2) + position[axis] - own.begin + 1;
    }
    return &sums->slot[place];
}

static Status find_stencil(Sums *sums, const Index position[3], Stencil **stencil, Error *error) {
    Index *const slot = slot_at(sums, position);
    if (*slot == 0) {
        RESERVE(sums->pool, sums->stencils, sums->capacity, sums->count + 1);
        sums->stencils[sums->count] = (Stencil){0};
        *slot = ++sums->count;
    }
    *stencil = &sums->stencils[*slot - 1];
    return CAIRN_OK;
}

static Status add_entry(Sums *sums, const Parents *of_row, const Index column[3], double value,
                        Error *error) {
    Parents of_column;
    layout_parents(sums->fine, sums->coarse, column, &of_column);
    const bool is_own = layout_owns(sums->fine, column);
    for (int m = 0; m < of_row->count; m++) {
        const Parent *const from = &of_row->items[m];
        for (int n = 0; n < of_column.count; n++) {
            const Parent *const to = &of_column.items[n];
            if (!(is_own && from->is_own && to->is_own)) {
                Stencil *stencil = NULL;
                TRY(find_stencil(sums, from->position, &stencil, error));
                const int place = CENTRE + (to->position[0] - from->position[0]) +
                                  3 * (to->position[1] - from->position[1]) +
                                  9 * (to->position[2] - from->position[2]);
                stencil->at[place] += from->weight * value * to->weight;
            }
        }
    }
    return CAIRN_OK;
}

static Status add_row(Sums *sums, const System *system, Index row, Error *error) {
    const RowBlock block = system_rows(system);
    Index position[3];
    Parents parents;
    layout_own_position(sums->fine, row, position);
    layout_parents(sums->fine, sums->coarse, position, &parents);
    for (Offset k = block.own.row_start[row]; k < block.own.row_start[row + 1]; k++) {
        layout_own_position(sums->fine, block.own.column[k], position);
        TRY(add_entry(sums, &parents, position, block.own.value[k], error));
    }
    for (Offset k = block.foreign.row_start[row]; k < block.foreign.row_start[row + 1]; k++) {
        layout_position(sums->fine, block.ghosts[block.foreign.column[k]], position);
        TRY(add_entry(sums, &parents, position, block.foreign.value[k], error));
    }
    return CAIRN_OK;
}

/* Adds the stencils of the ghosts to those of their owners, which lie in the skin. */
static Status send_to_owners(Sums *sums, const Border *transfer, Skin skin, Error *error) {
    SCRATCH_POOL(scratch);
    const Index ghosts = transfer->block.foreign.columns;
    Index *slots = NULL; /* of the ghosts, and then of the skin */
    double *received = NULL;
    ALLOCATE(&scratch, slots, ghosts + skin.count);
    ALLOCATE_ZEROED(&scratch, received, layout_share(sums->coarse).count);
    for (Index k = 0; k < ghosts + skin.count; k++) {
        Index position[3];
        Stencil *stencil = NULL;
        if (k < ghosts) {
            layout_position(sums->coarse, transfer->block.ghosts[k], position);
        } else {
            layout_own_position(sums->coarse, skin.rows[k - ghosts], position);
        }
        TRY(find_stencil(sums, position, &stencil, error));
        slots[k] = (Index)(stencil - sums->stencils);
    }
    TRY(team_check(transfer->team, error));
    for (int place = 0; place < POINTS; place++) {
        for (Index k = 0; k < ghosts; k++) {
            transfer->values[k] = sums->stencils[slots[k]].at[place];
        }
        transfer->send_back(transfer, received);
        for (Index k = 0; k < skin.count; k++) {
            sums->stencils[slots[ghosts + k]].at[place] += received[skin.rows[k]];
            received[skin.rows[k]] = 0;
        }
    }
    return CAIRN_OK;
}

/* Returns where the row ends. */
static Offset append_stencil(const Sums *sums, Index row, const GlobalRows *rows, Offset filled) {
    Index centre[3];
    layout_own_position(sums->coarse, row, centre);
    const Stencil *const stencil = &sums->stencils[*slot_at(sums, centre) - 1];
    for (int place = 0; place < POINTS; place++) {
        if (stencil->at[place] != 0) {
            const Index position[3] = {centre[0] + place % 3 - 1, centre[1] + place / 3 % 3 - 1,
                                       centre[2] + place / 9 - 1};
            rows->column[filled] = layout_number(sums->coarse, position);
            rows->value[filled++] = stencil->at[place];
        }
    }
    return filled;
}

Status brick_crossing(Pool *pool, const System *system, const Layout *fine, const Layout *coarse,
                      const SomeRows *prolongation, const Border *transfer, RowBlock *lacking,
                      Error *error) {
    SCRATCH_POOL(scratch);
    Sums sums = {.pool = &scratch, .fine = fine, .coarse = coarse};
    Offset vertices = 1;
    for (int axis = 0; axis < 3; axis++) {
        vertices *= coarse->own[axis].end - coarse->own[axis].begin + 2;
    }
    ALLOCATE_ZEROED(&scratch, sums.slot, vertices);
    for (Index k = 0; k < prolongation->block.rows.count; k++) {
        TRY(add_row(&sums, system, prolongation->rows[k], error));
    }
    Skin skin;
    TRY(layout_skin(&scratch, coarse, &skin, error));
    TRY(send_to_owners(&sums, transfer, skin, error));

    const Share share = layout_share(coarse);
    GlobalRows rows;
    TRY(global_rows_allocate(&scratch, share.count, (Offset)skin.count * POINTS, &rows, error));
    for (Index row = 0, k = 0; row < share.count; row++) {
        const bool is_in_skin = k < skin.count && skin.rows[k] == row;
        rows.row_start[row + 1] = is_in_skin
                                      ? append_stencil(&sums, row, &rows, rows.row_start[row])
                                      : rows.row_start[row];
        k += is_in_skin;
    }
    return row_block_from_global(pool, &rows, share, share, lacking, error);
}
