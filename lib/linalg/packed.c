#include "linalg/packed.h"

#include "core/parts.h"
#include "linalg/vector.h"

static Status kernel_create(Pool *pool, const KernelSource *source, bool symmetric, Kernel *kernel,
                            Error *error) {
    /* Points gain from being stored in blocks only where those have loops of their own. */
    KernelSource scalar = *source;
    scalar.block_size = 1;
    *kernel = (Kernel){0};
    if (source->by_points && symmetric && source->block_size > 1 && source->block_size <= 4) {
        TRY(kernel_create_triangle(pool, source, kernel, error));
        if (kernel->state != NULL) {
            return CAIRN_OK;
        }
    }
    source = source->by_points ? &scalar : source;
    if (symmetric && source->block_size == 1 && source->range.end > source->range.begin) {
        TRY(kernel_create_banded(pool, source, kernel, error));
    }
    if (symmetric && kernel->state == NULL) {
        TRY(kernel_create_triangle(pool, source, kernel, error));
    }
    return kernel->state != NULL ? CAIRN_OK : kernel_create_plain(pool, source, kernel, error);
}

/* Marks whole blocks, and lists their rows. */
static Status find_seam(Pool *pool, const Csr *matrix, int block_size, Packed *packed,
                        bool *on_seam, Error *error) {
    Seam *const seam = &packed->seam;
    Offset capacity = 0;
    for (int part = 1; part < packed->parts; part++) {
        const Range range = packed->ranges[part];
        for (Index first = range.begin; first < range.end; first += block_size) {
            bool touches = false;
            for (Index i = first; i < first + block_size; i++) {
                const Offset k = matrix->row_start[i];
                touches |= k < matrix->row_start[i + 1] && matrix->column[k] < range.begin;
            }
            for (Index i = first; touches && i < first + block_size; i++) {
                RESERVE(pool, seam->rows, capacity, seam->count + 1);
                seam->rows[seam->count++] = i;
                on_seam[i] = true;
            }
        }
    }
    return CAIRN_OK;
}

/* Splits the seam's rows into the part within the seam and the coupling to the rest. */
static Status create_seam(Pool *pool, const Csr *matrix, int block_size, bool by_points,
                          const bool *on_seam, Seam *seam, Error *error) {
    SCRATCH_POOL(scratch);
    Index *place = NULL;
    ALLOCATE(&scratch, place, matrix->rows);
    Offset entries = 0;
    for (Index s = 0; s < seam->count; s++) {
        place[seam->rows[s]] = s;
        entries += matrix->row_start[seam->rows[s] + 1] - matrix->row_start[seam->rows[s]];
    }
    Csr within;
    TRY(csr_allocate(&scratch, seam->count, seam->count, entries, &within, error));
    TRY(csr_allocate(pool, seam->count, matrix->rows, entries, &seam->coupling, error));
    for (Index s = 0; s < seam->count; s++) {
        within.row_start[s + 1] = within.row_start[s];
        seam->coupling.row_start[s + 1] = seam->coupling.row_start[s];
        const Index row = seam->rows[s];
        for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
            const Index column = matrix->column[k];
            const Csr *const target = on_seam[column] ? &within : &seam->coupling;
            const Offset slot = target->row_start[s + 1]++;
            target->column[slot] = on_seam[column] ? place[column] : column;
            target->value[slot] = matrix->value[k];
        }
    }
    ALLOCATE(pool, seam->rhs, seam->count);
    ALLOCATE(pool, seam->solution, seam->count);
    ALLOCATE(pool, seam->residual, seam->count);
    const KernelSource source = {&within, {0, seam->count}, block_size, NULL, by_points};
    return kernel_create(pool, &source, true, &seam->kernel, error);
}

typedef struct {
    KernelSource source;
    bool symmetric;
    Packed *packed;
} PackingJob;

static Status pack_part(Pool *pool, void *context, int part, Error *error) {
    const PackingJob *const job = context;
    KernelSource source = job->source;
    source.range = job->packed->ranges[part];
    return kernel_create(pool, &source, job->symmetric, &job->packed->kernels[part], error);
}

