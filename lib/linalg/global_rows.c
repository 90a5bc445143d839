/* From global column numbers to those of a rank. */
#include "linalg/row_block.h"

#include <stdlib.h>

Status global_rows_allocate(Pool *pool, Index count, Offset entries, GlobalRows *rows,
                            Error *error) {
    rows->count = count;
    ALLOCATE_ZEROED(pool, rows->row_start, (Offset)count + 1);
    ALLOCATE(pool, rows->column, entries);
    ALLOCATE(pool, rows->value, entries);
    return CAIRN_OK;
}

/* Numbers the own columns, then the others that the rows use, ascending. */
static Status number_columns(Pool *pool, const GlobalRows *rows, Share share, Numbering *columns,
                             Error *error) {
    const Offset entries = rows->row_start[rows->count];
    GlobalIndex *global = NULL;
    ALLOCATE(pool, global, share.count + entries);
    for (Index j = 0; j < share.count; j++) {
        global[j] = share.first + j;
    }
    GlobalIndex *const ghosts = global + share.count;
    Offset count = 0;
    for (Offset k = 0; k < entries; k++) {
        if (share_place(share, rows->column[k]) == NO_INDEX) {
            ghosts[count++] = rows->column[k];
        }
    }
    qsort(ghosts, count, sizeof *ghosts, global_index_compare);
    Index distinct = 0;
    for (Offset k = 0; k < count; k++) {
        if (distinct == 0 || ghosts[k] != ghosts[distinct - 1]) {
            ghosts[distinct++] = ghosts[k];
        }
    }
    RESIZE(pool, global, share.count + distinct);
    *columns = (Numbering){share, share.count + distinct, global};
    return CAIRN_OK;
}

Status global_rows_to_seen(Pool *pool, const GlobalRows *rows, Share share, Csr *seen,
                           Numbering *columns, Error *error) {
    TRY(number_columns(pool, rows, share, columns, error));
    TRY(csr_allocate(pool, rows->count, columns->count, rows->row_start[rows->count], seen, error));
    const GlobalIndex *const ghosts = columns->global + share.count;
    for (Index i = 0; i < rows->count; i++) {
        const Offset begin = rows->row_start[i];
        const Offset end = rows->row_start[i + 1];
        for (Offset k = begin; k < end; k++) {
            seen->column[k] = share_place(share, rows->column[k]);
            if (seen->column[k] == NO_INDEX) {
                const GlobalIndex *const found =
                    bsearch(&rows->column[k], ghosts, columns->count - share.count, sizeof *ghosts,
                            global_index_compare);
                seen->column[k] = (Index)(found - columns->global);
            }
            seen->value[k] = rows->value[k];
        }
        seen->row_start[i + 1] = end;
    }
    csr_sort_and_merge_rows(seen);
    return CAIRN_OK;
}

Status row_block_from_global(Pool *pool, const GlobalRows *rows, Share row_share,
                             Share column_share, RowBlock *block, Error *error) {
    SCRATCH_POOL(scratch);
    Csr seen;
    Numbering row_numbers;
    Numbering column_numbers;
    TRY(global_rows_to_seen(&scratch, rows, column_share, &seen, &column_numbers, error));
    TRY(numbering_in_order(&scratch, row_share, rows->count, &row_numbers, error));
    return row_block_from_seen(pool, &seen, &row_numbers, &column_numbers, block, error);
}
