#include "agglom/amg/local_modes.h"

#include "agglom/amg/lowest_modes.h"
#include "core/machine.h"
#include "core/parts.h"
#include "core/threads.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { SHIFT_ATTEMPTS = 8, SEARCH_STEPS = 8 };

/* An aggregate with no eigenvalue below this needs no coarse unknown. */
static const double smoothed_anyway = 0.5;

/* The first share of its diagonal that is added to a rim, which may be singular. */
static const double least_shift = 1e-14;

typedef struct {
    Index count;
    double *values;  /* ascending */
    double *vectors; /* one after another; NULL for the constant alone */
} Modes;

/* Sized for the largest matrix. */
typedef struct {
    Four *dense;
    double *pivots;
    double *scale; /* D^-1/2 */
    Eigenproblem problem;
} Work;

typedef struct Job {
    const Csr *matrix;
    const NeumannLevel *level;
    ModeRule rule;
    int parts;
    Status (*visit)(Pool *pool, const struct Job *job, Index aggregate, Work *work, Error *error);
    Modes *modes;
    Index *place; /* of each row in its aggregate */
} Job;

static const Index *rows_of(const Job *job, Index aggregate) {
    return job->level->unknowns.node + job->level->unknowns.start[aggregate];
}

static Index size_of(const Job *job, Index aggregate) {
    return members_count(&job->level->unknowns, aggregate);
}

/* The rim goes first, scaled by its own diagonal, and is eliminated. Fails if the shift is too
 * small. */
static bool matrix_from_elements(const Job *job, Index aggregate, double shift, const Work *work) {
    const Csr *const local = &job->level->local[aggregate].matrix;
    const Index inner = work->problem.size;
    const Index rim = 4 * fours_in(local->rows - inner);
    const Padded whole = {rim / 4 + fours_in(inner), work->dense};
    memset(whole.entries, 0, (size_t)padded_length(whole.fours) * sizeof(Four));
    for (Index i = inner; i < local->rows; i++) {
        const double diagonal = csr_entry(local, i, i);
        work->scale[i] = diagonal > 0 ? 1 / sqrt(diagonal) : 0;
    }
    for (Index i = 0; i < local->rows; i++) {
        double *const row = padded_row(&whole, i < inner ? i + rim : i - inner);
        for (Offset k = local->row_start[i]; k < local->row_start[i + 1]; k++) {
            const Index j = local->column[k];
            row[j < inner ? j + rim : j - inner] =
                work->scale[i] * local->value[k] * work->scale[j];
        }
    }
    if (!padded_eliminate(&whole, rim / 4, shift, work->pivots)) {
        return false;
    }
    for (Index i = 0; i < inner; i++) {
        memcpy(padded_row(&work->problem.matrix, i) + i, padded_row(&whole, rim + i) + rim + i,
               (size_t)(inner - i) * sizeof(double));
    }
    return true;
}

static void matrix_from_edges(const Job *job, Index aggregate, const Work *work) {
    const Csr *const matrix = job->matrix;
    const Index size = work->problem.size;
    const Index *const label = job->level->aggregates.label;
    for (Index i = 0; i < size; i++) {
        const Offset *const start = matrix->row_start + rows_of(job, aggregate)[i];
        double *const target = padded_row(&work->problem.matrix, i);
        double sum = 0;
        for (Offset k = start[0]; k < start[1]; k++) {
            const bool is_inside = label[matrix->column[k]] == aggregate;
            const Index j = is_inside ? job->place[matrix->column[k]] : i;
            const double coupling = is_inside * MIN(matrix->value[k], 0);
            target[MAX(i, j)] = work->scale[i] * coupling * work->scale[j];
            sum -= coupling;
        }
        target[i] = work->scale[i] * sum * work->scale[i];
    }
}

static Status find_scale(const Job *job, Index aggregate, const Work *work, Error *error) {
    const Index *const rows = rows_of(job, aggregate);
    for (Index i = 0; i < size_of(job, aggregate); i++) {
        work->scale[i] = 1 / sqrt(csr_entry(job->matrix, rows[i], rows[i]));
        REQUIRE(isfinite(work->scale[i]), CAIRN_ERROR_NOT_SPD,
                "the matrix is not positive definite");
    }
    return CAIRN_OK;
}

