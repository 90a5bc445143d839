/* Where the coefficients are piecewise constant, a structured grid has few kinds of lines. A run
 * of rows that repeats an earlier one borrows its weights, so that a sweep reads only the vectors.
 */
#include "linalg/kernels/stencil.h"

#include <stdlib.h>
#include <string.h>

enum { SHORTEST_RUN = 12, LONGEST_RUN = STRETCH_ROWS + STRETCH_ROWS / 4 };

/* The first run of its kind. */
typedef struct {
    Range rows;    /* of the matrix */
    Range columns; /* that they reach */
    uint64_t hash;
    Weights weights;
} Model;

typedef struct {
    const KernelSource *source;
    Range clear; /* rows and columns of which none is detached */
    Model *models;
    Index model_count;
    Index model_rows;
    Index *table; /* hashes the models, as their number plus 1 */
    int table_bits;
} Catalogue;

static inline bool belongs(const KernelSource *source, Index row, Index column) {
    return column == row || kernel_source_couples(source, row, column);
}

/* Runs end with the grid's lines. The first row of one is short, and has no left neighbour. */
static Index end_of_run(const KernelSource *source, Index first, bool *ends_line) {
    const Offset *const start = source->matrix->row_start;
    const Index rest = source->range.end - first;
    const Index end = first + MIN(rest - 1, LONGEST_RUN);
    *ends_line = true;
    for (Index row = first + MIN(rest, SHORTEST_RUN); row < end; row++) {
        if (2 * start[row + 1] != start[row] + start[row + 2] &&
            csr_find(source->matrix, row, row - 1) == NULL) {
            return row;
        }
    }
    *ends_line = false;
    return first + (rest <= LONGEST_RUN ? rest : STRETCH_ROWS);
}

static bool is_wider(const Csr *matrix, Index row, Index other) {
    const Offset *const start = matrix->row_start;
    return start[row + 1] - start[row] > start[other + 1] - start[other];
}

/* The ends of a line are short, unless a Robin wall couples them along more diagonals. Then each
 * makes a run of its own, which leaves the line its few bands. */
static Index end_of_narrow_run(const KernelSource *source, Index first, bool *ends_line) {
    const Csr *const matrix = source->matrix;
    const bool has_left = first > 0 && csr_find(matrix, first, first - 1) != NULL;
    const bool has_right =
        first + 1 < source->range.end && csr_find(matrix, first, first + 1) != NULL;
    if (has_left != has_right && is_wider(matrix, first, has_left ? first - 1 : first + 1)) {
        *ends_line = has_left;
        return first + 1;
    }
    const Index end = end_of_run(source, first, ends_line);
    const bool ends_wide = *ends_line && end > first + 1 && is_wider(matrix, end - 1, end - 2);
    *ends_line &= !ends_wide;
    return end - ends_wide;
}

static inline uint64_t bits_of(const double *value) {
    uint64_t bits = 0;
    memcpy(&bits, value, sizeof bits);
    return bits;
}

VECTORISED static void describe(const Csr *matrix, Model *run) {
    const Offset first = matrix->row_start[run->rows.begin];
    const Offset count = matrix->row_start[run->rows.end] - first;
    const Index *const column = matrix->column + first;
    const double *const value = matrix->value + first;
    Index lowest = run->rows.begin;
    Index highest = run->rows.end - 1;
    uint64_t hash = 0;
    uint32_t factor = 1;
    for (Offset k = 0; k < count; k++, factor += 0x3C6EF372) {
        const uint64_t bits = bits_of(&value[k]);
        const uint32_t word =
            (uint32_t)(bits ^ bits >> 32) + (uint32_t)(column[k] - run->rows.begin);
        hash += (uint64_t)word * factor;
        lowest = MIN(lowest, column[k]);
        highest = MAX(highest, column[k]);
    }
    run->hash = hash * 0x9E3779B97F4A7C15U;
    run->columns = (Range){lowest, highest + 1};
}

