#include "solve/band.h"

#include "fem/immersed/interface.h"

typedef struct {
    Smoother inner;
    Index *unknowns; /* ascending */
    Csr rows;        /* theirs, of the level's matrix */
    System system;   /* among themselves */
    Preconditioner solver;
    double *residual;
    double *change;
} Band;

static void solve_on_band(const Band *band, double *x) {
    operator_apply(&band->solver.inverse, band->residual, band->change);
    for (Index i = 0; i < band->rows.rows; i++) {
        x[band->unknowns[i]] += band->change[i];
    }
}

static void before(void *state, int sweeps, const double *b, double *x, double *r) {
    const Band *const band = state;
    const Csr *const rows = &band->rows;
    band->inner.before(band->inner.state, sweeps, b, x, r);
    for (Index i = 0; i < rows->rows; i++) {
        band->residual[i] = r[band->unknowns[i]];
    }
    solve_on_band(band, x);
    for (Index i = 0; i < rows->rows; i++) { /* by symmetry, rows serve as columns */
        for (Offset k = rows->row_start[i]; k < rows->row_start[i + 1]; k++) {
            r[rows->column[k]] -= rows->value[k] * band->change[i];
        }
    }
}

static void after(void *state, int sweeps, const double *b, double *x, double *r) {
    const Band *const band = state;
    for (Index i = 0; i < band->rows.rows; i++) {
        band->residual[i] = b[band->unknowns[i]] - csr_row_times(&band->rows, i, x);
    }
    solve_on_band(band, x);
    band->inner.after(band->inner.state, sweeps, b, x, r);
}

/* Numbers the marked unknowns and those within width - 1 couplings of them in ascending order, from
 * 1; the others keep the place 0. Returns how many there are. */
static Index choose_unknowns(const Csr *matrix, const double *marks, int width, Index *place,
                             Index *unknowns) {
    Index count = 0;
    for (Index row = 0; row < matrix->rows; row++) {
        if (marks[row] != 0) {
            place[row] = 1;
            unknowns[count++] = row;
        }
    }
    for (Index ring = 1, next = 0; ring < width; ring++) {
        for (const Index end = count; next < end; next++) {
            const Index row = unknowns[next];
            for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
                if (place[matrix->column[k]] == 0) {
                    place[matrix->column[k]] = 1;
                    unknowns[count++] = matrix->column[k];
                }
            }
        }
    }
    count = 0;
    for (Index row = 0; row < matrix->rows; row++) {
        if (place[row] != 0) {
            unknowns[count++] = row;
            place[row] = count;
        }
    }
    return count;
}

static Status copy_rows(Pool *pool, const Csr *matrix, const Index *place, Index count, Band *band,
                        Error *error) {
    Offset entries = 0;
    for (Index i = 0; i < count; i++) {
        entries += matrix->row_start[band->unknowns[i] + 1] - matrix->row_start[band->unknowns[i]];
    }
    Csr *const rows = &band->rows;
    Csr *const block = &band->system.matrix;
    TRY(csr_allocate(pool, count, matrix->columns, entries, rows, error));
    TRY(csr_allocate(pool, count, count, entries, block, error));
    Offset copied = 0;
    Offset inside = 0;
    for (Index i = 0; i < count; i++) {
        const Index row = band->unknowns[i];
        for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
            rows->column[copied] = matrix->column[k];
            rows->value[copied++] = matrix->value[k];
            if (place[matrix->column[k]] != 0) {
                block->column[inside] = place[matrix->column[k]] - 1;
                block->value[inside++] = matrix->value[k];
            }
        }
        rows->row_start[i + 1] = copied;
        block->row_start[i + 1] = inside;
    }
    return CAIRN_OK;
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
    Index *place = NULL;
    Band *band = NULL;
    ALLOCATE_ZEROED(&scratch, place, matrix->rows);
    ALLOCATE_ZEROED(setup.pool, band, 1);
    ALLOCATE(setup.pool, band->unknowns, matrix->rows);
    Index count = choose_unknowns(matrix, descent->marks, descent->width, place, band->unknowns);
    if (count == matrix->rows && system->null_space.count > 0) {
        place[band->unknowns[--count]] = 0; /* one fixed unknown holds a floating box */
    }
    RESIZE(setup.pool, band->unknowns, count);
    if (count == 0) {
        return CAIRN_OK;
    }
    band->inner = *smoother;
    band->system = (System){.symmetric = true, .block_size = 1};
    TRY(copy_rows(setup.pool, matrix, place, count, band, error));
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