static Status solve_aggregate(Pool *pool, const Job *job, Index aggregate, Work *work,
                              Error *error) {
    const Eigenproblem *const problem = &work->problem;
    const Index size = size_of(job, aggregate);
    eigenproblem_start(&work->problem, size);
    const bool by_edges = job->rule.sources[aggregate] == LOCAL_EDGES;
    Modes *const modes = &job->modes[aggregate];
    TRY(find_scale(job, aggregate, work, error));
    if (by_edges) {
        matrix_from_edges(job, aggregate, work);
    }
    bool is_made = by_edges;
    for (int attempt = 0; attempt < SHIFT_ATTEMPTS && !is_made; attempt++) {
        is_made = matrix_from_elements(job, aggregate, least_shift * pow(100, attempt), work);
    }
    REQUIRE(is_made, CAIRN_ERROR_FAILED, "the matrix of an agglomerate is indefinite");
    modes->count = eigenproblem_count(problem, job->rule.tolerance);
    modes->count = MAX(1, modes->count);
    if (by_edges && modes->count == 1) {
        return CAIRN_OK;
    }
    TRY(eigenproblem_solve(problem, modes->count, error));
    modes->count -= modes->count == 1 && problem->values[0] > smoothed_anyway;
    ALLOCATE(pool, modes->values, (Offset)modes->count * (size + 1));
    modes->vectors = modes->values + modes->count;
    for (Index m = 0; m < modes->count; m++) {
        modes->values[m] = problem->values[m];
        for (Index i = 0; i < size; i++) {
            modes->vectors[m * size + i] = work->scale[i] * problem->vectors[m * size + i];
        }
    }
    return CAIRN_OK;
}

/* Makes the modes orthogonal in the energy of the level's matrix. A pointwise smoother on the next
 * level then treats them as a block, however far apart their energies are. */
static Status decouple(Pool *pool, const Job *job, Index aggregate, Work *work, Error *error) {
    (void)pool;
    const Modes *const modes = &job->modes[aggregate];
    const Csr *const matrix = job->matrix;
    const Index inner = size_of(job, aggregate);
    const Index count = modes->count;
    if (count < 2) {
        return CAIRN_OK;
    }
    double *const vectors = work->problem.vectors;
    double *const product = (double *)work->problem.block;
    double *const energy = work->problem.small;
    memcpy(vectors, modes->vectors, (size_t)inner * count * sizeof *vectors);
    memset(product, 0, (size_t)inner * count * sizeof *product);
    for (Index i = 0; i < inner; i++) {
        const Offset *const start = matrix->row_start + rows_of(job, aggregate)[i];
        for (Offset k = start[0]; k < start[1]; k++) {
            const Index column = matrix->column[k];
            for (Index m = 0; job->level->aggregates.label[column] == aggregate && m < count; m++) {
                product[m * inner + i] +=
                    matrix->value[k] * vectors[m * inner + job->place[column]];
            }
        }
    }
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, count, count, inner, 1, vectors, inner,
                product, inner, 0, energy, count);
    REQUIRE(LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'L', count, energy, count,
                               work->problem.values, work->problem.real, 3 * count) == 0,
            CAIRN_ERROR_FAILED, "LAPACK failed on the modes of an agglomerate");
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, inner, count, count, 1, vectors, inner,
                energy, count, 0, modes->vectors, inner);
    return CAIRN_OK;
}

/* The stiffest of the unknowns where the mode is large. So each stiff piece gets a function of its
 * own, and none of them is much above 1. */
static Index find_pivot(Index size, const double *mode, const double *scale) {
    static const double least_share = 0.3;
    Index pivot = 0;
    for (Index i = 1; i < size; i++) {
        pivot = fabs(mode[i]) > fabs(mode[pivot]) ? i : pivot;
    }
    const double least = least_share * fabs(mode[pivot]);
    for (Index i = 0; i < size; i++) {
        if (fabs(mode[i]) >= least && fabs(mode[i]) * scale[pivot] > fabs(mode[pivot]) * scale[i]) {
            pivot = i;
        }
    }
    return pivot;
}

/* By Gauss-Jordan elimination. */
static Status make_nodal(Pool *pool, const Job *job, Index aggregate, Work *work, Error *error) {
    (void)pool;
    const Modes *const modes = &job->modes[aggregate];
    const Index size = size_of(job, aggregate);
    if (modes->vectors == NULL) {
        return CAIRN_OK;
    }
    TRY(find_scale(job, aggregate, work, error));
    double *const end = modes->vectors + (Offset)modes->count * size;
    for (double *mode = modes->vectors; mode < end; mode += size) {
        const Index pivot = find_pivot(size, mode, work->scale);
        const double inverse = 1 / mode[pivot];
        for (Index i = 0; i < size; i++) {
            mode[i] *= inverse;
        }
        for (double *other = modes->vectors; other < end; other += size) {
            const double factor = other == mode ? 0 : other[pivot];
            for (Index i = 0; i < size; i++) {
                other[i] -= factor * mode[i];
            }
        }
    }
    return CAIRN_OK;
}

