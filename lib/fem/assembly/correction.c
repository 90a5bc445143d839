#include "fem/assembly/correction.h"

Status correction_reserve(Correction *correction, Offset count, Error *error) {
    if (correction->count + count > correction->capacity) {
        correction->capacity = 2 * correction->count + count;
        RESIZE(correction->pool, correction->row, correction->capacity);
        RESIZE(correction->pool, correction->column, correction->capacity);
        RESIZE(correction->pool, correction->value, correction->capacity);
    }
    return CAIRN_OK;
}

Status correction_add_lower(Correction *correction, int count, const Index *unknowns,
                            const double *matrix, Error *error) {
    TRY(correction_reserve(correction, (Offset)count * count, error));
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < count; j++) {
            if (unknowns[j] <= unknowns[i]) {
                correction_add(correction, unknowns[i], unknowns[j], matrix[i * count + j]);
            }
        }
    }
    return CAIRN_OK;
}

/* Moves to `matrix` the entries for which it has a place. Returns whether those are all. */
static bool move_into_places(const Csr *other, const Csr *matrix) {
    bool all = true;
    for (Index row = 0; row < other->rows; row++) {
        for (Offset k = other->row_start[row]; k < other->row_start[row + 1]; k++) {
            double *const place = csr_find(matrix, row, other->column[k]);
            if (place != NULL) {
                *place += other->value[k];
                other->value[k] = 0;
            }
            all &= place != NULL;
        }
    }
    return all;
}

/* Appends the sum of one row of both matrices to `sum`. */
static void merge_row(const Csr *left, const Csr *right, Index row, Csr *sum) {
    Offset l = left->row_start[row];
    Offset r = right->row_start[row];
    Offset end = sum->row_start[row];
    while (l < left->row_start[row + 1] || r < right->row_start[row + 1]) {
        const Index of_left = l < left->row_start[row + 1] ? left->column[l] : INDEX_MAX;
        const Index of_right = r < right->row_start[row + 1] ? right->column[r] : INDEX_MAX;
        const Index column = MIN(of_left, of_right);
        const double value = (of_left == column ? left->value[l++] : 0) +
                             (of_right == column ? right->value[r++] : 0);
        sum->column[end] = column;
        sum->value[end] = value;
        end += value != 0;
    }
    sum->row_start[row + 1] = end;
}

/* Replaces `matrix`, which the pool owns, by its sum with another. */
static Status add_matrix(Pool *pool, const Csr *other, Csr *matrix, Error *error) {
    Csr sum;
    TRY(csr_allocate(pool, matrix->rows, matrix->columns, csr_entries(matrix) + csr_entries(other),
                     &sum, error));
    for (Index row = 0; row < matrix->rows; row++) {
        merge_row(matrix, other, row, &sum);
    }
    csr_free(pool, matrix);
    *matrix = sum;
    return CAIRN_OK;
}

Status correction_apply(Pool *pool, const Correction *correction, bool mirrored, Csr *matrix,
                        Error *error) {
    SCRATCH_POOL(scratch);
    Csr change;
    TRY(csr_from_triplets(&scratch, matrix->rows, matrix->columns, correction->count,
                          correction->row, correction->column, correction->value, &change, error));
    if (mirrored) {
        Csr upper;
        TRY(csr_transpose(&scratch, &change, &upper, error));
        for (Index row = 0; row < upper.rows; row++) {
            const Offset first = upper.row_start[row];
            if (first < upper.row_start[row + 1] && upper.column[first] == row) {
                upper.value[first] = 0;
            }
        }
        TRY(add_matrix(&scratch, &upper, &change, error));
    }
    return move_into_places(&change, matrix) ? CAIRN_OK : add_matrix(pool, &change, matrix, error);
}
