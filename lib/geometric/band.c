#include "geometric/band.h"

#include "core/disjoint_sets.h"
#include "core/threads.h"
#include "fem/immersed/interface.h"
#include "linalg/product.h"
#include "linalg/vector.h"

/* Consecutive unknowns of one group. */
typedef struct {
    Range unknowns;
    Index group;
} Stretch;

/* The exact solve finds one constant for each group of unknowns; Z holds the groups' indicators.
 * Each unknown of the band is a group, and so is each connected part of the rest. The latter let a
 * stiff inclusion move as a whole where the coarse grid ties it to the boundary or to another. */
typedef struct {
    Smoother inner;
    Index stretch_count;
    Stretch *stretches;
    Csr rows;      /* Z' A */
    System system; /* Z' A Z */
    Preconditioner solver;
    double *residual;
    double *change;
} Band;

static void sum_over_groups(const Band *band, const double *vector) {
    vector_zero(band->rows.rows, band->residual);
    for (Index k = 0; k < band->stretch_count; k++) {
        const Range unknowns = band->stretches[k].unknowns;
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (Index i = unknowns.begin; i < unknowns.end; i++) {
            sum += vector[i];
        }
        band->residual[band->stretches[k].group] += sum;
    }
}

static void solve_on_band(const Band *band, double *x) {
    operator_apply(&band->solver.inverse, band->residual, band->change);
    for (Index k = 0; k < band->stretch_count; k++) {
        const Range unknowns = band->stretches[k].unknowns;
        const double change = band->change[band->stretches[k].group];
        for (Index i = unknowns.begin; i < unknowns.end; i++) {
            x[i] += change;
        }
    }
}

static void before(void *state, int sweeps, const double *b, double *x, double *r) {
    const Band *const band = state;
    const Csr *const rows = &band->rows;
    band->inner.before(band->inner.state, sweeps, b, x, r);
    sum_over_groups(band, r);
    solve_on_band(band, x);
    for (Index i = 0; i < rows->rows; i++) { /* by symmetry, rows serve as columns */
        for (Offset k = rows->row_start[i]; k < rows->row_start[i + 1]; k++) {
            r[rows->column[k]] -= rows->value[k] * band->change[i];
        }
    }
}

static void after(void *state, int sweeps, const double *b, double *x, double *r) {
    const Band *const band = state;
    sum_over_groups(band, b);
    for (Index i = 0; i < band->rows.rows; i++) {
        band->residual[i] -= csr_row_times(&band->rows, i, x);
    }
    solve_on_band(band, x);
    band->inner.after(band->inner.state, sweeps, b, x, r);
}

/* The marked unknowns, and those within width - 1 couplings of them. Returns how many. */
static Index grow_band(const Csr *matrix, const double *marks, int width, bool *in_band,
                       Index *queue) {
    Index count = 0;
    for (Index row = 0; row < matrix->rows; row++) {
        in_band[row] = marks[row] != 0;
        if (in_band[row]) {
            queue[count++] = row;
        }
    }
    for (Index ring = 1, next = 0; ring < width; ring++) {
        for (const Index end = count; next < end; next++) {
            const Index row = queue[next];
            for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
                if (!in_band[matrix->column[k]]) {
                    in_band[matrix->column[k]] = true;
                    queue[count++] = matrix->column[k];
                }
            }
        }
    }
    return count;
}

/* Returns how many groups there are. */
static Index find_groups(const Csr *matrix, const bool *in_band, Index *group) {
    sets_reset(group, matrix->rows);
    for (Index row = 0; row < matrix->rows; row++) {
        for (Offset k = matrix->row_start[row];
             !in_band[row] && k < matrix->row_start[row + 1] && matrix->column[k] < row; k++) {
            if (!in_band[matrix->column[k]]) {
                sets_join(group, row, matrix->column[k]);
            }
        }
    }
    return sets_number(group, matrix->rows);
}

/* Groups from `count` on are left out, here and below. */
static Status find_stretches(Pool *pool, Index size, const Index *group, Index count, Band *band,
                             Error *error) {
    Offset capacity = 0;
    for (Index begin = 0, end = 0; begin < size; begin = end) {
        while (end < size && group[end] == group[begin]) {
            end++;
        }
        if (group[begin] < count) {
            RESERVE(pool, band->stretches, capacity, band->stretch_count + 1);
            band->stretches[band->stretch_count++] = (Stretch){{begin, end}, group[begin]};
        }
    }
    return CAIRN_OK;
}

