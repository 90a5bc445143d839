/* The storage holds the rank's own blocks. With the rest R of A and the foreign part F of P, the
 * whole cycle is (D + U)^-1 (D - R + Q Bc Q') (D + L)^-1 for Q = (L + R) (P + F). What that has
 * more lies along the borders, and is added here. */
#include "multilevel/split_level.h"

#include "core/random.h"
#include "linalg/split/split_storage.h"
#include "multilevel/foreign_rest.h"

typedef struct {
    const Split *split;
    ForeignRest rest;
    const Border *foreign; /* F */
    Csr prolongation;      /* the rows of P where R has any */
    Csr upper;             /* the rows of U where F has any */
    double *work;          /* used in those rows only; it holds R p until the next step */
} SplitLevel;

/* The share of the rows that have the columns of the row before, moved on by one. */
static double share_on_stencil(const Csr *matrix) {
    enum { SAMPLES = 500 };
    Random random = {1};
    int found = 0;
    for (int sample = 0; sample < SAMPLES && matrix->rows > 1; sample++) {
        const Offset *const start = matrix->row_start + random_index(&random, matrix->rows - 1);
        const Offset length = start[1] - start[0];
        bool repeats = start[2] - start[1] == length;
        for (Offset k = start[0]; repeats && k < start[1]; k++) {
            repeats = matrix->column[k + length] == matrix->column[k] + 1;
        }
        found += repeats;
    }
    return (double)found / SAMPLES;
}

/* A scalar stencil has storages that need no indices. And from small aggregates Q is larger than L,
 * which is worth its memory only where it saves the outer product too. */
bool split_level_pays(const System *system, const Csr *prolongation, bool is_finest) {
    enum { SMALLEST_AGGREGATE = 4 };
    const Index rows = system->matrix.rows;
    double counts[3] = {rows, prolongation->columns, rows * share_on_stencil(&system->matrix)};
    team_reduce(system_team(system), REDUCE_SUM, 3, counts);
    const bool is_stencil = system->block_size == 1 && 2 * counts[2] > counts[0];
    return !is_stencil && (is_finest || counts[0] >= SMALLEST_AGGREGATE * counts[1]);
}

static void clear_borders(const SplitLevel *level) {
    for (Index k = 0; k < level->rest.count; k++) {
        level->work[level->rest.border->rows[k]] = 0;
    }
    for (Index k = 0; k < level->foreign->count; k++) {
        level->work[level->foreign->rows[k]] = 0;
    }
}

static void add_row(const Csr *matrix, Index row, double factor, double *y) {
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        y[matrix->column[k]] += factor * matrix->value[k];
    }
}

static void down(void *state, const SplitVectors *vectors, const double *alpha, SplitSums *sums) {
    const SplitLevel *const level = state;
    const Border *const border = level->rest.border;
    double *const work = level->work;
    for (Index k = 0; alpha != NULL && border != NULL && k < border->count; k++) {
        vectors->r[border->rows[k]] -= *alpha * work[border->rows[k]];
    }
    split_down(level->split, vectors, alpha, sums);
    if (border == NULL) {
        return;
    }
    clear_borders(level);
    sums->energy[0] -= foreign_rest_add(&level->rest, -1, vectors->swept, work);
    for (Index k = 0; k < border->count; k++) {
        add_row(&level->prolongation, k, work[border->rows[k]], vectors->coarse_r);
    }
    for (Index k = 0; k < level->foreign->count; k++) {
        work[level->foreign->rows[k]] -= csr_row_times(&level->upper, k, vectors->swept);
    }
    border_add_transposed(level->foreign, work, vectors->coarse_r);
}

static void up(void *state, const SplitVectors *vectors, const double *beta, SplitSums *sums) {
    const SplitLevel *const level = state;
    const Border *const border = level->rest.border;
    double *const work = level->work;
    if (border != NULL) {
        clear_borders(level);
        border_add(level->foreign, vectors->coarse_x, work);
        for (Index k = 0; k < level->foreign->count; k++) {
            add_row(&level->upper, k, -work[level->foreign->rows[k]], vectors->held);
        }
        for (Index k = 0; k < border->count; k++) {
            work[border->rows[k]] += vectors->swept[border->rows[k]] +
                                     csr_row_times(&level->prolongation, k, vectors->coarse_x);
        }
        foreign_rest_add(&level->rest, -1, work, vectors->held);
    }
    split_up(level->split, vectors, beta, sums);
    if (border != NULL && vectors->image != NULL) {
        clear_borders(level);
        sums->curvature[0] += foreign_rest_add(&level->rest, 1, vectors->p, work);
    }
}

static double multiply_dot(void *state, const double *x, double *y) {
    const SplitLevel *const level = state;
    const double energy = split_multiply(level->split, x, y);
    return energy + foreign_rest_add(&level->rest, 1, x, y);
}

static void multiply(void *state, const double *x, double *y) {
    multiply_dot(state, x, y);
}

Status split_level_create(Pool *pool, const System *system, Split *split, SplitLegs *legs,
                          Smoother *smoother, Error *error) {
    SplitLevel *level = NULL;
    ALLOCATE_ZEROED(pool, level, 1);
    level->split = split;
    TRY(foreign_rest_create(pool, system, split->order.block_size, &level->rest, error));
    for (Index k = 0; k < level->rest.count; k++) {
        *split_diagonal(split, system->border->rows[k]) = level->rest.raised[k];
    }
    TRY(split_factor(split, error));
    *legs = (SplitLegs){level, down, up, split->window_size,
                        .takes_lanes = system->border == NULL && split_takes_lanes(split)};
    *smoother = (Smoother){
        .product = {split->size, level, multiply, .apply_dot = multiply_dot},
        .storage = "split",
        .bytes = split->bytes,
    };
    return CAIRN_OK;
}

/* The rows of the border; with an `order`, just their entries that come later in it. */
static Status copy_rows(Pool *pool, const Csr *matrix, const Border *border,
                        const SweepOrder *order, Csr *copy, Error *error) {
    Offset entries = 0;
    for (Index k = 0; k < border->count; k++) {
        entries += matrix->row_start[border->rows[k] + 1] - matrix->row_start[border->rows[k]];
    }
    TRY(csr_allocate(pool, border->count, matrix->columns, entries, copy, error));
    Offset filled = 0;
    for (Index k = 0; k < border->count; k++) {
        const Index row = border->rows[k];
        for (Offset at = matrix->row_start[row]; at < matrix->row_start[row + 1]; at++) {
            copy->column[filled] = matrix->column[at];
            copy->value[filled] = matrix->value[at];
            filled += order == NULL || sweep_precedes(order, row / order->block_size,
                                                      matrix->column[at] / order->block_size);
        }
        copy->row_start[k + 1] = filled;
    }
    return CAIRN_OK;
}

Status split_level_share(Pool *pool, const System *system, const Csr *prolongation,
                         const Border *prolongation_border, const SplitLegs *legs, Error *error) {
    SplitLevel *const level = legs->state;
    level->foreign = prolongation_border;
    ALLOCATE(pool, level->work, system->matrix.rows);
    TRY(copy_rows(pool, prolongation, system->border, NULL, &level->prolongation, error));
    return copy_rows(pool, &system->matrix, level->foreign, &level->split->order, &level->upper,
                     error);
}