Status packed_create(Pool *pool, const Csr *matrix, bool symmetric, int block_size, bool by_points,
                     Packed *packed, Error *error) {
    const int parts = symmetric ? parts_for(matrix->rows) : 1;
    *packed = (Packed){.size = matrix->rows, .parts = parts};
    for (int part = 0; part < parts; part++) {
        const Range blocks = part_range(matrix->rows / block_size, parts, part);
        packed->ranges[part] = (Range){blocks.begin * block_size, blocks.end * block_size};
    }
    SCRATCH_POOL(scratch);
    bool *on_seam = NULL;
    if (parts > 1) {
        ALLOCATE_ZEROED(&scratch, on_seam, matrix->rows);
        TRY(find_seam(pool, matrix, block_size, packed, on_seam, error));
        TRY(create_seam(pool, matrix, block_size, by_points, on_seam, &packed->seam, error));
    }
    PackingJob job = {{matrix, {0, 0}, block_size, on_seam, by_points}, symmetric, packed};
    return parts_run(pool, parts, pack_part, &job, error);
}

Status packed_create_downwind(Pool *pool, const Csr *matrix, Packed *packed, Error *error) {
    *packed = (Packed){.size = matrix->rows, .parts = 1, .ranges = {{0, matrix->rows}}};
    return kernel_create_downwind(pool, matrix, &packed->kernels[0], error);
}

static void seam_read(const Seam *seam, const double *whole, double *on_seam) {
    for (Index s = 0; s < seam->count; s++) {
        on_seam[s] = whole[seam->rows[s]];
    }
}

static void seam_write(const Seam *seam, const double *on_seam, double *whole) {
    for (Index s = 0; s < seam->count; s++) {
        whole[seam->rows[s]] = on_seam[s];
    }
}

/* rhs -= C x */
static void seam_pull(const Seam *seam, const double *x) {
    csr_multiply(&seam->coupling, x, seam->residual);
    vector_combine(seam->count, -1, seam->residual, 1, seam->rhs);
}

/* y += sign C' solution */
static void seam_push(const Seam *seam, double sign, double *y) {
    const Csr *const coupling = &seam->coupling;
    for (Index s = 0; s < seam->count; s++) {
        const double pushed = sign * seam->solution[s];
        for (Offset k = coupling->row_start[s]; k < coupling->row_start[s + 1]; k++) {
            y[coupling->column[k]] += coupling->value[k] * pushed;
        }
    }
}

void packed_forward(const Packed *packed, const double *b, double *x, double *r) {
    const Seam *const seam = &packed->seam;
    seam_read(seam, b, seam->rhs);
    FOR_EACH_PART (part, packed->parts) {
        const Kernel *const kernel = &packed->kernels[part];
        const Index first = packed->ranges[part].begin;
        kernel->call->forward(kernel->state, b + first, x + first, r + first);
    }
    if (seam->count > 0) {
        seam_pull(seam, x);
        seam->kernel.call->forward(seam->kernel.state, seam->rhs, seam->solution, seam->residual);
        seam_write(seam, seam->solution, x);
        seam_write(seam, seam->residual, r);
        seam_push(seam, -1, r);
    }
}

void packed_backward(const Packed *packed, const double *b, double *x, double *work) {
    const Seam *const seam = &packed->seam;
    if (seam->count > 0) {
        seam_read(seam, b, seam->rhs);
        seam_read(seam, x, seam->solution);
        seam_pull(seam, x);
        seam->kernel.call->backward(seam->kernel.state, seam->rhs, seam->solution, seam->rhs);
        if (b != work) {
            vector_copy(packed->size, b, work);
            b = work;
        }
        seam_push(seam, -1, work);
    }
    FOR_EACH_PART (part, packed->parts) {
        const Kernel *const kernel = &packed->kernels[part];
        const Index first = packed->ranges[part].begin;
        kernel->call->backward(kernel->state, b + first, x + first, work + first);
    }
    seam_write(seam, seam->solution, x);
}

double packed_multiply(const Packed *packed, const double *x, double *y) {
    double partial[MAX_THREADS];
    FOR_EACH_PART (part, packed->parts) {
        const Kernel *const kernel = &packed->kernels[part];
        const Index first = packed->ranges[part].begin;
        partial[part] = kernel->call->multiply(kernel->state, x + first, y + first);
    }
    double energy = sum_of_parts(partial, packed->parts);
    const Seam *const seam = &packed->seam;
    if (seam->count > 0) {
        seam_read(seam, x, seam->solution);
        seam->kernel.call->multiply(seam->kernel.state, seam->solution, seam->rhs);
        csr_multiply(&seam->coupling, x, seam->residual);
        for (Index s = 0; s < seam->count; s++) {
            /* The kernels have counted the seam's diagonal, which this replaces. */
            double *const entry = &y[seam->rows[s]];
            energy += seam->solution[s] * (seam->rhs[s] - *entry + 2 * seam->residual[s]);
            *entry = seam->rhs[s] + seam->residual[s];
        }
        seam_push(seam, 1, y);
    }
    return energy;
}
