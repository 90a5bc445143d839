#include "parallel/thin.h"

#include "parallel/ranks.h"

enum { APART, INVOLVED, CROSSING };

static inline bool has_entries(const Csr *matrix, Index row) {
    return matrix->row_start[row + 1] > matrix->row_start[row];
}

static Index row_at(const SomeRows *some, Index place) {
    return some->rows != NULL ? some->rows[place] : place;
}

/* Marks both ends of each entry of this row that touches a crossing one. */
static void mark_entries(const Csr *matrix, Index i, uint8_t *role) {
    for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
        const Index j = matrix->column[k];
        if (role[i] == CROSSING || role[j] == CROSSING) {
            role[i] = MAX(role[i], INVOLVED);
            role[j] = MAX(role[j], INVOLVED);
        }
    }
}

static void mark_rows(const System *system, const SomeRows *prolongation, uint8_t *role) {
    for (Index k = 0; k < system->border->count; k++) {
        role[system->border->rows[k]] = INVOLVED;
    }
    for (Index place = 0; place < prolongation->block.own.rows; place++) {
        if (has_entries(&prolongation->block.foreign, place)) {
            role[row_at(prolongation, place)] = CROSSING;
            mark_entries(&system->matrix, row_at(prolongation, place), role);
        }
    }
    for (Index i = 0; !system->symmetric && i < system->matrix.rows; i++) {
        mark_entries(&system->matrix, i, role);
    }
}

/* Lists the rows, with any that other ranks refer to, and gives them global numbers. Those of the
 * ghosts are left in the border's values. */
static Status number_rows(Pool *pool, const Border *border, const uint8_t *role, double *number,
                          Thin *thin, Error *error) {
    const Index rows = border->block.rows.count;
    for (Index ghost = 0; ghost < border->block.foreign.columns; ghost++) {
        border->values[ghost] = 1;
    }
    TRY(team_check(border->team, error));
    border->send_back(border, number);
    Offset capacity = 0;
    for (Index i = 0; i < rows; i++) {
        if (role[i] != APART || number[i] > 0) {
            RESERVE(pool, thin->rows, capacity, thin->count + 1);
            thin->rows[thin->count++] = i;
        }
    }
    TRY(team_check(border->team, error));
    const Share share = team_share(border->team, thin->count);
    thin->matrix.rows = thin->matrix.columns = thin->prolongation.rows = share;
    for (Index k = 0; k < thin->count; k++) {
        number[thin->rows[k]] = (double)(share.first + k);
    }
    border->fetch(border, number);
    return CAIRN_OK;
}

/* Copies the listed rows; NO_INDEX stands for an empty one. */
static Status pick_rows(Pool *pool, const Csr *matrix, Index count, const Index *rows, Csr *picked,
                        Error *error) {
    Offset entries = 0;
    for (Index k = 0; k < count; k++) {
        entries +=
            rows[k] != NO_INDEX ? matrix->row_start[rows[k] + 1] - matrix->row_start[rows[k]] : 0;
    }
    TRY(csr_allocate(pool, count, matrix->columns, entries, picked, error));
    for (Index k = 0; k < count; k++) {
        picked->row_start[k + 1] =
            rows[k] != NO_INDEX ? csr_append_row(matrix, rows[k], 0, picked, picked->row_start[k])
                                : picked->row_start[k];
    }
    return CAIRN_OK;
}

static Status take_matrix(Pool *pool, const System *system, const uint8_t *role,
                          const double *number, Thin *thin, Error *error) {
    const Border *const border = system->border;
    RowBlock *const block = &thin->matrix;
    TRY(pick_rows(pool, &border->block.foreign, thin->count, thin->rows, &block->foreign, error));
    ALLOCATE(pool, block->ghosts, block->foreign.columns);
    for (Index ghost = 0; ghost < block->foreign.columns; ghost++) {
        block->ghosts[ghost] = (GlobalIndex)border->values[ghost];
    }
    Csr *const own = &block->own;
    TRY(pick_rows(pool, &system->matrix, thin->count, thin->rows, own, error));
    own->columns = thin->count;
    Offset kept = 0;
    Offset at = 0;
    for (Index k = 0; k < thin->count; k++) {
        for (; at < own->row_start[k + 1]; at++) {
            if (role[thin->rows[k]] == CROSSING || role[own->column[at]] == CROSSING) {
                own->column[kept] = (Index)(number[own->column[at]] - (double)block->rows.first);
                own->value[kept++] = own->value[at];
            }
        }
        own->row_start[k + 1] = kept;
    }
    return CAIRN_OK;
}

static Status take_prolongation(Pool *pool, const SomeRows *prolongation, Thin *thin,
                                Error *error) {
    const RowBlock *const block = &prolongation->block;
    Index *places = NULL;
    ALLOCATE(pool, places, thin->count);
    for (Index k = 0, place = 0; k < thin->count; k++) {
        while (place < block->own.rows && row_at(prolongation, place) < thin->rows[k]) {
            place++;
        }
        const bool is_given =
            place < block->own.rows && row_at(prolongation, place) == thin->rows[k];
        places[k] = is_given ? place : NO_INDEX;
    }
    thin->prolongation.columns = block->columns;
    thin->prolongation.ghosts = block->ghosts;
    TRY(pick_rows(pool, &block->own, thin->count, places, &thin->prolongation.own, error));
    return pick_rows(pool, &block->foreign, thin->count, places, &thin->prolongation.foreign,
                     error);
}

Status thin_create(Pool *pool, const System *system, const SomeRows *prolongation, Thin *thin,
                   Error *error) {
    SCRATCH_POOL(scratch);
    uint8_t *role = NULL;
    double *number = NULL;
    ALLOCATE_ZEROED(&scratch, role, system->matrix.rows);
    ALLOCATE_ZEROED(&scratch, number, system->matrix.rows);
    mark_rows(system, prolongation, role);
    TRY(number_rows(pool, system->border, role, number, thin, error));
    TRY(take_matrix(pool, system, role, number, thin, error));
    return take_prolongation(pool, prolongation, thin, error);
}
