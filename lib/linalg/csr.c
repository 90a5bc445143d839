#include "linalg/csr.h"

#include "core/threads.h"

#include <math.h>
#include <string.h>

Status csr_allocate(Pool *pool, Index rows, Index columns, Offset entries, Csr *matrix,
                    Error *error) {
    *matrix = (Csr){.rows = rows, .columns = columns};
    ALLOCATE_ZEROED(pool, matrix->row_start, (Offset)rows + 1);
    ALLOCATE(pool, matrix->column, entries);
    ALLOCATE(pool, matrix->value, entries);
    return CAIRN_OK;
}

void csr_free(Pool *pool, Csr *matrix) {
    pool_free(pool, matrix->row_start);
    pool_free(pool, matrix->column);
    pool_free(pool, matrix->value);
    *matrix = (Csr){0};
}

static Status copy_slices(Pool *pool, const Csr *slices, int count, Csr *matrix, Error *error) {
    Index first_row[MAX_THREADS + 1] = {0};
    Offset first_entry[MAX_THREADS + 1] = {0};
    for (int part = 0; part < count; part++) {
        first_row[part + 1] = first_row[part] + slices[part].rows;
        first_entry[part + 1] = first_entry[part] + csr_entries(&slices[part]);
    }
    TRY(csr_allocate(pool, first_row[count], slices->columns, first_entry[count], matrix, error));
    FOR_EACH_PART (part, count) {
        const Csr *const slice = &slices[part];
        const size_t entries = (size_t)csr_entries(slice);
        memcpy(matrix->column + first_entry[part], slice->column, entries * sizeof(Index));
        memcpy(matrix->value + first_entry[part], slice->value, entries * sizeof(double));
        for (Index i = 1; i <= slice->rows; i++) {
            matrix->row_start[first_row[part] + i] = first_entry[part] + slice->row_start[i];
        }
    }
    return CAIRN_OK;
}

Status csr_stack(Pool *pool, Pool *slice_pool, const Csr *slices, int count, Csr *matrix,
                 Error *error) {
    if (count > 1) {
        return copy_slices(pool, slices, count, matrix, error);
    }
    *matrix = slices[0];
    pool_adopt(pool, slice_pool);
    RESIZE(pool, matrix->column, csr_entries(matrix));
    RESIZE(pool, matrix->value, csr_entries(matrix));
    return CAIRN_OK;
}

Status csr_copy(Pool *pool, const Csr *matrix, Csr *copy, Error *error) {
    return copy_slices(pool, matrix, 1, copy, error);
}

Offset csr_append_row(const Csr *source, Index row, Index shift, const Csr *target, Offset filled) {
    for (Offset k = source->row_start[row]; k < source->row_start[row + 1]; k++, filled++) {
        target->column[filled] = source->column[k] + shift;
        target->value[filled] = source->value[k];
    }
    return filled;
}

/* Shell's sort: plain insertion for the usual short row, and still quick on a dense one. */
void csr_sort_row(Index *column, double *value, Offset length) {
    Offset gap = 1;
    while (gap < length / 12) {
        gap = 3 * gap + 1;
    }
    for (; gap > 0; gap /= 3) {
        for (Offset k = gap; k < length; k++) {
            const Index moved_column = column[k];
            const double moved_value = value[k];
            Offset slot = k;
            for (; slot >= gap && column[slot - gap] > moved_column; slot -= gap) {
                column[slot] = column[slot - gap];
                value[slot] = value[slot - gap];
            }
            column[slot] = moved_column;
            value[slot] = moved_value;
        }
    }
}

/* Sets row_start[i + 1] to where row i will begin. Filling row i through row_start[i + 1]++ then
 * leaves every offset right. */
