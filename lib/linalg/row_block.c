#include "linalg/row_block.h"

#include <stdlib.h>

int global_index_compare(const void *a, const void *b) {
    const GlobalIndex left = *(const GlobalIndex *)a;
    const GlobalIndex right = *(const GlobalIndex *)b;
    return (left > right) - (left < right);
}

Status numbering_in_order(Pool *pool, Share share, Index count, Numbering *numbering,
                          Error *error) {
    GlobalIndex *global = NULL;
    ALLOCATE(pool, global, count);
    for (Index i = 0; i < count; i++) {
        global[i] = i < share.count ? share.first + i : NO_INDEX;
    }
    *numbering = (Numbering){share, count, global};
    return CAIRN_OK;
}

/* Lists the ghosts that own rows use, and gives each seen column its place: an own one from 0 up,
 * and ghost g the place -1 - g. */
static Status place_columns(Pool *pool, const Csr *seen, const Numbering *rows,
                            const Numbering *columns, Index *place, RowBlock *block,
                            Offset *own_entries, Error *error) {
    enum { UNUSED = -1, USED = -2 };
    for (Index j = 0; j < seen->columns; j++) {
        place[j] = numbering_own(columns, j);
    }
    Offset entries[2] = {0, 0};
    Index ghost_count = 0;
    for (Index i = 0; i < seen->rows; i++) {
        const Offset end = numbering_own(rows, i) == NO_INDEX ? 0 : seen->row_start[i + 1];
        for (Offset k = seen->row_start[i]; k < end; k++) {
            Index *const at = &place[seen->column[k]];
            entries[*at < 0]++;
            if (*at == UNUSED) {
                *at = USED;
                ghost_count++;
            }
        }
    }
    ALLOCATE(pool, block->ghosts, ghost_count);
    for (Index j = 0, ghost = 0; j < seen->columns; j++) {
        if (place[j] == USED) {
            block->ghosts[ghost++] = columns->global[j];
        }
    }
    qsort(block->ghosts, ghost_count, sizeof *block->ghosts, global_index_compare);
    for (Index j = 0; j < seen->columns; j++) {
        if (place[j] == USED) {
            const GlobalIndex *const found =
                bsearch(&columns->global[j], block->ghosts, ghost_count, sizeof *found,
                        global_index_compare);
            place[j] = -1 - (Index)(found - block->ghosts);
        }
    }
    *own_entries = entries[0];
    return csr_allocate(pool, rows->share.count, ghost_count, entries[1], &block->foreign, error);
}

/* The own part may be given the arrays of `seen`, if the own rows come in their order. */
static Status split(Pool *pool, const Csr *seen, const Numbering *rows, const Numbering *columns,
                    bool in_place, RowBlock *block, Error *error) {
    SCRATCH_POOL(scratch);
    Index *place = NULL;
    Index *seen_row = NULL;
    Offset own_entries = 0;
    ALLOCATE(&scratch, place, seen->columns);
    ALLOCATE_ZEROED(&scratch, seen_row, rows->share.count);
    *block = (RowBlock){.rows = rows->share, .columns = columns->share};
    TRY(place_columns(pool, seen, rows, columns, place, block, &own_entries, error));
    TRY(csr_allocate(pool, rows->share.count, columns->share.count, in_place ? 0 : own_entries,
                     &block->own, error));
    if (in_place) {
        block->own.column = seen->column;
        block->own.value = seen->value;
    }
    for (Index i = 0; i < seen->rows; i++) {
        if (numbering_own(rows, i) != NO_INDEX) {
            seen_row[numbering_own(rows, i)] = i;
        }
    }
    const Csr *const parts[2] = {&block->own, &block->foreign};
    Offset next[2] = {0, 0};
    for (Index row = 0; row < rows->share.count; row++) {
        const Index i = seen_row[row];
        for (Offset k = seen->row_start[i]; k < seen->row_start[i + 1]; k++) {
            const Index at = place[seen->column[k]];
            const int side = at < 0;
            parts[side]->column[next[side]] = side ? -1 - at : at;
            parts[side]->value[next[side]++] = seen->value[k];
        }
        for (int side = 0; side < 2; side++) {
            const Csr *const part = parts[side];
            const Offset begin = part->row_start[row];
            if (next[side] - begin > 1 && (side == 1 || !in_place)) {
                csr_sort_row(part->column + begin, part->value + begin, next[side] - begin);
            }
            part->row_start[row + 1] = next[side];
        }
    }
    return CAIRN_OK;
}

Status row_block_from_seen(Pool *pool, const Csr *seen, const Numbering *rows,
                           const Numbering *columns, RowBlock *block, Error *error) {
    return split(pool, seen, rows, columns, false, block, error);
}

Status row_block_take_seen(Pool *pool, const Csr *seen, const Numbering *numbering, RowBlock *block,
                           Error *error) {
    TRY(split(pool, seen, numbering, numbering, true, block, error));
    pool_free(pool, seen->row_start);
    RESIZE(pool, block->own.column, csr_entries(&block->own));
    RESIZE(pool, block->own.value, csr_entries(&block->own));
    return CAIRN_OK;
}
