#include "linalg/split/split_storage.h"

#include "core/parts.h"
#include "linalg/dense_block.h"
#include "linalg/product.h"
#include "linalg/split/half_product.h"

#include <string.h>

typedef struct {
    Split *split;
    const Csr *matrix;
    const Index *label; /* stands for a prolongation that only copies; or NULL */
} SplitJob;

static void mark_seam(const Split *split, const Csr *matrix) {
    const int size = split->order.block_size;
    FOR_EACH_PART (part, split->parts) {
        const Range rows = split->strips[part].rows;
        for (Index i = rows.begin * size; part > 0 && i < rows.end * size; i++) {
            const Offset k = matrix->row_start[i];
            if (k < matrix->row_start[i + 1] && matrix->column[k] < rows.begin * size) {
                split->order.on_seam[i / size] = split->order.near_seam[i / size] = true;
            }
        }
    }
}

/* First those of each part, and then those of the seam. */
static Status list_stretches(Pool *pool, Split *split, Error *error) {
    const bool *const on_seam = split->order.on_seam;
    Offset capacity = 0;
    Index count = 0;
    for (int list = 0; list < 2 * split->parts; list++) {
        const Strip *const strip = &split->strips[list % split->parts];
        const bool is_seam = list >= split->parts;
        for (Index begin = strip->rows.begin, end = begin; begin < strip->rows.end; begin = end) {
            while (end < strip->rows.end && (on_seam == NULL || on_seam[end] == on_seam[begin])) {
                end++;
            }
            if ((on_seam != NULL && on_seam[begin]) == is_seam) {
                RESERVE(pool, split->stretches, capacity, count + 1);
                split->stretches[count++] = (Stretch){{begin, end}, strip};
            }
        }
        split->first_stretch[MIN(list, split->parts) + 1] = count;
    }
    return CAIRN_OK;
}

/* The tile of a block row that begins in this column; a new one holds zeros. The rows of a block
 * mostly have the same tiles, so the search starts at the next. */
SPECIALISED Offset find_tile(int size, const Strip *lower, Offset first, Offset *filled,
                             Offset next, Index column) {
    if (next < *filled && lower->column[next] == column) {
        return next;
    }
    for (Offset tile = first; tile < *filled; tile++) {
        if (lower->column[tile] == column) {
            return tile;
        }
    }
    lower->column[*filled] = column;
    memset(lower->value + *filled * size * size, 0, (size_t)(size * size) * sizeof(double));
    return (*filled)++;
}

/* Copies the blocks of L and D in one block row. Returns where its tiles end. */
SPECIALISED Offset copy_row(int size, const Split *split, const Csr *matrix, Index row,
                            const Strip *lower, Offset filled) {
    const Offset first = filled;
    const bool is_seam = split->order.on_seam != NULL && split->order.on_seam[row];
    double *const diagonal = split->diagonal + (Offset)row * triangle_size(size);
    memset(diagonal, 0, (size_t)triangle_size(size) * sizeof *diagonal);
    for (int i = 0; i < size; i++) {
        const Index own = row * size + i;
        const Index last = is_seam ? INDEX_MAX : own;
        const Offset end = matrix->row_start[own + 1];
        Offset tile = first - 1;
        for (Offset k = matrix->row_start[own]; k < end && matrix->column[k] <= last; k++) {
            const Index column = matrix->column[k];
            const Index block = (Index)((uint32_t)column / (uint32_t)size);
            const int j = column - block * size;
            if (block == row && j <= i) {
                diagonal[triangle_size(i) + j] = matrix->value[k];
            } else if (size == 1 && sweep_precedes(&split->order, block, row)) {
                lower->column[filled] = column;
                lower->value[filled++] = matrix->value[k];
            } else if (sweep_precedes(&split->order, block, row)) {
                tile = find_tile(size, lower, first, &filled, tile + 1, block * size);
                const bool is_whole =
                    j == 0 && k + size <= end && matrix->column[k + size - 1] == column + size - 1;
                double *const target = lower->value + (tile * size + j) * size + i;
                target[0] = matrix->value[k];
                for (int more = 1; is_whole && more < size; more++) {
                    target[more * size] = matrix->value[++k];
                }
            } else if (block < row) {
                split->order.near_seam[row] = true;
            }
        }
    }
    return filled;
}

SPECIALISED Status copy_strip(int size, Pool *pool, const SplitJob *job, Strip *strip,
                              Error *error) {
    const Csr matrix = *job->matrix;
    const Range rows = strip->rows;
    const Offset area = size * size;
    const Offset entries = matrix.row_start[rows.end * size] - matrix.row_start[rows.begin * size];
    Offset capacity = entries / area / 2 + 1024;
    Strip lower = *strip;
    ALLOCATE(pool, lower.start, rows.end - rows.begin + 1);
    ALLOCATE(pool, lower.column, capacity);
    ALLOCATE(pool, lower.value, capacity * area);
    Offset filled = lower.start[0] = 0;
    for (Index row = rows.begin; row < rows.end; row++) {
        const Offset most = matrix.row_start[(row + 1) * size] - matrix.row_start[row * size];
        if (filled + most > capacity) {
            capacity = 2 * capacity + most;
            RESIZE(pool, lower.column, capacity);
            RESIZE(pool, lower.value, capacity * area);
        }
        filled = copy_row(size, job->split, &matrix, row, &lower, filled);
        lower.start[row - rows.begin + 1] = filled;
    }
    RESIZE(pool, lower.column, filled);
    RESIZE(pool, lower.value, filled * area);
    *strip = lower;
    return CAIRN_OK;
}

