/* Where the coefficients are piecewise constant, a structured grid has few kinds of lines. A run
 * of rows that repeats an earlier one borrows its weights, so that a sweep reads only the vectors.
 */
#include "linalg/kernels/stencil.h"

#include <stdlib.h>
#include <string.h>

enum { SHORTEST_RUN = 12, LONGEST_RUN = STRETCH_ROWS + STRETCH_ROWS / 4 };

/* The first run of its kind. */
typedef struct {
    Range rows; /* of the matrix */
    uint64_t hash;
    bool is_whole; /* the kernel takes all its entries */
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
static Index end_of_run(const KernelSource *source, Index first) {
    const Offset *const start = source->matrix->row_start;
    const Index rest = source->range.end - first;
    for (Index row = first + MIN(rest, SHORTEST_RUN); row < first + MIN(rest - 1, LONGEST_RUN);
         row++) {
        if (2 * start[row + 1] != start[row] + start[row + 2] &&
            csr_find(source->matrix, row, row - 1) == NULL) {
            return row;
        }
    }
    return first + (rest <= LONGEST_RUN ? rest : STRETCH_ROWS);
}

VECTORISED static void describe(const Catalogue *catalogue, Model *run) {
    const Csr *const matrix = catalogue->source->matrix;
    const Offset first = matrix->row_start[run->rows.begin];
    const Offset count = matrix->row_start[run->rows.end] - first;
    const Index *const column = matrix->column + first;
    const double *const value = matrix->value + first;
    Index lowest = run->rows.begin;
    Index highest = lowest;
    uint64_t hash = 0;
    uint32_t factor = 1;
    for (Offset k = 0; k < count; k++, factor += 0x3C6EF372) {
        uint64_t bits = 0;
        memcpy(&bits, &value[k], sizeof bits);
        const uint32_t word =
            (uint32_t)(bits ^ bits >> 32) + (uint32_t)(column[k] - run->rows.begin);
        hash += (uint64_t)word * factor;
        lowest = MIN(lowest, column[k]);
        highest = MAX(highest, column[k]);
    }
    run->hash = hash * 0x9E3779B97F4A7C15U;
    run->is_whole = lowest >= catalogue->clear.begin && highest < catalogue->clear.end;
}

/* Whether a run is the model, moved along. */
VECTORISED static bool repeats(const KernelSource *source, const Model *model, const Model *run) {
    const Csr *const matrix = source->matrix;
    const Range rows = run->rows;
    const Index shift = rows.begin - model->rows.begin;
    if (run->hash != model->hash || rows.end - model->rows.end != shift) {
        return false;
    }
    const Offset *const start = matrix->row_start;
    const Offset first = start[rows.begin];
    const Offset distance = first - start[model->rows.begin];
    Offset misfit = 0;
    for (Offset i = rows.begin; i <= rows.end; i++) {
        misfit |= start[i] - start[i - shift] - distance;
    }
    if (misfit != 0 || memcmp(matrix->value + first, matrix->value + first - distance,
                              (size_t)(start[rows.end] - first) * sizeof *matrix->value) != 0) {
        return false;
    }
    bool same = true;
    Index moved = 0;
    for (Offset k = first; k < start[rows.end]; k++) {
        moved |= (matrix->column[k] - matrix->column[k - distance]) ^ shift;
    }
    for (Index i = rows.begin; !(run->is_whole && model->is_whole) && i < rows.end; i++) {
        for (Offset k = start[i]; k < start[i + 1]; k++) {
            same &= belongs(source, i, matrix->column[k]) ==
                    belongs(source, i - shift, matrix->column[k - distance]);
        }
    }
    return same && moved == 0;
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
static const Model *find_model(Catalogue *catalogue, Range rows) {
    Model *const run = &catalogue->models[catalogue->model_count];
    run->rows = rows;
    describe(catalogue, run);
    uint64_t at = run->hash >> (64 - catalogue->table_bits);
    for (; catalogue->table[at] != 0;
         at = (at + 1) & (UINT64_MAX >> (64 - catalogue->table_bits))) {
        const Model *const model = &catalogue->models[catalogue->table[at] - 1];
        if (repeats(catalogue->source, model, run)) {
            return model;
        }
    }
    catalogue->table[at] = ++catalogue->model_count;
    catalogue->model_rows += rows.end - rows.begin;
    run->weights = (Weights){0};
    return find_offsets(catalogue->source, run) ? run : NULL;
}

static Status copy_weights(Pool *pool, const KernelSource *source, Model *model, Error *error) {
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
    return CAIRN_OK;
}

/* Gives each stretch the weights of its model, in memory that `pool` owns. */
static Status keep_weights(Pool *pool, const Catalogue *catalogue, const Index *model_of,
                           const Stencil *stencil, Error *error) {
    Weights *weights = NULL;
    ALLOCATE(pool, weights, catalogue->model_count);
    for (Index k = 0; k < catalogue->model_count; k++) {
        TRY(copy_weights(pool, catalogue->source, &catalogue->models[k], error));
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
    ALLOCATE_ZEROED(&scratch, catalogue.table, (Offset)1 << catalogue.table_bits);
    for (Index row = range.begin; row < range.end; stencil.count++) {
        RESERVE(&scratch, catalogue.models, capacities[0], catalogue.model_count + 1);
        RESERVE(&scratch, model_of, capacities[1], stencil.count + 1);
        RESERVE(&storage, stencil.stretches, capacities[2], stencil.count + 1);
        const Index end = end_of_run(source, row);
        const Model *const model = find_model(&catalogue, (Range){row, end});
        /* Gives up as soon as too few of the runs so far repeat. */
        const Index first = row - range.begin;
        if (model == NULL ||
            catalogue.model_rows > stencil.size / 64 + first / 3 + 4 * LONGEST_RUN) {
            return CAIRN_OK;
        }
        model_of[stencil.count] = (Index)(model - catalogue.models);
        stencil.stretches[stencil.count] =
            (Stretch){.rows = {first, end - range.begin}, .origin = first};
        row = end;
    }
    if (catalogue.model_rows > stencil.size / 3) {
        return CAIRN_OK;
    }
    RESIZE(&storage, stencil.stretches, stencil.count);
    TRY(keep_weights(&storage, &catalogue, model_of, &stencil, error));
    TRY(stencil_finish(&storage, stencil, "runs", kernel, error));
    pool_adopt(pool, &storage);
    return CAIRN_OK;
}