VECTORISED bool csr_rows_repeat(const Csr *matrix, Range rows, Index shift) {
    const Offset *const start = matrix->row_start;
    const Offset distance = start[rows.begin] - start[rows.begin - shift];
    /* Varying coefficients show at once. */
    const Offset middle = (start[rows.begin] + start[rows.end]) / 2;
    if (middle < start[rows.end] &&
        bits_of(&matrix->value[middle]) != bits_of(&matrix->value[middle - distance])) {
        return false;
    }
    Offset misfit = 0;
    for (Offset i = rows.begin; i <= rows.end; i++) {
        misfit |= start[i] - start[i - shift] - distance;
    }
    if (misfit != 0) {
        return false;
    }
    uint64_t changed = 0;
    Index moved = 0;
    for (Offset k = start[rows.begin]; k < start[rows.end]; k++) {
        changed |= bits_of(&matrix->value[k]) ^ bits_of(&matrix->value[k - distance]);
        moved |= (matrix->column[k] - matrix->column[k - distance]) ^ shift;
    }
    return changed == 0 && moved == 0;
}

/* Whether the rows are the model's, moved along, in the matrix and in the kernel's part of it. */
static bool repeats(const Catalogue *catalogue, const Model *model, Range rows) {
    const KernelSource *const source = catalogue->source;
    const Csr *const matrix = source->matrix;
    const Index shift = rows.begin - model->rows.begin;
    bool same = rows.end - model->rows.end == shift && csr_rows_repeat(matrix, rows, shift);
    if (!same || (model->columns.begin >= catalogue->clear.begin &&
                  model->columns.end <= catalogue->clear.end - shift)) {
        return same;
    }
    for (Index i = rows.begin; i < rows.end; i++) {
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            same &= belongs(source, i, matrix->column[k]) ==
                    belongs(source, i - shift, matrix->column[k] - shift);
        }
    }
    return same;
}

/* The first band that is no nearer than this. */
static inline int place_of(const Bands *bands, Offset offset) {
    int k = 0;
    while (k < bands->far_count && llabs(bands->offset[k]) < llabs(offset)) {
        k++;
    }
    return k;
}

static bool add_offset(Bands *bands, Offset offset) {
    const int k = place_of(bands, offset);
    if (k < bands->far_count && bands->offset[k] == offset) {
        return true;
    }
    if (bands->far_count == MAX_FAR_BANDS) {
        return false;
    }
    memmove(&bands->offset[k + 1], &bands->offset[k],
            (size_t)(bands->far_count++ - k) * sizeof offset);
    bands->offset[k] = offset;
    return true;
}

/* False if the rows lie on too many diagonals, or one has no positive entry on the main one. */
static bool find_offsets(const KernelSource *source, Model *model) {
    const Csr *const matrix = source->matrix;
    bool suits = true;
    for (Index i = model->rows.begin; suits && i < model->rows.end; i++) {
        suits = csr_entry(matrix, i, i) > 0;
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            const Offset offset = matrix->column[k] - i;
            if (llabs(offset) > 1 && belongs(source, i, matrix->column[k])) {
                suits &=
                    add_offset(offset < 0 ? &model->weights.lower : &model->weights.upper, offset);
            }
        }
    }
    return suits;
}

/* The model of these rows, which is new if need be; NULL if they can have none. */
static const Model *find_model(Catalogue *catalogue, Range rows, Index guess) {
    if (guess != NO_INDEX && repeats(catalogue, &catalogue->models[guess], rows)) {
        return &catalogue->models[guess];
    }
    Model *const run = &catalogue->models[catalogue->model_count];
    run->rows = rows;
    describe(catalogue->source->matrix, run);
    uint64_t at = run->hash >> (64 - catalogue->table_bits);
    for (; catalogue->table[at] != 0;
         at = (at + 1) & (UINT64_MAX >> (64 - catalogue->table_bits))) {
        const Model *const model = &catalogue->models[catalogue->table[at] - 1];
        if (model->hash == run->hash && repeats(catalogue, model, rows)) {
            return model;
        }
    }
    catalogue->table[at] = ++catalogue->model_count;
    catalogue->model_rows += rows.end - rows.begin;
    run->weights = (Weights){0};
    return find_offsets(catalogue->source, run) ? run : NULL;
}

