#include "linalg/null_space.h"

#include "linalg/vector.h"

#include <math.h>

Status null_space_of_bodies(Pool *pool, Index size, const Components *bodies, const bool *floats,
                            Team *team, NullSpace *null_space, Error *error) {
    SCRATCH_POOL(scratch);
    NullSpace found = {.size = size, .team = team};
    Index *number = NULL;
    ALLOCATE(&scratch, number, bodies->count);
    for (Index body = 0; body < bodies->count; body++) {
        number[body] = floats[body] ? found.count++ : NO_INDEX;
    }
    *null_space = (NullSpace){0};
    if (found.count == 0) {
        return CAIRN_OK;
    }
    double *sizes = NULL;
    ALLOCATE_ZEROED(&scratch, sizes, found.count);
    ALLOCATE(pool, found.vector_of, size);
    ALLOCATE(pool, found.entry, size);
    for (Index i = 0; i < size; i++) {
        found.vector_of[i] = bodies->of_row[i] != NO_INDEX ? number[bodies->of_row[i]] : NO_INDEX;
        if (found.vector_of[i] != NO_INDEX) {
            sizes[found.vector_of[i]]++;
        }
    }
    TRY(team_check(team, error));
    team_reduce(team, REDUCE_SUM, found.count, sizes);
    for (Index i = 0; i < size; i++) {
        found.entry[i] = found.vector_of[i] != NO_INDEX ? 1 / sqrt(sizes[found.vector_of[i]]) : 0;
    }
    *null_space = found;
    return CAIRN_OK;
}

Index null_space_dimension(const NullSpace *null_space) {
    return null_space != NULL ? null_space->count + null_space_dimension(null_space->more) : 0;
}

void null_space_project(const NullSpace *null_space, double *x, double *amounts) {
    if (null_space->more != NULL) {
        null_space_project(null_space->more, x, amounts);
    }
    if (null_space->count == 1) {
        amounts[0] = team_sum(null_space->team, vector_dot(null_space->size, null_space->entry, x));
        vector_combine(null_space->size, -amounts[0], null_space->entry, 1, x);
        return;
    }
    for (Index v = 0; v < null_space->count; v++) {
        amounts[v] = 0;
    }
    for (Index i = 0; i < null_space->size; i++) {
        if (null_space->vector_of[i] != NO_INDEX) {
            amounts[null_space->vector_of[i]] += null_space->entry[i] * x[i];
        }
    }
    team_reduce(null_space->team, REDUCE_SUM, null_space->count, amounts);
    for (Index i = 0; i < null_space->size; i++) {
        if (null_space->vector_of[i] != NO_INDEX) {
            x[i] -= amounts[null_space->vector_of[i]] * null_space->entry[i];
        }
    }
}

typedef struct {
    NullSpace null_space;
    Operator inner;
    double *input;
    double *amounts;
} Confined;

static void apply_confined(void *state, const double *x, double *y) {
    const Confined *const confined = state;
    vector_copy(confined->inner.size, x, confined->input);
    null_space_project(&confined->null_space, confined->input, confined->amounts);
    operator_apply(&confined->inner, confined->input, y);
    null_space_project(&confined->null_space, y, confined->amounts);
}

Status null_space_confine(Pool *pool, const NullSpace *null_space, Operator *op, Error *error) {
    if (null_space->count == 0 || op->apply == NULL || op->apply == apply_confined) {
        return CAIRN_OK;
    }
    Confined *confined = NULL;
    ALLOCATE(pool, confined, 1);
    *confined = (Confined){.null_space = *null_space, .inner = *op};
    ALLOCATE(pool, confined->input, op->size);
    ALLOCATE(pool, confined->amounts, null_space->count);
    *op =
        (Operator){.size = op->size, .state = confined, .apply = apply_confined, .team = op->team};
    return CAIRN_OK;
}

/* Copies a row with `shift` added on the diagonal, where a zero row may have no entry yet. */
static void copy_shifted_row(const Csr *matrix, Index row, double shift, const Csr *copy) {
    const Offset start = copy->row_start[row];
    Offset end = start;
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++, end++) {
        copy->column[end] = matrix->column[k];
        copy->value[end] = matrix->value[k];
        if (matrix->column[k] == row) {
            copy->value[end] += shift;
            shift = 0;
        }
    }
    if (shift != 0) {
        copy->column[end] = row;
        copy->value[end++] = shift;
        csr_sort_row(copy->column + start, copy->value + start, end - start);
    }
    copy->row_start[row + 1] = end;
}

typedef struct {
    Index row;
    double weight;
} Pin;

/* Of the pins that several ranks propose for a vector, the stiffest stays; of equals the last. */
static Status keep_stiffest(const NullSpace *null_space, Pin *pins, Error *error) {
    Team *const team = null_space->team;
    if (team == NULL) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    double *best = NULL;
    ALLOCATE(&scratch, best, null_space->count);
    TRY(team_check(team, error));
    for (Index v = 0; v < null_space->count; v++) {
        best[v] = pins[v].weight;
    }
    team_reduce(team, REDUCE_MAX, null_space->count, best);
    for (Index v = 0; v < null_space->count; v++) {
        best[v] = pins[v].row != NO_INDEX && pins[v].weight == best[v] ? team->rank : -1;
    }
    team_reduce(team, REDUCE_MAX, null_space->count, best);
    for (Index v = 0; v < null_space->count; v++) {
        pins[v].row = best[v] == team->rank ? pins[v].row : NO_INDEX;
    }
    return CAIRN_OK;
}

Status null_space_pin(Pool *pool, const NullSpace *null_space, const Csr *matrix, Csr *pinned,
                      Error *error) {
    if (null_space->count == 0) {
        *pinned = *matrix;
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Pin *pins = NULL;
    ALLOCATE_ZEROED(&scratch, pins, null_space->count);
    for (Index v = 0; v < null_space->count; v++) {
        pins[v].row = NO_INDEX;
    }
    /* A pin in soft material would leave the stiff parts all but floating. */
    for (Index i = 0; i < matrix->rows; i++) {
        const Index v = null_space->vector_of[i];
        if (v != NO_INDEX && null_space->entry[i] != 0) {
            const double weight = csr_row_magnitude(matrix, i);
            if (weight >= pins[v].weight) {
                pins[v].row = i;
                pins[v].weight = weight;
            }
        }
    }
    TRY(keep_stiffest(null_space, pins, error));
    TRY(csr_allocate(pool, matrix->rows, matrix->columns, csr_entries(matrix) + null_space->count,
                     pinned, error));
    for (Index i = 0; i < matrix->rows; i++) {
        const Index v = null_space->vector_of[i];
        double shift = 0;
        if (v != NO_INDEX && null_space->more != NULL) {
            shift = NULL_SPACE_SHIFT * csr_entry(matrix, i, i);
        } else if (v != NO_INDEX && pins[v].row == i) {
            shift = pins[v].weight > 0 ? pins[v].weight / 2 : 1;
        }
        copy_shifted_row(matrix, i, shift, pinned);
    }
    return CAIRN_OK;
}