static Status label_strip(Pool *pool, const SplitJob *job, Strip *strip, Error *error) {
    const int size = job->split->order.block_size;
    const Offset tiles = strip->start[strip->rows.end - strip->rows.begin];
    ALLOCATE(pool, strip->coarse_column, tiles * size);
    Index *const column = strip->coarse_column;
    uint32_t lowest = UINT32_MAX; /* which NO_INDEX does not lower */
    Index highest = NO_INDEX;
    for (Offset tile = 0; tile < tiles; tile++) {
        for (int j = 0; j < size; j++) {
            const Index label = column[tile * size + j] = job->label[strip->column[tile] + j];
            lowest = MIN(lowest, (uint32_t)label);
            highest = MAX(highest, label);
        }
    }
    const Index begin = highest != NO_INDEX ? (Index)lowest : 0;
    for (Offset k = 0; begin > 0 && k < tiles * size; k++) {
        column[k] = MAX(column[k] - begin, NO_INDEX);
    }
    strip->window = (Range){begin, highest + 1};
    return CAIRN_OK;
}

VECTORISED static Status create_strip(Pool *pool, void *context, int part, Error *error) {
    const SplitJob *const job = context;
    const int size = job->split->order.block_size;
    Strip *const strip = &job->split->strips[part];
    TRY(WITH_SIZE(size, copy_strip, pool, job, strip, error));
    return job->label != NULL ? label_strip(pool, job, strip, error) : CAIRN_OK;
}

Status split_create(Pool *pool, const Csr *matrix, int block_size, const Csr *prolongation,
                    Split **made, Pool *coarse_pool, Csr *coarse, Error *error) {
    const Index blocks = matrix->rows / block_size;
    ALLOCATE(pool, *made, 1);
    Split *const split = *made;
    *split = (Split){{.block_size = block_size},
                     matrix->rows,
                     prolongation->columns,
                     .parts = parts_for(matrix->rows)};
    for (int part = 0; part < split->parts; part++) {
        split->strips[part].rows = part_range(blocks, split->parts, part);
    }
    if (split->parts > 1) {
        ALLOCATE_ZEROED(pool, split->order.on_seam, blocks);
        ALLOCATE_ZEROED(pool, split->order.near_seam, blocks);
        mark_seam(split, matrix);
    }
    TRY(list_stretches(pool, split, error));

    SCRATCH_POOL(scratch);
    SplitJob job = {split, matrix, NULL};
    TRY(csr_find_labels(&scratch, prolongation, NO_INDEX, &job.label, error));
    const size_t bytes_before = pool->bytes;
    ALLOCATE(pool, split->diagonal, (Offset)blocks * triangle_size(block_size));
    TRY(parts_run(pool, split->parts, create_strip, &job, error));

    Csr restriction;
    Csr coupling = {0};
    TRY(csr_transpose(&scratch, prolongation, &restriction, error));
    const HalfFactors factors = {&split->order, matrix, prolongation, &restriction, job.label};
    TRY(half_product(pool, &factors, &coupling, coarse_pool, coarse, error));
    split->bytes = pool->bytes - bytes_before;
    if (job.label == NULL) {
        return restriction_create(pool, &coupling, &split->coupling, error);
    }
    for (Strip *strip = split->strips; strip < split->strips + split->parts; strip++) {
        strip->place = split->window_size + 1; /* after a place for NO_INDEX */
        split->window_size = strip->place + strip->window.end - strip->window.begin;
    }
    return CAIRN_OK;
}

/* Overwrites the lower triangle of each block with T and E in T E T', where T has a unit diagonal.
 * Unlike an inverse, these solve with a residual at the level of rounding, which the step needs.
 * Returns the first pivot that is not positive, or else 1. */
SPECIALISED double factor_blocks(int size, const Split *split, Range rows) {
    for (Offset row = rows.begin; row < rows.end; row++) {
        double *const block = split->diagonal + row * triangle_size(size);
        for (int i = 0; i < size; i++) {
            double *const own = block + triangle_size(i);
            for (int j = 0; j < i; j++) {
                for (int k = 0; k < j; k++) {
                    own[j] -= own[k] * block[triangle_size(j) + k];
                }
            }
            for (int j = 0; j < i; j++) {
                const double multiplier = own[j] / block[triangle_size(j) + j];
                own[i] -= multiplier * own[j];
                own[j] = multiplier;
            }
            if (!(own[i] > 0 && isfinite(own[i]))) {
                return isfinite(own[i]) ? own[i] : 0;
            }
        }
    }
    return 1;
}

Status split_factor(Split *split, Error *error) {
    double pivots[MAX_THREADS];
    FOR_EACH_PART (part, split->parts) {
        pivots[part] =
            WITH_SIZE(split->order.block_size, factor_blocks, split, split->strips[part].rows);
    }
    for (int part = 0; part < split->parts; part++) {
        REQUIRE(pivots[part] > 0, CAIRN_ERROR_NOT_SPD, NOT_DEFINITE_MESSAGE, pivots[part]);
    }
    return CAIRN_OK;
}
