#include "agglom/amg/local_modes.h"

#include "core/machine.h"
#include "core/parts.h"
#include "core/threads.h"

#include <cblas.h>
#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { REAL_WORK = 64, INTEGER_WORK = 12, SHIFT_ATTEMPTS = 8, SEARCH_STEPS = 8 };

/* An aggregate with no eigenvalue below this needs no coarse unknown. */
static const double smoothed_anyway = 0.5;

/* The first share of its diagonal that is added to a rim, which may be singular. */
static const double least_shift = 1e-14;

typedef struct {
    Index count;
    double *values;  /* ascending */
    double *vectors; /* one after another */
} Modes;

/* Sized for the largest matrix. Dense matrices go by columns, and their lower triangles count. */
typedef struct {
    double *dense;
    double *vectors;
    double *product;
    double *values;
    double *scale;
    double *real;
    lapack_int *integer;
} Work;

typedef struct Job {
    const Csr *matrix;
    const NeumannLevel *level;
    double tolerance;
    int parts;
    Status (*visit)(Pool *pool, const struct Job *job, Index aggregate, const Work *work,
                    Error *error);
    Modes *modes;
    Index *place; /* of each row in its aggregate */
} Job;

/* Leaves the Schur complement in the leading block, or fails if the shift is too small. */
static bool eliminate_rim(const NeumannMatrix *local, double shift, double *dense) {
    const Csr *const matrix = &local->matrix;
    const Index size = matrix->rows;
    const Index inner = local->inner;
    const Index rim = size - inner;
    memset(dense, 0, (size_t)size * size * sizeof *dense);
    for (Index i = 0; i < size; i++) {
        double *const column = dense + (Offset)i * size;
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            column[matrix->column[k]] = matrix->value[k];
        }
        if (i >= inner) {
            column[i] = column[i] > 0 ? column[i] * (1 + shift) : DBL_MAX;
        }
    }
    if (rim == 0) {
        return true;
    }
    double *const coupling = dense + inner;
    double *const factor = coupling + (Offset)inner * size;
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', rim, factor, size) != 0) {
        return false;
    }
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, rim, inner, 1,
                factor, size, coupling, size);
    cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, inner, rim, -1, coupling, size, 1, dense,
                size);
    return true;
}

/* The eigenvectors of work->product, which is lost: those up to `bound`, or if that is 0 the
 * lowest. Returns how many, or -1. */
static Index solve_eigenproblem(Index size, double bound, const Work *work) {
    lapack_int found = 0;
    const lapack_int failure =
        LAPACKE_dsyevx_work(LAPACK_COL_MAJOR, 'V', bound > 0 ? 'V' : 'I', 'L', size, work->product,
                            size, -1e30, bound, 1, 1, 0, &found, work->values, work->vectors, size,
                            work->real, REAL_WORK * size, work->integer + size, work->integer);
    return failure == 0 ? found : -1;
}

static Index find_modes(const NeumannMatrix *local, double bound, const Work *work) {
    const Index inner = local->inner;
    for (Index j = 0; j < inner; j++) {
        for (Index i = j; i < inner; i++) {
            work->product[(Offset)j * inner + i] =
                work->scale[i] * work->dense[(Offset)j * local->matrix.rows + i] * work->scale[j];
        }
    }
    return solve_eigenproblem(inner, bound, work);
}

/* Makes the modes orthogonal in the energy of the level's matrix. A pointwise smoother on the next
 * level then treats them as a block, however far apart their energies are. */