/* product = matrix Z. Within a group the entries of a row cancel, but for rho and the boundary. */
static Status sum_columns(Pool *pool, const Csr *matrix, const Index *group, Index count,
                          Csr *product, Error *error) {
    TRY(csr_allocate(pool, matrix->rows, count, csr_entries(matrix), product, error));
    Offset end = 0;
    for (Index row = 0; row < matrix->rows; row++) {
        const Offset begin = end;
        double magnitude = 0;
        for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
            const Index column = group[matrix->column[k]];
            magnitude += fabs(matrix->value[k]);
            if (column < count) {
                product->column[end] = column;
                product->value[end++] = matrix->value[k];
            }
        }
        csr_sort_row(product->column + begin, product->value + begin, end - begin);
        const Offset listed = end;
        end = begin;
        for (Offset k = begin; k < listed;) {
            const Index column = product->column[k];
            const Offset first = k;
            double sum = 0;
            for (; k < listed && product->column[k] == column; k++) {
                sum += product->value[k];
            }
            product->column[end] = column;
            product->value[end] = sum;
            end += k == first + 1 || !is_rounding_noise(sum, magnitude, magnitude);
        }
        product->row_start[row + 1] = end;
    }
    return CAIRN_OK;
}

static Status project_matrix(Pool *pool, const Csr *matrix, const Index *group, Index count,
                             Band *band, Error *error) {
    SCRATCH_POOL(scratch);
    Csr columns;
    TRY(sum_columns(&scratch, matrix, group, count, &columns, error));
    TRY(csr_transpose(pool, &columns, &band->rows, error));
    band->system = (System){.symmetric = true, .block_size = 1};
    return sum_columns(pool, &band->rows, group, count, &band->system.matrix, error);
}

/* What goes down the levels. */
typedef struct {
    Pool *pool;
    Hierarchy *hierarchy;
    int width;
    size_t *foreign_bytes;
    double *marks; /* not 0 at the unknowns of the last level that the interface touches */
} Descent;

static Status wrap_smoother(const Descent *descent, const System *system, Smoother *smoother,
                            Error *error) {
    SCRATCH_POOL(scratch);
    Setup setup = descent->hierarchy->setup;
    const Csr *const matrix = &system->matrix;
    bool *in_band = NULL;
    Index *group = NULL;
    ALLOCATE(&scratch, in_band, matrix->rows);
    ALLOCATE(&scratch, group, matrix->rows);
    if (grow_band(matrix, descent->marks, descent->width, in_band, group) == 0) {
        return CAIRN_OK;
    }
    /* One fixed group holds a floating box. */
    const Index count = find_groups(matrix, in_band, group) - (system->null_space.count > 0);
    Band *band = NULL;
    ALLOCATE_ZEROED(setup.pool, band, 1);
    band->inner = *smoother;
    TRY(find_stretches(setup.pool, matrix->rows, group, count, band, error));
    TRY(project_matrix(setup.pool, matrix, group, count, band, error));
    ALLOCATE(setup.pool, band->residual, count);
    ALLOCATE(setup.pool, band->change, count);
    setup.system = &band->system;
    if (preconditioner_create(&setup, "cholmod", &band->solver, error) != CAIRN_OK) {
        return error_prefix(error, "on the band round the interface");
    }
    *descent->foreign_bytes += band->solver.foreign_bytes;
    smoother->state = band;
    smoother->before = before;
    smoother->after = after;
    return CAIRN_OK;
}

/* The marks are restricted, so a coarse level keeps a band where its own grid misses the cut. */
static Status refit_level(void *state, const System *system, Level *level, Error *error) {
    Descent *const descent = state;
    if (level == descent->hierarchy->levels) {
        interface_mark_unknowns(system->space, descent->marks);
    }
    TRY(wrap_smoother(descent, system, &level->smoother, error));
    double *coarse_marks = NULL;
    ALLOCATE(descent->pool, coarse_marks, level->size);
    level->transfer.gather(level->transfer.state, descent->marks, coarse_marks);
    pool_free(descent->pool, descent->marks);
    descent->marks = coarse_marks;
    return CAIRN_OK;
}

Status band_attach(Pool *pool, Hierarchy *hierarchy, int width, size_t *foreign_bytes,
                   Error *error) {
    Descent *descent = NULL;
    ALLOCATE(pool, descent, 1);
    *descent = (Descent){.pool = pool, .hierarchy = hierarchy, .width = width};
    descent->foreign_bytes = foreign_bytes;
    ALLOCATE_ZEROED(pool, descent->marks, hierarchy->levels->size);
    hierarchy->refit.state = descent;
    hierarchy->refit.call = refit_level;
    return CAIRN_OK;
}