static Status copy_weights(Pool *pool, const Catalogue *catalogue, Model *model, Error *error) {
    const KernelSource *const source = catalogue->source;
    const Csr *const matrix = source->matrix;
    Bands *const lower = &model->weights.lower;
    Bands *const upper = &model->weights.upper;
    const Offset length = (model->rows.end - model->rows.begin + 7) / 8 * 8;
    double *values = NULL;
    ALLOCATE_ZEROED(pool, values, length * (lower->far_count + 4 + upper->far_count));
    double *const diagonal = values + length * (lower->far_count + 2);
    model->weights.inverse = values;
    model->weights.diagonal = diagonal;
    for (int side = -1; side <= 1; side += 2) {
        Bands *const bands = side < 0 ? lower : upper;
        bands->next = diagonal + side * length;
        for (int k = 0; k < bands->far_count; k++) {
            bands->far[k] = diagonal + side * (k + 2) * length;
        }
    }
    for (Index i = model->rows.begin; i < model->rows.end; i++) {
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            const Offset offset = matrix->column[k] - i;
            if (belongs(source, i, matrix->column[k])) {
                const Offset band = offset < -1  ? -2 - place_of(lower, offset)
                                    : offset > 1 ? 2 + place_of(upper, offset)
                                                 : offset;
                diagonal[band * length + i - model->rows.begin] = matrix->value[k];
            }
        }
        values[i - model->rows.begin] = 1 / diagonal[i - model->rows.begin];
    }
    const Range inner = {model->rows.begin + 2, model->rows.end - 1};
    model->weights.is_uniform =
        inner.begin < inner.end &&
        repeats(catalogue,
                &(Model){.rows = {inner.begin - 1, inner.end - 1}, .columns = model->columns},
                inner);
    return CAIRN_OK;
}

/* Gives each stretch the weights of its model, in memory that `pool` owns. */
static Status keep_weights(Pool *pool, const Catalogue *catalogue, const Index *model_of,
                           const Stencil *stencil, Error *error) {
    Weights *weights = NULL;
    ALLOCATE(pool, weights, catalogue->model_count);
    for (Index k = 0; k < catalogue->model_count; k++) {
        TRY(copy_weights(pool, catalogue, &catalogue->models[k], error));
        weights[k] = catalogue->models[k].weights;
    }
    for (Index k = 0; k < stencil->count; k++) {
        stencil->stretches[k].weights = &weights[model_of[k]];
    }
    return CAIRN_OK;
}

Status kernel_create_runs(Pool *pool, const KernelSource *source, Kernel *kernel, Error *error) {
    *kernel = (Kernel){0};
    const Range range = source->range;
    Stencil stencil = {.size = range.end - range.begin};
    Catalogue catalogue = {.source = source, .clear = range};
    for (Index i = range.begin; source->detached != NULL && i < range.end; i++) {
        catalogue.clear.begin = source->detached[i] ? i + 1 : catalogue.clear.begin;
    }
    SCRATCH_POOL(scratch);
    SCRATCH_POOL(storage);
    Offset capacities[3] = {0, 0, 0};
    Index *model_of = NULL;
    catalogue.table_bits = 64 - __builtin_clzll((uint64_t)stencil.size / SHORTEST_RUN + 4);
    const Offset most_models = ((Offset)1 << catalogue.table_bits) - 1;
    ALLOCATE_ZEROED(&scratch, catalogue.table, (Offset)1 << catalogue.table_bits);
    Index line_start = 0;
    Index line_runs = 0; /* of the line before, which a line most likely repeats */
    for (Index row = range.begin; row < range.end; stencil.count++) {
        RESERVE(&scratch, catalogue.models, capacities[0], catalogue.model_count + 1);
        RESERVE(&scratch, model_of, capacities[1], stencil.count + 1);
        RESERVE(&storage, stencil.stretches, capacities[2], stencil.count + 1);
        bool ends_line = false;
        const Index end = end_of_narrow_run(source, row, &ends_line);
        const Model *const model =
            find_model(&catalogue, (Range){row, end},
                       line_runs > 0 ? model_of[stencil.count - line_runs] : NO_INDEX);
        line_runs = ends_line ? stencil.count + 1 - line_start : line_runs;
        line_start = ends_line ? stencil.count + 1 : line_start;
        /* Gives up as soon as too few of the runs so far repeat. */
        const Index first = row - range.begin;
        if (model == NULL || catalogue.model_count == most_models ||
            catalogue.model_rows > stencil.size / 64 + first / 2 + 4 * LONGEST_RUN) {
            return CAIRN_OK;
        }
        model_of[stencil.count] = (Index)(model - catalogue.models);
        stencil.stretches[stencil.count] =
            (Stretch){.rows = {first, end - range.begin}, .origin = first};
        row = end;
    }
    if (catalogue.model_rows > stencil.size / 2) {
        return CAIRN_OK;
    }
    RESIZE(&storage, stencil.stretches, stencil.count);
    TRY(keep_weights(&storage, &catalogue, model_of, &stencil, error));
    TRY(stencil_finish(&storage, stencil, "runs", kernel, error));
    pool_adopt(pool, &storage);
    return CAIRN_OK;
}