static Status decouple(Pool *pool, const Job *job, Index aggregate, const Work *work,
                       Error *error) {
    (void)pool;
    const Modes *const modes = &job->modes[aggregate];
    const NeumannMatrix *const local = &job->level->local[aggregate];
    const Csr *const matrix = job->matrix;
    const Index inner = local->inner;
    const Index count = modes->count;
    if (count < 2) {
        return CAIRN_OK;
    }
    memcpy(work->vectors, modes->vectors, (size_t)inner * count * sizeof *work->vectors);
    memset(work->product, 0, (size_t)inner * count * sizeof *work->product);
    for (Index i = 0; i < inner; i++) {
        const Offset *const start = matrix->row_start + local->row[i];
        for (Offset k = start[0]; k < start[1]; k++) {
            const Index column = matrix->column[k];
            for (Index m = 0; job->level->aggregates.label[column] == aggregate && m < count; m++) {
                work->product[m * inner + i] +=
                    matrix->value[k] * work->vectors[m * inner + job->place[column]];
            }
        }
    }
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, count, count, inner, 1, work->vectors,
                inner, work->product, inner, 0, work->dense, count);
    REQUIRE(LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'L', count, work->dense, count, work->values,
                               work->real, REAL_WORK * count) == 0,
            CAIRN_ERROR_FAILED, "LAPACK failed on the modes of an agglomerate");
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, inner, count, count, 1, work->vectors,
                inner, work->dense, count, 0, modes->vectors, inner);
    return CAIRN_OK;
}

static Status solve_aggregate(Pool *pool, const Job *job, Index aggregate, const Work *work,
                              Error *error) {
    const NeumannMatrix *const local = &job->level->local[aggregate];
    const Index inner = local->inner;
    for (Index i = 0; i < inner; i++) {
        job->place[local->row[i]] = i;
        work->scale[i] = 1 / sqrt(csr_entry(job->matrix, local->row[i], local->row[i]));
        REQUIRE(isfinite(work->scale[i]), CAIRN_ERROR_NOT_SPD,
                "the matrix is not positive definite");
    }
    bool eliminated = false;
    for (int attempt = 0; attempt < SHIFT_ATTEMPTS && !eliminated; attempt++) {
        eliminated = eliminate_rim(local, least_shift * pow(100, attempt), work->dense);
    }
    REQUIRE(eliminated, CAIRN_ERROR_FAILED, "the matrix of an agglomerate is indefinite");
    Index count = find_modes(local, job->tolerance, work);
    if (count == 0) {
        count = find_modes(local, 0, work);
        count -= count > 0 && work->values[0] > smoothed_anyway;
    }
    REQUIRE(count >= 0, CAIRN_ERROR_FAILED, "LAPACK failed on the matrix of an agglomerate");
    Modes *const modes = &job->modes[aggregate];
    modes->count = count;
    ALLOCATE(pool, modes->values, count);
    ALLOCATE(pool, modes->vectors, count * inner);
    for (Index m = 0; m < count; m++) {
        modes->values[m] = work->values[m];
        for (Index i = 0; i < inner; i++) {
            modes->vectors[m * inner + i] = work->scale[i] * work->vectors[m * inner + i];
        }
    }
    return CAIRN_OK;
}

static Status visit_part(Pool *pool, void *context, int part, Error *error) {
    const Job *const job = context;
    const Range range = part_range(job->level->aggregates.count, job->parts, part);
    Offset size = 0;
    Offset inner = 0;
    for (Index a = range.begin; a < range.end; a++) {
        size = MAX(size, job->level->local[a].matrix.rows);
        inner = MAX(inner, job->level->local[a].inner);
    }
    SCRATCH_POOL(scratch);
    Work work;
    ALLOCATE(&scratch, work.dense, size * size);
    ALLOCATE(&scratch, work.vectors, inner * inner);
    ALLOCATE(&scratch, work.product, inner * inner);
    ALLOCATE(&scratch, work.values, inner);
    ALLOCATE(&scratch, work.scale, inner);
    ALLOCATE(&scratch, work.real, REAL_WORK * inner);
    ALLOCATE(&scratch, work.integer, INTEGER_WORK * inner);
    for (Index a = range.begin; a < range.end; a++) {
        if (job->level->local[a].inner > 0) {
            TRY(job->visit(pool, job, a, &work, error));
        }
    }
    return CAIRN_OK;
}

static Index modes_up_to(const Modes *modes, double bound) {
    Index count = modes->count;
    while (count > 1 && modes->values[count - 1] > bound) {
        count--;
    }
    return count;
}

