#include "parallel/floating.h"

#include "core/disjoint_sets.h"
#include "parallel/ranks.h"

#include <math.h>

/* The connected pieces of the rank's own block, with a label for each. */
typedef struct {
    const System *system;
    Index count;
    Index *of_row;
    double *label;
    double *row_labels; /* workspace */
} Pieces;

static void join_rows(const Csr *matrix, Index *parent) {
    sets_reset(parent, matrix->rows);
    for (Index i = 0; i < matrix->rows; i++) {
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            if (matrix->value[k] != 0) {
                sets_join(parent, i, matrix->column[k]);
            }
        }
    }
}

/* Gives every piece the least label of its body. */
static void spread_least(const Pieces *pieces) {
    const Border *const border = pieces->system->border;
    const Csr *const foreign = &border->block.foreign;
    for (bool changed = true; team_max(border->team, changed) > 0;) {
        for (Index i = 0; i < foreign->rows; i++) {
            pieces->row_labels[i] = pieces->label[pieces->of_row[i]];
        }
        border->fetch(border, pieces->row_labels);
        changed = false;
        for (Index i = 0; i < foreign->rows; i++) {
            double *const label = &pieces->label[pieces->of_row[i]];
            for (Offset k = foreign->row_start[i]; k < foreign->row_start[i + 1]; k++) {
                if (foreign->value[k] != 0 && border->values[foreign->column[k]] < *label) {
                    *label = border->values[foreign->column[k]];
                    changed = true;
                }
            }
        }
    }
}

/* Labels the pieces with the numbers of their floating bodies, and held ones with NO_INDEX. */
static GlobalIndex number_bodies(const Pieces *pieces, const bool *held) {
    Team *const team = system_team(pieces->system);
    const GlobalIndex first_piece = team_share(team, pieces->count).first;
    for (Index piece = 0; piece < pieces->count; piece++) {
        pieces->label[piece] = (double)(first_piece + piece);
    }
    for (Index i = 0; i < pieces->system->matrix.rows; i++) {
        if (held[i]) {
            pieces->label[pieces->of_row[i]] = NO_INDEX;
        }
    }
    spread_least(pieces);
    Index leaders = 0;
    for (Index piece = 0; piece < pieces->count; piece++) {
        leaders += pieces->label[piece] == (double)(first_piece + piece);
    }
    const Share bodies = team_share(team, leaders);
    GlobalIndex next = bodies.first;
    for (Index piece = 0; piece < pieces->count; piece++) {
        double *const label = &pieces->label[piece];
        if (*label != NO_INDEX) {
            *label = *label == (double)(first_piece + piece) ? (double)next++ : INFINITY;
        }
    }
    spread_least(pieces);
    return bodies.total;
}

Status floating_bodies_find(Pool *pool, const System *system, const bool *held,
                            NullSpace *null_space, Error *error) {
    Team *const team = system_team(system);
    const Index rows = system->matrix.rows;
    bool may_float = false;
    for (Index i = 0; i < rows; i++) {
        may_float |= !held[i];
    }
    *null_space = (NullSpace){0};
    TRY(team_check(team, error));
    if (team_max(team, may_float) == 0) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Pieces pieces = {.system = system};
    ALLOCATE(&scratch, pieces.of_row, rows);
    ALLOCATE(&scratch, pieces.row_labels, rows);
    join_rows(&system->matrix, pieces.of_row);
    pieces.count = sets_number(pieces.of_row, rows);
    ALLOCATE(&scratch, pieces.label, pieces.count);
    TRY(team_check(team, error));
    NullSpace found = {.size = rows, .count = (Index)number_bodies(&pieces, held), .team = team};
    if (found.count == 0) {
        return CAIRN_OK;
    }
    double *sizes = NULL;
    ALLOCATE_ZEROED(&scratch, sizes, found.count);
    ALLOCATE(pool, found.vector_of, rows);
    ALLOCATE(pool, found.entry, rows);
    for (Index i = 0; i < rows; i++) {
        const double label = pieces.label[pieces.of_row[i]];
        found.vector_of[i] = label < found.count ? (Index)label : NO_INDEX;
        if (found.vector_of[i] != NO_INDEX) {
            sizes[found.vector_of[i]]++;
        }
    }
    TRY(team_check(team, error));
    team_reduce(team, REDUCE_SUM, found.count, sizes);
    for (Index i = 0; i < rows; i++) {
        found.entry[i] = found.vector_of[i] != NO_INDEX ? 1 / sqrt(sizes[found.vector_of[i]]) : 0;
    }
    *null_space = found;
    return CAIRN_OK;
}