static void prepare_rows(Csr *matrix, const Index *row_of_entry, Offset count) {
    const int parts = parts_for(matrix->rows);
    FOR_EACH_PART (part, parts) {
        const Range owned = part_range(matrix->rows, parts, part);
        Offset *const length = matrix->row_start + 1;
        for (Offset k = 0; k < count; k++) {
            if (range_contains(owned, row_of_entry[k])) {
                length[row_of_entry[k]]++;
            }
        }
    }
    Offset begin = 0;
    for (Index i = 0; i < matrix->rows; i++) {
        const Offset length = matrix->row_start[i + 1];
        matrix->row_start[i + 1] = begin;
        begin += length;
    }
}

void csr_sort_and_merge_rows(Csr *matrix) {
    Offset kept = 0;
    Offset begin = 0;
    for (Index i = 0; i < matrix->rows; i++) {
        const Offset end = matrix->row_start[i + 1];
        csr_sort_row(matrix->column + begin, matrix->value + begin, end - begin);
        for (Offset k = begin; k < end; k++) {
            if (k > begin && matrix->column[k] == matrix->column[kept - 1]) {
                matrix->value[kept - 1] += matrix->value[k];
            } else {
                matrix->column[kept] = matrix->column[k];
                matrix->value[kept++] = matrix->value[k];
            }
        }
        matrix->row_start[i + 1] = kept;
        begin = end;
    }
}

Status csr_from_triplets(Pool *pool, Index rows, Index columns, Offset count, const Index *row,
                         const Index *column, const double *value, Csr *matrix, Error *error) {
    TRY(csr_allocate(pool, rows, columns, count, matrix, error));
    prepare_rows(matrix, row, count);
    for (Offset k = 0; k < count; k++) {
        const Offset slot = matrix->row_start[row[k] + 1]++;
        matrix->column[slot] = column[k];
        matrix->value[slot] = value[k];
    }
    csr_sort_and_merge_rows(matrix);
    RESIZE(pool, matrix->column, csr_entries(matrix));
    RESIZE(pool, matrix->value, csr_entries(matrix));
    return CAIRN_OK;
}

void csr_scatter_columns(const Csr *source, const Offset *begin, const Offset *end,
                         const Csr *target, Offset *next) {
    const int parts = parts_for(target->rows);
    FOR_EACH_PART (part, parts) {
        const Range owned = part_range(target->rows, parts, part);
        for (Index i = 0; i < source->rows; i++) {
            for (Offset k = begin[i], last = end[i]; k < last; k++) {
                if (range_contains(owned, source->column[k])) {
                    const Offset slot = next[source->column[k]]++;
                    target->column[slot] = i;
                    target->value[slot] = source->value[k];
                }
            }
        }
    }
}

Status csr_transpose(Pool *pool, const Csr *matrix, Csr *transpose, Error *error) {
    TRY(csr_allocate(pool, matrix->columns, matrix->rows, csr_entries(matrix), transpose, error));
    prepare_rows(transpose, matrix->column, csr_entries(matrix));
    csr_scatter_columns(matrix, matrix->row_start, matrix->row_start + 1, transpose,
                        transpose->row_start + 1);
    return CAIRN_OK;
}

Status csr_add(Pool *pool, const Csr *a, double factor, const Csr *b, Csr *sum, Error *error) {
    TRY(csr_allocate(pool, a->rows, a->columns, csr_entries(a) + csr_entries(b), sum, error));
    Offset filled = 0;
    Offset in_a = 0;
    Offset in_b = 0;
    for (Index i = 0; i < a->rows; i++) {
        /* The rows up to the next entry of b are copied in one piece. */
        const Offset copied = in_a;
        for (; i < a->rows - 1 && b->row_start[i + 1] == in_b; i++) {
            in_a = a->row_start[i + 1];
            sum->row_start[i + 1] = filled + in_a - copied;
        }
        memcpy(sum->column + filled, a->column + copied, (size_t)(in_a - copied) * sizeof(Index));
        memcpy(sum->value + filled, a->value + copied, (size_t)(in_a - copied) * sizeof(double));
        filled += in_a - copied;
        for (; in_a < a->row_start[i + 1] || in_b < b->row_start[i + 1]; filled++) {
            const Index from_a = in_a < a->row_start[i + 1] ? a->column[in_a] : INDEX_MAX;
            const Index from_b = in_b < b->row_start[i + 1] ? b->column[in_b] : INDEX_MAX;
            sum->column[filled] = MIN(from_a, from_b);
            sum->value[filled] = (from_a <= from_b ? a->value[in_a++] : 0) +
                                 (from_b <= from_a ? factor * b->value[in_b++] : 0);
        }
        sum->row_start[i + 1] = filled;
    }
    return CAIRN_OK;
}