/* `last_met` is workspace for every aggregate. */
static double count_pairs(const Job *job, double bound, Index *last_met) {
    const Aggregates *const aggregates = &job->level->aggregates;
    memset(last_met, 0, (size_t)aggregates->count * sizeof *last_met);
    double pairs = 0;
    for (Index a = 0; a < aggregates->count; a++) {
        const NeumannMatrix *const local = &job->level->local[a];
        Index adjacent = 0;
        for (Index i = 0; i < local->matrix.rows; i++) {
            const Index other = aggregates->label[local->row[i]];
            adjacent += last_met[other] != a + 1 ? modes_up_to(&job->modes[other], bound) : 0;
            last_met[other] = a + 1;
        }
        pairs += (double)adjacent * modes_up_to(&job->modes[a], bound);
    }
    return pairs;
}

static Status limit_pairs(const Job *job, double most_pairs, Error *error) {
    SCRATCH_POOL(scratch);
    Index *last_met = NULL;
    ALLOCATE(&scratch, last_met, job->level->aggregates.count);
    if (most_pairs <= 0 || count_pairs(job, job->tolerance, last_met) <= most_pairs) {
        return CAIRN_OK;
    }
    double low = job->tolerance / 4;
    double high = job->tolerance;
    for (int step = 0; step < SEARCH_STEPS; step++) {
        const double middle = (low + high) / 2;
        *(count_pairs(job, middle, last_met) <= most_pairs ? &low : &high) = middle;
    }
    for (Index a = 0; a < job->level->aggregates.count; a++) {
        job->modes[a].count = modes_up_to(&job->modes[a], low);
    }
    return CAIRN_OK;
}

/* Our threads share out the aggregates, so OpenBLAS must start none of its own. */
static Status visit_all(Pool *pool, Job *job, Error *error) {
    USE_THREADS(omp_get_max_threads()); /* which an OpenMP build of OpenBLAS changes */
    const int blas_threads = openblas_get_num_threads();
    openblas_set_num_threads(1);
    const Status status = parts_run(pool, job->parts, visit_part, job, error);
    openblas_set_num_threads(blas_threads);
    return status;
}

Status local_modes(Pool *pool, const Csr *matrix, const NeumannLevel *level, ModeLimits limits,
                   Csr *tentative, Aggregates *owners, Error *error) {
    SCRATCH_POOL(scratch);
    const Index aggregates = level->aggregates.count;
    Job job = {.matrix = matrix,
               .level = level,
               .tolerance = limits.tolerance,
               .visit = solve_aggregate,
               .parts = neumann_parts(level)};
    ALLOCATE_ZEROED(&scratch, job.modes, aggregates);
    ALLOCATE(&scratch, job.place, matrix->rows);
    TRY(machine_require_blas_room(job.parts, 0, error));
    TRY(visit_all(&scratch, &job, error));
    TRY(limit_pairs(&job, limits.most_pairs, error));
    job.visit = decouple;
    TRY(visit_all(&scratch, &job, error));

    Index *first = NULL; /* column of each aggregate */
    ALLOCATE(&scratch, first, aggregates);
    *owners = (Aggregates){.count = aggregates};
    ALLOCATE(pool, owners->label, matrix->rows);
    Index columns = 0;
    Offset entries = 0;
    for (Index a = 0; a < aggregates; a++) {
        first[a] = columns;
        entries += (Offset)job.modes[a].count * level->local[a].inner;
        for (Index m = 0; m < job.modes[a].count; m++) {
            owners->label[columns++] = a;
        }
    }
    TRY(csr_allocate(pool, matrix->rows, columns, entries, tentative, error));
    Offset filled = 0;
    for (Index row = 0; row < matrix->rows; row++) {
        const Index a = level->aggregates.label[row];
        for (Index m = 0; m < job.modes[a].count; m++) {
            tentative->column[filled] = first[a] + m;
            tentative->value[filled++] =
                job.modes[a].vectors[m * level->local[a].inner + job.place[row]];
        }
        tentative->row_start[row + 1] = filled;
    }
    return CAIRN_OK;
}
