#include "linalg/components.h"

#include "core/disjoint_sets.h"

#include <math.h>

static Index find_own_pieces(const Csr *own, double threshold, const bool *left_out, Index *label) {
    sets_reset(label, own->rows);
    for (Index i = 0; i < own->rows; i++) {
        if (left_out != NULL && left_out[i]) {
            continue;
        }
        Index root = sets_root(label, i);
        for (Offset k = own->row_start[i]; k < own->row_start[i + 1]; k++) {
            const Index j = own->column[k];
            if (label[j] != root && fabs(own->value[k]) > threshold &&
                (left_out == NULL || !left_out[j])) {
                const Index other = sets_root(label, j);
                label[MAX(root, other)] = MIN(root, other);
                root = MIN(root, other);
            }
        }
    }
    Index count = 0;
    for (Index i = 0; i < own->rows; i++) {
        const bool is_out = left_out != NULL && left_out[i];
        label[i] = is_out ? NO_INDEX : label[i] == i ? count++ : label[label[i]];
    }
    return count;
}

/* The components of the rank's own block, with a label for each. */
typedef struct {
    const Border *border;
    double threshold;
    Components own;
    double *label;
    double *row_labels; /* workspace */
} Pieces;

/* Gives every piece the least label of its component. */
static void spread_least(const Pieces *pieces) {
    const Border *const border = pieces->border;
    const Csr *const foreign = &border->block.foreign;
    const Index *const of_row = pieces->own.of_row;
    for (bool changed = true; team_max(border->team, changed) > 0;) {
        for (Index i = 0; i < foreign->rows; i++) {
            pieces->row_labels[i] = of_row[i] != NO_INDEX ? pieces->label[of_row[i]] : INFINITY;
        }
        border->fetch(border, pieces->row_labels);
        changed = false;
        for (Index i = 0; i < foreign->rows; i++) {
            for (Offset k = foreign->row_start[i]; k < foreign->row_start[i + 1]; k++) {
                const double other = border->values[foreign->column[k]];
                if (of_row[i] != NO_INDEX && fabs(foreign->value[k]) > pieces->threshold &&
                    other < pieces->label[of_row[i]]) {
                    pieces->label[of_row[i]] = other;
                    changed = true;
                }
            }
        }
    }
}

/* The sum of the counts of the lower ranks; `counts` has room for one for each rank. */
static double count_before(const Team *team, Index count, double *counts) {
    for (int rank = 0; rank < team->count; rank++) {
        counts[rank] = rank == team->rank ? count : 0;
    }
    team_reduce(team, REDUCE_SUM, team->count, counts);
    double before = 0;
    for (int rank = 0; rank < team->rank; rank++) {
        before += counts[rank];
    }
    return before;
}

static Status join_across_ranks(const Border *border, double threshold, Components *components,
                                Error *error) {
    SCRATCH_POOL(scratch);
    Team *const team = border->team;
    const Index rows = border->block.foreign.rows;
    Pieces pieces = {.border = border, .threshold = threshold, .own = *components};
    double *counts = NULL;
    ALLOCATE(&scratch, pieces.label, pieces.own.count);
    ALLOCATE(&scratch, pieces.row_labels, rows);
    ALLOCATE(&scratch, counts, team->count);
    TRY(team_check(team, error));
    const double first = count_before(team, pieces.own.count, counts);
    for (Index piece = 0; piece < pieces.own.count; piece++) {
        pieces.label[piece] = first + piece;
    }
    spread_least(&pieces);
    Index leaders = 0;
    for (Index piece = 0; piece < pieces.own.count; piece++) {
        leaders += pieces.label[piece] == first + piece;
    }
    double next = count_before(team, leaders, counts);
    for (Index piece = 0; piece < pieces.own.count; piece++) {
        pieces.label[piece] = pieces.label[piece] == first + piece ? next++ : INFINITY;
    }
    spread_least(&pieces);
    components->count = (Index)team_sum(team, leaders);
    for (Index i = 0; i < rows; i++) {
        if (components->of_row[i] != NO_INDEX) {
            components->of_row[i] = (Index)pieces.label[components->of_row[i]];
        }
    }
    return CAIRN_OK;
}

Status components_find(Pool *pool, const Csr *own, const Border *border, double threshold,
                       const bool *left_out, Components *components, Error *error) {
    ALLOCATE(pool, components->of_row, own->rows);
    components->count = find_own_pieces(own, threshold, left_out, components->of_row);
    return border != NULL ? join_across_ranks(border, threshold, components, error) : CAIRN_OK;
}
