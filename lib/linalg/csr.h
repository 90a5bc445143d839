/* Compressed sparse rows: the storage in which matrices pass between the parts of Cairn. */
#ifndef CAIRN_LINALG_CSR_H
#define CAIRN_LINALG_CSR_H

#include "core/pool.h"

/* Both triangles are stored. Within a row the columns ascend and do not repeat. */
typedef struct {
    Index rows;
    Index columns;
    Offset *row_start; /* rows + 1 */
    Index *column;
    double *value;
} Csr;

static inline Offset csr_entries(const Csr *matrix) {
    return matrix->row_start[matrix->rows];
}

/* Allocates the arrays; only row_start is cleared. */
Status csr_allocate(Pool *pool, Index rows, Index columns, Offset entries, Csr *matrix,
                    Error *error);

/* Frees the arrays early. */
void csr_free(Pool *pool, Csr *matrix);

/* One matrix from slices of its rows. `slice_pool` must own the slices and nothing else: a single
 * slice is taken over from it instead of copied. */
Status csr_stack(Pool *pool, Pool *slice_pool, const Csr *slices, int count, Csr *matrix,
                 Error *error);

Status csr_copy(Pool *pool, const Csr *matrix, Csr *copy, Error *error);

/* Builds a matrix from entries in any order, and adds up those that repeat. */
Status csr_from_triplets(Pool *pool, Index rows, Index columns, Offset count, const Index *row,
                         const Index *column, const double *value, Csr *matrix, Error *error);

/* Copies a row, with its columns shifted, to entry `filled` of the target; returns where it ends.
 */
Offset csr_append_row(const Csr *source, Index row, Index shift, const Csr *target, Offset filled);

/* Sorts the entries of one row by column. */
void csr_sort_row(Index *column, double *value, Offset length);

/* Sorts every row, and adds up the entries that repeat. */
void csr_sort_and_merge_rows(Csr *matrix);

/* The square matrix whose unknown i is the old origin[i]. */
Status csr_reorder(Pool *pool, const Csr *matrix, const Index *origin, Csr *reordered,
                   Error *error);

/* The step that transposes: entries begin[i] .. end[i] - 1 of each source row i go to the target
 * row j that their column names, at next[j]++. They arrive in ascending order. */
void csr_scatter_columns(const Csr *source, const Offset *begin, const Offset *end,
                         const Csr *target, Offset *next);

Status csr_transpose(Pool *pool, const Csr *matrix, Csr *transpose, Error *error);

/* sum = a + factor b */
Status csr_add(Pool *pool, const Csr *a, double factor, const Csr *b, Csr *sum, Error *error);

/* Where the entry is stored, or NULL. */
double *csr_find(const Csr *matrix, Index row, Index column);

/* The entry, or 0 if it is not stored. */
double csr_entry(const Csr *matrix, Index row, Index column);

/* The sum of the absolute values in a row. */
double csr_row_magnitude(const Csr *matrix, Index row);

/* Whether the matrix is square with |a_ij - a_ji| <= tolerance * sqrt|a_ii a_jj| throughout. */
bool csr_is_symmetric(const Csr *matrix, double tolerance);

/* Fails unless the offsets and columns are in range and in order, and the values finite. */
Status csr_validate(const Csr *matrix, Error *error);

/* A sparse row times x. Two sums let the additions overlap. */
static inline double sparse_dot(Offset length, const Index *column, const double *value,
                                const double *x) {
    double even = 0;
    double odd = 0;
    Offset k = 0;
    for (; k + 1 < length; k += 2) {
        even += value[k] * x[column[k]];
        odd += value[k + 1] * x[column[k + 1]];
    }
    if (k < length) {
        even += value[k] * x[column[k]];
    }
    return even + odd;
}

static inline double csr_row_times(const Csr *matrix, Index row, const double *x) {
    const Offset begin = matrix->row_start[row];
    return sparse_dot(matrix->row_start[row + 1] - begin, matrix->column + begin,
                      matrix->value + begin, x);
}

/* y = A x */
void csr_multiply(const Csr *matrix, const double *x, double *y);

/* y += A x */
void csr_multiply_add(const Csr *matrix, const double *x, double *y);

#endif