static Status visit_part(Pool *pool, void *context, int part, Error *error) {
    const Job *const job = context;
    const Range range = part_range(job->level->aggregates.count, job->parts, part);
    Index size = 0;
    Index inner = 0;
    for (Index a = range.begin; a < range.end; a++) {
        size = MAX(size, job->level->local[a].matrix.rows);
        inner = MAX(inner, job->rule.sources[a] != LOCAL_NOTHING ? size_of(job, a) : 0);
    }
    SCRATCH_POOL(scratch);
    Work work;
    ALLOCATE(&scratch, work.dense, padded_length(fours_in(size) + 1));
    ALLOCATE(&scratch, work.pivots, size + 3);
    ALLOCATE(&scratch, work.scale, MAX(size, inner));
    TRY(eigenproblem_allocate(&scratch, inner, &work.problem, error));
    for (Index a = range.begin; a < range.end; a++) {
        if (size_of(job, a) > 0 && job->rule.sources[a] != LOCAL_NOTHING) {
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

static double count_pairs(const Job *job, const Graph *adjacent, double bound) {
    double pairs = 0;
    for (Index a = 0; a < adjacent->nodes; a++) {
        const Index own = modes_up_to(&job->modes[a], bound);
        Index count = own;
        for (Offset k = adjacent->start[a]; k < adjacent->start[a + 1]; k++) {
            count += modes_up_to(&job->modes[adjacent->neighbour[k]], bound);
        }
        pairs += (double)count * own;
    }
    return pairs;
}

static Status limit_pairs(const Job *job, double most_pairs, Error *error) {
    const Aggregates *const aggregates = &job->level->aggregates;
    bool has_choice = false;
    for (Index a = 0; a < aggregates->count; a++) {
        has_choice |= job->modes[a].count > 1;
    }
    if (most_pairs <= 0 || !has_choice) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    const Graph pattern = {job->matrix->rows, job->matrix->row_start, job->matrix->column, NULL};
    Graph adjacent;
    TRY(graph_quotient(&scratch, &pattern, aggregates, &adjacent, error));
    if (count_pairs(job, &adjacent, job->rule.tolerance) <= most_pairs) {
        return CAIRN_OK;
    }
    double low = job->rule.tolerance / 4;
    double high = job->rule.tolerance;
    for (int step = 0; step < SEARCH_STEPS; step++) {
        const double middle = (low + high) / 2;
        *(count_pairs(job, &adjacent, middle) <= most_pairs ? &low : &high) = middle;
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

Status local_modes(Pool *pool, const Csr *matrix, const NeumannLevel *level, ModeRule rule,
                   Csr *tentative, Aggregates *owners, Error *error) {
    SCRATCH_POOL(scratch);
    const Index aggregates = level->aggregates.count;
    Job job = {.matrix = matrix,
               .level = level,
               .rule = rule,
               .visit = solve_aggregate,
               .parts = neumann_parts(level)};
    ALLOCATE_ZEROED(&scratch, job.modes, aggregates);
    ALLOCATE(&scratch, job.place, matrix->rows);
    for (Index m = 0; m < matrix->rows; m++) {
        const Index row = level->unknowns.node[m];
        job.place[row] = m - level->unknowns.start[level->aggregates.label[row]];
    }
    TRY(machine_require_blas_room(job.parts, 0, error));
    TRY(visit_all(&scratch, &job, error));
    TRY(limit_pairs(&job, rule.most_pairs, error));
    job.visit = rule.nodal ? make_nodal : decouple;
    TRY(visit_all(&scratch, &job, error));

    Index *first = NULL; /* column of each aggregate */
    ALLOCATE(&scratch, first, aggregates);
    *owners = (Aggregates){.count = aggregates};
    ALLOCATE(pool, owners->label, matrix->rows);
    Index columns = 0;
    Offset entries = 0;
    for (Index a = 0; a < aggregates; a++) {
        first[a] = columns;
        entries += (Offset)job.modes[a].count * size_of(&job, a);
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
            const double *const vectors = job.modes[a].vectors;
            tentative->value[filled++] =
                vectors != NULL ? vectors[m * size_of(&job, a) + job.place[row]] : 1;
        }
        tentative->row_start[row + 1] = filled;
    }
    return CAIRN_OK;
}
