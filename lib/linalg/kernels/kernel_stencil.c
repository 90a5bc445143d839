/* A matrix from a structured grid has its entries on a few diagonals, whatever its coefficients.
 * Band k holds A(i, i - offset[k]) at place i; by symmetry that is also an entry of the earlier
 * row. Band 0 is always the neighbouring diagonal, along which a sweep carries its last value. */
#include "linalg/dense_block.h"
#include "linalg/kernels/kernel.h"

enum { MAX_BANDS = 13, SAMPLED_ROWS = 2048 }; /* 13 is half of a 27-point stencil */

typedef struct {
    Index rows;
    int band_count;
    Offset offset[MAX_BANDS]; /* ascending */
    double *band[MAX_BANDS];
    double *diagonal;
} Stencil;

/* Row i of L, and of U, times x, from band `from` on. Rows near the ends are `guarded`. */
SPECIALISED double lower_sum(int bands, bool guarded, const Stencil *stencil, int from, Offset i,
                             const double *x) {
    double sum = -0.0;
    for (int k = from; k < bands; k++) {
        if (!guarded || i >= stencil->offset[k]) {
            sum += stencil->band[k][i] * x[i - stencil->offset[k]];
        }
    }
    return sum;
}

SPECIALISED double upper_sum(int bands, bool guarded, const Stencil *stencil, int from, Offset i,
                             const double *x) {
    double sum = -0.0;
    for (int k = from; k < bands; k++) {
        const Offset j = i + stencil->offset[k];
        if (!guarded || j < stencil->rows) {
            sum += stencil->band[k][j] * x[j];
        }
    }
    return sum;
}

/* The rows whose neighbours all exist. */
static Range inner_rows(const Stencil *stencil) {
    const Index reach = (Index)MIN(stencil->offset[stencil->band_count - 1], stencil->rows);
    return (Range){reach, MAX(reach, stencil->rows - reach)};
}

/* The residual follows the sweep as a wavefront, `lag` rows behind, while the bands are cached. */
SPECIALISED void forward_rows(int bands, bool guarded, const Stencil *stencil, Range range,
                              const double *b, double *x, double *r) {
    const Offset lag = stencil->offset[bands - 1];
    double previous = range.begin > 0 ? x[range.begin - 1] : 0;
    for (Offset i = range.begin; i < range.end; i++) {
        const double inverse = 1 / stencil->diagonal[i];
        const double known = (b[i] - lower_sum(bands, guarded, stencil, 1, i, x)) * inverse;
        previous = known - stencil->band[0][i] * inverse * previous;
        x[i] = previous;
        if (!guarded) {
            r[i - lag] = -upper_sum(bands, false, stencil, 0, i - lag, x);
        }
    }
}

SPECIALISED void forward_banded(int bands, Stencil stencil, const double *b, double *x, double *r) {
    const Index reach = inner_rows(&stencil).begin;
    forward_rows(bands, true, &stencil, (Range){0, reach}, b, x, r);
    forward_rows(bands, false, &stencil, (Range){reach, stencil.rows}, b, x, r);
    for (Offset i = stencil.rows - reach; i < stencil.rows; i++) {
        r[i] = -upper_sum(bands, true, &stencil, 0, i, x);
    }
}

SPECIALISED void backward_rows(int bands, bool guarded, const Stencil *stencil, Range range,
                               const double *b, double *x) {
    double previous = range.end < stencil->rows ? x[range.end] : 0;
    for (Offset i = range.end - 1; i >= range.begin; i--) {
        const double inverse = 1 / stencil->diagonal[i];
        const double rest = b[i] - lower_sum(bands, guarded, stencil, 0, i, x) -
                            upper_sum(bands, guarded, stencil, 1, i, x);
        previous = rest * inverse - stencil->band[0][i + 1] * inverse * previous;
        x[i] = previous;
    }
}

SPECIALISED void backward_banded(int bands, Stencil stencil, const double *b, double *x) {
    const Range inner = inner_rows(&stencil);
    backward_rows(bands, true, &stencil, (Range){inner.end, stencil.rows}, b, x);
    backward_rows(bands, false, &stencil, inner, b, x);
    backward_rows(bands, true, &stencil, (Range){0, inner.begin}, b, x);
}

SPECIALISED double multiply_rows(int bands, bool guarded, const Stencil *stencil, Range range,
                                 const double *x, double *y) {
    double energy = 0;
#pragma omp simd reduction(+ : energy)
    for (Offset i = range.begin; i < range.end; i++) {
        y[i] = stencil->diagonal[i] * x[i] + lower_sum(bands, guarded, stencil, 0, i, x) +
               upper_sum(bands, guarded, stencil, 0, i, x);
        energy += x[i] * y[i];
    }
    return energy;
}

SPECIALISED double multiply_banded(int bands, Stencil stencil, const double *x, double *y) {
    const Range inner = inner_rows(&stencil);
    return multiply_rows(bands, true, &stencil, (Range){0, inner.begin}, x, y) +
           multiply_rows(bands, false, &stencil, inner, x, y) +
           multiply_rows(bands, true, &stencil, (Range){inner.end, stencil.rows}, x, y);
}

