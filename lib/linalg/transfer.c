/* P is stored by columns, which are far longer than its rows and so cost fewer mispredicted
 * branches. Each thread has the slice for its own fine rows. */
#include "linalg/transfer.h"

#include "core/parts.h"
#include "core/threads.h"
#include "linalg/vector.h"

typedef struct {
    Index row;
    float weight;
} SliceEntry;

typedef struct {
    Range columns; /* those that the slice's rows touch */
    Offset *column_start;
    SliceEntry *entries;
    double *gathered; /* the slice's share of a restriction */
} Slice;

typedef struct {
    Index coarse_size;
    int parts;
    Slice slices[MAX_THREADS];
} SlicedTransfer;

VECTORISED static void gather_slice(const Slice *slice, const double *fine) {
    const SliceEntry *entry = slice->entries;
    for (Index c = 0; c < slice->columns.end - slice->columns.begin; c++) {
        const SliceEntry *const end = slice->entries + slice->column_start[c + 1];
        /* Two sums, so that additions overlap. */
        double even = 0;
        double odd = 0;
        for (; end - entry >= 2; entry += 2) {
            even += entry[0].weight * fine[entry[0].row];
            odd += entry[1].weight * fine[entry[1].row];
        }
        for (; entry < end; entry++) {
            even += entry->weight * fine[entry->row];
        }
        slice->gathered[c] = even + odd;
    }
}

static void gather(void *state, const double *fine, double *coarse) {
    const SlicedTransfer *const transfer = state;
    FOR_EACH_PART (part, transfer->parts) {
        gather_slice(&transfer->slices[part], fine);
    }
    vector_zero(transfer->coarse_size, coarse);
    for (int part = 0; part < transfer->parts; part++) {
        const Slice *const slice = &transfer->slices[part];
        vector_combine(slice->columns.end - slice->columns.begin, 1, slice->gathered, 1,
                       coarse + slice->columns.begin);
    }
}

VECTORISED static void spread_slice(const Slice *slice, const double *coarse, double *fine) {
    const SliceEntry *entry = slice->entries;
    for (Index c = 0; c < slice->columns.end - slice->columns.begin; c++) {
        const SliceEntry *const end = slice->entries + slice->column_start[c + 1];
        const double value = coarse[slice->columns.begin + c];
        for (; entry < end; entry++) {
            fine[entry->row] += entry->weight * value;
        }
    }
}

static void spread(void *state, const double *coarse, double *fine) {
    const SlicedTransfer *const transfer = state;
    FOR_EACH_PART (part, transfer->parts) {
        spread_slice(&transfer->slices[part], coarse, fine);
    }
}

/* Rounds to a multiple of 2^-22, which a float holds exactly for weights below 4. */
static double round_weight(double weight) {
    const double shift = 0x1.8p30;
    return (weight + shift) - shift;
}

typedef struct {
    const Csr *prolongation;
    SlicedTransfer *transfer;
} SlicingJob;

static Status create_slice(Pool *pool, void *context, int part, Error *error) {
    const SlicingJob *const job = context;
    const Csr *const matrix = job->prolongation;
    const Range rows = part_range(matrix->rows, job->transfer->parts, part);
    const Offset begin = matrix->row_start[rows.begin];
    const Offset end = matrix->row_start[rows.end];
    Range columns = {begin < end ? matrix->columns : 0, 0};
    for (Offset k = begin; k < end; k++) {
        columns.begin = MIN(columns.begin, matrix->column[k]);
        columns.end = MAX(columns.end, matrix->column[k] + 1);
    }
    const Index width = columns.end - columns.begin;
    Slice *const slice = &job->transfer->slices[part];
    slice->columns = columns;
    ALLOCATE_ZEROED(pool, slice->column_start, (Offset)width + 2);
    ALLOCATE(pool, slice->entries, end - begin);
    ALLOCATE(pool, slice->gathered, width);

    for (Offset k = begin; k < end; k++) {
        slice->column_start[matrix->column[k] - columns.begin + 2]++;
    }
    for (Index c = 0; c < width; c++) {
        slice->column_start[c + 2] += slice->column_start[c + 1];
    }
    for (Index i = rows.begin; i < rows.end; i++) {
        /* Rounding the running sum keeps a row sum of 1 exact. The constants on an inclusion
         * must survive: their error would be multiplied by the contrast. */
        double sum = 0;
        double rounded = 0;
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            sum += matrix->value[k];
            const Offset slot = slice->column_start[matrix->column[k] - columns.begin + 1]++;
            slice->entries[slot] = (SliceEntry){i, (float)(round_weight(sum) - rounded)};
            rounded = round_weight(sum);
        }
    }
    return CAIRN_OK;
}

Status transfer_from_csr(Pool *pool, const Csr *prolongation, Transfer *transfer, Error *error) {
    const size_t bytes_before = pool->bytes;
    SlicedTransfer *sliced = NULL;
    ALLOCATE(pool, sliced, 1);
    sliced->coarse_size = prolongation->columns;
    sliced->parts = parts_for(prolongation->rows);
    SlicingJob job = {prolongation, sliced};
    TRY(parts_run(pool, sliced->parts, create_slice, &job, error));
    *transfer = (Transfer){sliced, gather, spread, pool->bytes - bytes_before};
    return CAIRN_OK;
}