Status csr_reorder(Pool *pool, const Csr *matrix, const Index *origin, Csr *reordered,
                   Error *error) {
    SCRATCH_POOL(scratch);
    Index *place = NULL;
    ALLOCATE(&scratch, place, matrix->rows);
    TRY(csr_allocate(pool, matrix->rows, matrix->rows, csr_entries(matrix), reordered, error));
    for (Index i = 0; i < matrix->rows; i++) {
        place[origin[i]] = i;
    }
    Offset filled = 0;
    for (Index i = 0; i < matrix->rows; i++) {
        for (Offset k = matrix->row_start[origin[i]]; k < matrix->row_start[origin[i] + 1]; k++) {
            reordered->column[filled] = place[matrix->column[k]];
            reordered->value[filled++] = matrix->value[k];
        }
        reordered->row_start[i + 1] = filled;
    }
    csr_sort_and_merge_rows(reordered);
    return CAIRN_OK;
}

double *csr_find(const Csr *matrix, Index row, Index column) {
    Offset low = matrix->row_start[row];
    Offset high = matrix->row_start[row + 1];
    while (low < high) {
        const Offset middle = low + (high - low) / 2;
        if (matrix->column[middle] == column) {
            return &matrix->value[middle];
        }
        if (matrix->column[middle] < column) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return NULL;
}

double csr_entry(const Csr *matrix, Index row, Index column) {
    const double *const entry = csr_find(matrix, row, column);
    return entry != NULL ? *entry : 0;
}

double csr_row_magnitude(const Csr *matrix, Index row) {
    double sum = 0;
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        sum += fabs(matrix->value[k]);
    }
    return sum;
}

bool csr_is_symmetric(const Csr *matrix, double tolerance) {
    if (matrix->rows != matrix->columns) {
        return false;
    }
    for (Index i = 0; i < matrix->rows; i++) {
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            const Index j = matrix->column[k];
            const double gap = fabs(matrix->value[k] - csr_entry(matrix, j, i));
            /* The first test spares two searches for the diagonal. */
            if (gap > tolerance * fabs(matrix->value[k]) &&
                gap > tolerance * sqrt(fabs(csr_entry(matrix, i, i))) *
                          sqrt(fabs(csr_entry(matrix, j, j)))) {
                return false;
            }
        }
    }
    return true;
}

Status csr_validate(const Csr *matrix, Error *error) {
    REQUIRE(matrix->row_start[0] == 0, CAIRN_ERROR_INPUT, "the first row does not start at 0");
    for (Index i = 0; i < matrix->rows; i++) {
        REQUIRE(matrix->row_start[i] <= matrix->row_start[i + 1], CAIRN_ERROR_INPUT,
                "row %d ends before it starts", i);
        Index previous = NO_INDEX;
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            const Index j = matrix->column[k];
            REQUIRE(j > previous && j < matrix->columns, CAIRN_ERROR_INPUT,
                    "row %d has column %d out of range or out of order", i, j);
            REQUIRE(isfinite(matrix->value[k]), CAIRN_ERROR_INPUT, "entry (%d, %d) is not finite",
                    i, j);
            previous = j;
        }
    }
    return CAIRN_OK;
}

void csr_multiply(const Csr *matrix, const double *x, double *y) {
    PARALLEL_FOR (i, matrix->rows) {
        y[i] = csr_row_times(matrix, i, x);
    }
}

void csr_multiply_add(const Csr *matrix, const double *x, double *y) {
    PARALLEL_FOR (i, matrix->rows) {
        y[i] += csr_row_times(matrix, i, x);
    }
}