/* Calls a kernel with the band count as a constant for the 5-, 7- and 9-point stencils. */
#define WITH_BANDS(bands, function, ...)                                                           \
    ((bands) == 2   ? function(2, __VA_ARGS__)                                                     \
     : (bands) == 3 ? function(3, __VA_ARGS__)                                                     \
     : (bands) == 4 ? function(4, __VA_ARGS__)                                                     \
                    : function(bands, __VA_ARGS__))

VECTORISED static void forward(const void *state, const double *b, double *x, double *r) {
    const Stencil *const stencil = state;
    WITH_BANDS(stencil->band_count, forward_banded, *stencil, b, x, r);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the signature is that of every kernel. */
VECTORISED static void backward(const void *state, const double *b, double *x, double *work) {
    (void)work;
    const Stencil *const stencil = state;
    WITH_BANDS(stencil->band_count, backward_banded, *stencil, b, x);
}

VECTORISED static double multiply(const void *state, const double *x, double *y) {
    const Stencil *const stencil = state;
    return WITH_BANDS(stencil->band_count, multiply_banded, *stencil, x, y);
}

/* Makes sure that the offset has a place among the others; false if there is no room for it. */
static bool add_offset(Stencil *stencil, Offset offset) {
    int k = 0;
    while (k < stencil->band_count && stencil->offset[k] < offset) {
        k++;
    }
    if (k < stencil->band_count && stencil->offset[k] == offset) {
        return true;
    }
    if (stencil->band_count == MAX_BANDS) {
        return false;
    }
    for (int moved = stencil->band_count++; moved > k; moved--) {
        stencil->offset[moved] = stencil->offset[moved - 1];
        stencil->band[moved] = stencil->band[moved - 1];
    }
    stencil->offset[k] = offset;
    stencil->band[k] = NULL;
    return true;
}

static bool add_offsets_of_row(Stencil *stencil, const KernelSource *source, Index row) {
    const Csr *const matrix = source->matrix;
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        const Index column = matrix->column[k];
        if (column < row && kernel_source_couples(source, row, column) &&
            !add_offset(stencil, row - column)) {
            return false;
        }
    }
    return true;
}

/* Bands pay only while they are reasonably full. */
static bool is_compact(const Stencil *stencil, const KernelSource *source) {
    const Offset *const row_start = source->matrix->row_start;
    const Offset entries = row_start[source->range.end] - row_start[source->range.begin];
    return (Offset)stencil->band_count * stencil->rows <= entries;
}

/* Copies rows from `first` on, and returns the first one that needs another band, or the end. */
static Index fill_rows(const Stencil *stencil, const KernelSource *source, Index first) {
    const Csr *const matrix = source->matrix;
    for (Index i = first; i < source->range.end; i++) {
        const Index place = i - source->range.begin;
        const Offset end = matrix->row_start[i + 1];
        int band = stencil->band_count - 1;
        Offset k = matrix->row_start[i];
        for (; k < end && matrix->column[k] < i; k++) {
            const Index column = matrix->column[k];
            if (kernel_source_couples(source, i, column)) {
                while (stencil->offset[band] > i - column) {
                    band--;
                }
                if (stencil->offset[band] != i - column) {
                    return i;
                }
                stencil->band[band][place] = matrix->value[k];
            }
        }
        stencil->diagonal[place] = k < end && matrix->column[k] == i ? matrix->value[k] : 0;
    }
    return source->range.end;
}

Status kernel_create_stencil(Pool *pool, const KernelSource *source, Kernel *kernel, Error *error) {
    *kernel = (Kernel){0};
    const Range range = source->range;
    Stencil draft = {.rows = range.end - range.begin, .band_count = 1, .offset = {1}};
    /* A sample turns most other matrices away before any memory is spent on them. */
    for (Offset i = range.begin; i < range.end; i += draft.rows / SAMPLED_ROWS + 1) {
        if (!add_offsets_of_row(&draft, source, (Index)i)) {
            return CAIRN_OK;
        }
    }
    SCRATCH_POOL(bands);
    ALLOCATE(&bands, draft.diagonal, draft.rows);
    for (Index row = range.begin; row < range.end; row = fill_rows(&draft, source, row)) {
        if (!add_offsets_of_row(&draft, source, row) || !is_compact(&draft, source)) {
            return CAIRN_OK;
        }
        for (int k = 0; k < draft.band_count; k++) {
            if (draft.band[k] == NULL) {
                ALLOCATE_ZEROED(&bands, draft.band[k], (Offset)draft.rows + 1);
            }
        }
    }
    for (Index i = 0; i < draft.rows; i++) {
        REQUIRE(draft.diagonal[i] > 0, CAIRN_ERROR_NOT_SPD, NOT_DEFINITE_MESSAGE,
                draft.diagonal[i]);
    }
    Stencil *stencil = NULL;
    ALLOCATE(&bands, stencil, 1);
    *stencil = draft;
    static const KernelFunctions functions = {forward, backward, multiply};
    *kernel = (Kernel){&functions, stencil, "stencil", bands.bytes};
    pool_adopt(pool, &bands);
    return CAIRN_OK;
}
