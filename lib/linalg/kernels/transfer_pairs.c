/* Most geometric prolongations make each fine unknown the mean of two coarse ones, which may
 * coincide or be fixed. Two indices a row then say it all, and no loop has a length to guess. */
#include "linalg/transfer.h"

#include "core/threads.h"
#include "linalg/product.h"

#include <string.h>

typedef struct {
    Index parent[2]; /* NO_INDEX for a fixed one */
} Pair;

/* A parent that lies outside the coarse range of its child's thread. */
typedef struct {
    Index child;
    Index parent;
} Stray;

typedef struct {
    Index rows;
    Index columns;
    Pair *pairs;
    const Index *only_parent; /* in their place, if the prolongation only copies */
    int parts;
    Offset stray_count;
    Stray *strays;
} PairTransfer;

static Range clear_owned(const PairTransfer *transfer, int part, double *coarse) {
    const Range owned = part_range(transfer->columns, transfer->parts, part);
    memset(coarse + owned.begin, 0, (size_t)(owned.end - owned.begin) * sizeof *coarse);
    return owned;
}

static void add_strays(const PairTransfer *transfer, const double *fine, double *coarse) {
    for (Offset k = 0; k < transfer->stray_count; k++) {
        coarse[transfer->strays[k].parent] += 0.5 * fine[transfer->strays[k].child];
    }
}

static void gather(void *state, const double *fine, double *coarse) {
    const PairTransfer *const transfer = state;
    FOR_EACH_PART (part, transfer->parts) {
        const Range rows = part_range(transfer->rows, transfer->parts, part);
        const Range owned = clear_owned(transfer, part, coarse);
        for (Index i = rows.begin; i < rows.end; i++) {
            const Pair pair = transfer->pairs[i];
            const double half = 0.5 * fine[i];
            for (int side = 0; side < 2; side++) {
                if (range_contains(owned, pair.parent[side])) {
                    coarse[pair.parent[side]] += half;
                }
            }
        }
    }
    add_strays(transfer, fine, coarse);
}

/* The same where no pair has two parents, as from plain aggregates. */
static void gather_copies(void *state, const double *fine, double *coarse) {
    const PairTransfer *const transfer = state;
    FOR_EACH_PART (part, transfer->parts) {
        const Range rows = part_range(transfer->rows, transfer->parts, part);
        const Range owned = clear_owned(transfer, part, coarse);
        for (Index i = rows.begin; i < rows.end; i++) {
            if (range_contains(owned, transfer->only_parent[i])) {
                coarse[transfer->only_parent[i]] += fine[i];
            }
        }
    }
    add_strays(transfer, fine, coarse);
}

static inline double parent_value(const double *coarse, Index parent) {
    return parent != NO_INDEX ? coarse[parent] : 0;
}

static void spread(void *state, const double *coarse, double *fine) {
    const PairTransfer *const transfer = state;
    const Pair *const pairs = transfer->pairs;
    PARALLEL_FOR (i, transfer->rows) {
        fine[i] += 0.5 * (parent_value(coarse, pairs[i].parent[0]) +
                          parent_value(coarse, pairs[i].parent[1]));
    }
}

static void spread_copies(void *state, const double *coarse, double *fine) {
    const PairTransfer *const transfer = state;
    const Index *const parent = transfer->only_parent;
    PARALLEL_FOR (i, transfer->rows) {
        fine[i] += parent_value(coarse, parent[i]);
    }
}

static inline bool read_pair(const Csr *prolongation, Index row, Pair *pair) {
    const Offset first = prolongation->row_start[row];
    const Offset last = prolongation->row_start[row + 1] - 1;
    if (last < first) {
        *pair = (Pair){{NO_INDEX, NO_INDEX}};
        return true;
    }
    const double weight = prolongation->value[first];
    const bool single = last == first;
    *pair = (Pair){{prolongation->column[first],
                    single && weight == 0.5 ? NO_INDEX : prolongation->column[last]}};
    return last <= first + 1 && prolongation->value[last] == weight &&
           (weight == 0.5 || (single && weight == 1));
}

static Status find_strays(Pool *pool, PairTransfer *transfer, Error *error) {
    Offset capacity = 0;
    for (int part = 0; transfer->parts > 1 && part < transfer->parts; part++) {
        const Range rows = part_range(transfer->rows, transfer->parts, part);
        const Range owned = part_range(transfer->columns, transfer->parts, part);
        for (Index i = rows.begin; i < rows.end; i++) {
            for (int side = 0; side < 2; side++) {
                const Index parent = transfer->pairs != NULL ? transfer->pairs[i].parent[side]
                                                             : transfer->only_parent[i];
                if (parent != NO_INDEX && !range_contains(owned, parent)) {
                    RESERVE(pool, transfer->strays, capacity, transfer->stray_count + 1);
                    transfer->strays[transfer->stray_count++] = (Stray){i, parent};
                }
            }
        }
    }
    return CAIRN_OK;
}

Status transfer_from_pairs(Pool *pool, const Csr *prolongation, Transfer *transfer, Error *error) {
    *transfer = (Transfer){0};
    SCRATCH_POOL(storage);
    PairTransfer *state = NULL;
    ALLOCATE(&storage, state, 1);
    *state = (PairTransfer){prolongation->rows, prolongation->columns,
                            .parts = parts_for(prolongation->rows)};
    TRY(csr_find_labels(&storage, prolongation, NO_INDEX, &state->only_parent, error));
    const bool copies = state->only_parent != NULL;
    if (!copies) {
        ALLOCATE(&storage, state->pairs, state->rows);
    }
    for (Index i = 0; !copies && i < state->rows; i++) {
        if (!read_pair(prolongation, i, &state->pairs[i])) {
            return CAIRN_OK;
        }
    }
    TRY(find_strays(&storage, state, error));
    *transfer =
        copies ? (Transfer){state, gather_copies, spread_copies,
                            .bytes = (size_t)state->rows * sizeof(Index)}
               : (Transfer){state, gather, spread, .bytes = (size_t)state->rows * sizeof(Pair)};
    pool_adopt(pool, &storage);
    return CAIRN_OK;
}
