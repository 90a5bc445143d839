/* A matrix from a structured grid has its entries on a few diagonals, whatever its coefficients.
 * Band k holds A(i, i - offset[k]) at place i; by symmetry that is also an entry of the earlier
 * row. Band 0 is always the neighbouring diagonal. */
#include "linalg/dense_block.h"
#include "linalg/kernels/stencil.h"

enum { MAX_BANDS = 13, SAMPLED_ROWS = 2048 }; /* 13 is half of a 27-point stencil */

typedef struct {
    Index rows;
    int band_count;
    Offset offset[MAX_BANDS]; /* ascending */
    double *band[MAX_BANDS];
    double *diagonal;
} Draft;

/* Makes sure that the offset has a place among the others; false if there is no room for it. */
static bool add_offset(Draft *draft, Offset offset) {
    int k = 0;
    while (k < draft->band_count && draft->offset[k] < offset) {
        k++;
    }
    if (k < draft->band_count && draft->offset[k] == offset) {
        return true;
    }
    if (draft->band_count == MAX_BANDS) {
        return false;
    }
    for (int moved = draft->band_count++; moved > k; moved--) {
        draft->offset[moved] = draft->offset[moved - 1];
        draft->band[moved] = draft->band[moved - 1];
    }
    draft->offset[k] = offset;
    draft->band[k] = NULL;
    return true;
}

static bool add_offsets_of_row(Draft *draft, const KernelSource *source, Index row) {
    const Csr *const matrix = source->matrix;
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        const Index column = matrix->column[k];
        if (column < row && kernel_source_couples(source, row, column) &&
            !add_offset(draft, row - column)) {
            return false;
        }
    }
    return true;
}

/* Bands pay only while they are reasonably full. */
static bool is_compact(const Draft *draft, const KernelSource *source) {
    const Offset *const row_start = source->matrix->row_start;
    const Offset entries = row_start[source->range.end] - row_start[source->range.begin];
    return (Offset)draft->band_count * draft->rows <= entries;
}

/* Copies rows from `first` on, and returns the first one that needs another band, or the end. */
static Index fill_rows(const Draft *draft, const KernelSource *source, Index first) {
    const Csr *const matrix = source->matrix;
    for (Index i = first; i < source->range.end; i++) {
        const Index place = i - source->range.begin;
        const Offset end = matrix->row_start[i + 1];
        int band = draft->band_count - 1;
        Offset k = matrix->row_start[i];
        for (; k < end && matrix->column[k] < i; k++) {
            const Index column = matrix->column[k];
            if (kernel_source_couples(source, i, column)) {
                while (draft->offset[band] > i - column) {
                    band--;
                }
                if (draft->offset[band] != i - column) {
                    return i;
                }
                draft->band[band][place] = matrix->value[k];
            }
        }
        draft->diagonal[place] = k < end && matrix->column[k] == i ? matrix->value[k] : 0;
    }
    return source->range.end;
}

/* False if an entry is not positive. */
VECTORISED static bool invert(Index rows, const double *restrict diagonal,
                              double *restrict inverse) {
    Index failures = 0;
    for (Index i = 0; i < rows; i++) {
        failures += !(diagonal[i] > 0);
        inverse[i] = 1 / (diagonal[i] > 0 ? diagonal[i] : 1);
    }
    return failures == 0;
}

/* The bands of one side that reach no further than `room`. The upper ones are the lower ones,
 * further on. */
static Bands bands_within(const Draft *draft, int side, Offset room) {
    Bands bands = {.next = draft->band[0] + (side > 0)};
    for (int k = 1; k < draft->band_count && draft->offset[k] <= room; k++) {
        bands.offset[bands.far_count] = side * draft->offset[k];
        bands.far[bands.far_count++] = draft->band[k] + (side > 0 ? draft->offset[k] : 0);
    }
    return bands;
}

/* All stretches share the bands, but those near the ends go without some. */
static Status finish(Pool *pool, const Draft *draft, Kernel *kernel, Error *error) {
    double *inverse = NULL;
    ALLOCATE(pool, inverse, draft->rows);
    const bool positive = invert(draft->rows, draft->diagonal, inverse);
    for (Index i = 0; !positive && i < draft->rows; i++) {
        REQUIRE(draft->diagonal[i] > 0, CAIRN_ERROR_NOT_SPD, NOT_DEFINITE_MESSAGE,
                draft->diagonal[i]);
    }
    Stencil stencil = {.size = draft->rows, .count = (draft->rows - 1) / STRETCH_ROWS + 1};
    ALLOCATE(pool, stencil.stretches, stencil.count);
    Weights *weights = NULL;
    for (Index k = 0; k < stencil.count; k++) {
        const Index first = k * STRETCH_ROWS;
        const Range rows = {first, first + MIN(STRETCH_ROWS, draft->rows - first)};
        const Bands lower = bands_within(draft, -1, rows.end - 1);
        const Bands upper = bands_within(draft, 1, draft->rows - 1 - first);
        if (weights == NULL || weights->lower.far_count != lower.far_count ||
            weights->upper.far_count != upper.far_count) {
            ALLOCATE(pool, weights, 1);
            *weights = (Weights){draft->diagonal, inverse, lower, upper, false};
        }
        stencil.stretches[k] = (Stretch){.rows = rows, .weights = weights};
    }
    return stencil_finish(pool, stencil, "stencil", kernel, error);
}

Status kernel_create_stencil(Pool *pool, const KernelSource *source, Kernel *kernel, Error *error) {
    *kernel = (Kernel){0};
    const Range range = source->range;
    Draft draft = {.rows = range.end - range.begin, .band_count = 1, .offset = {1}};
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
                ALLOCATE_ZEROED(&bands, draft.band[k], draft.rows);
            }
        }
    }
    TRY(finish(&bands, &draft, kernel, error));
    pool_adopt(pool, &bands);
    return CAIRN_OK;
}
