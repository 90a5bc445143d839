#include "multilevel/smoother.h"

#include "linalg/packed.h"
#include "linalg/vector.h"
#include "multilevel/foreign_rest.h"

#include <math.h>

typedef struct {
    Packed matrix;
    ForeignRest rest;
    Csr surplus; /* over-relaxation packs D / omega for D: what that has more than A; or all zero */
    bool symmetrised; /* Gauss-Seidel: each sweep goes forward and back */
    bool accelerated; /* Chebyshev rather than Jacobi */
    double *step;     /* workspace */
    double *scaling;  /* Jacobi and Chebyshev: S, with the eigenvalues of S A in (0, 1] unless
                         weighted */
    double jacobi_gain;
} SmootherState;

const char *smoother_name(SmootherKind kind) {
    static const char *const names[] = {"gs",     "sgs",       "block-gs", "block-sgs",
                                        "jacobi", "chebyshev", "downwind"};
    return names[kind];
}

/* y += sign R x, where R is all that A has beyond the packed matrix. Returns x . R x. */
static double add_rest(const SmootherState *smoother, double sign, const double *x, double *y) {
    double energy = foreign_rest_add(&smoother->rest, sign, x, y);
    for (Index i = 0; i < smoother->surplus.rows; i++) {
        const double term = csr_row_times(&smoother->surplus, i, x);
        y[i] -= sign * term;
        energy -= x[i] * term;
    }
    return energy;
}

static double multiply_dot(void *state, const double *x, double *y) {
    const SmootherState *const smoother = state;
    const double energy = packed_multiply(&smoother->matrix, x, y);
    return energy + add_rest(smoother, 1, x, y);
}

static void multiply(void *state, const double *x, double *y) {
    multiply_dot(state, x, y);
}

static void find_residual(const SmootherState *smoother, const double *b, const double *x,
                          double *r) {
    packed_multiply(&smoother->matrix, x, r);
    add_rest(smoother, 1, x, r);
    vector_combine(smoother->matrix.size, 1, b, -1, r);
}

static void sweep_from_zero(const SmootherState *smoother, const double *b, double *x, double *r) {
    packed_forward(&smoother->matrix, b, x, r);
    add_rest(smoother, -1, x, r);
}

/* A forward sweep from any x, given its residual, which is kept up to date. */
static void sweep_forward(const SmootherState *smoother, double *x, double *r) {
    sweep_from_zero(smoother, r, smoother->step, r);
    vector_combine(smoother->matrix.size, 1, smoother->step, 1, x);
}

static void sweep_backward(const SmootherState *smoother, const double *b, double *x,
                           double *work) {
    if (smoother->rest.border != NULL || smoother->surplus.rows > 0) {
        vector_copy(smoother->matrix.size, b, work);
        add_rest(smoother, -1, x, work);
        b = work;
    }
    packed_backward(&smoother->matrix, b, x, work);
}

static void gauss_seidel_before(void *state, int sweeps, const double *b, double *x, double *r) {
    const SmootherState *const smoother = state;
    for (int sweep = 0; sweep < sweeps; sweep++) {
        if (sweep == 0) {
            sweep_from_zero(smoother, b, x, r);
        } else {
            sweep_forward(smoother, x, r);
        }
        if (smoother->symmetrised) {
            sweep_backward(smoother, b, x, r);
            find_residual(smoother, b, x, r);
        }
    }
}

static void gauss_seidel_after(void *state, int sweeps, const double *b, double *x, double *r) {
    const SmootherState *const smoother = state;
    for (int sweep = 0; sweep < sweeps; sweep++) {
        if (smoother->symmetrised) {
            find_residual(smoother, b, x, r);
            sweep_forward(smoother, x, r);
        }
        sweep_backward(smoother, b, x, r);
    }
}

/* Step k of Jacobi's iteration, or of Lottes's Chebyshev iteration of the fourth kind, which needs
 * no lower eigenvalue bound. */
static void polynomial_step(const SmootherState *smoother, int k, const double *r, double *x) {
    const double momentum = smoother->accelerated ? (2.0 * k - 1) / (2.0 * k + 3) : 0;
    const double gain =
        smoother->accelerated ? (8.0 * k + 4) / (2.0 * k + 3) : smoother->jacobi_gain;
    double *const step = smoother->step;
    PARALLEL_FOR (i, smoother->matrix.size) {
        step[i] = gain * smoother->scaling[i] * r[i] + (k > 0 ? momentum * step[i] : 0);
        x[i] += step[i];
    }
}

static void polynomial_before(void *state, int sweeps, const double *b, double *x, double *r) {
    const SmootherState *const smoother = state;
    vector_zero(smoother->matrix.size, x);
    for (int k = 0; k < sweeps; k++) {
        polynomial_step(smoother, k, k == 0 ? b : r, x);
        find_residual(smoother, b, x, r);
    }
}

static void polynomial_after(void *state, int sweeps, const double *b, double *x, double *r) {
    const SmootherState *const smoother = state;
    for (int k = 0; k < sweeps; k++) {
        find_residual(smoother, b, x, r);
        polynomial_step(smoother, k, r, x);
    }
}

/* The l1 scaling of Baker, Falgout, Kolev and Yang: a bound that needs no eigenvalue estimate. */
static void find_scaling(const RowBlock *rows, bool by_diagonal, double *scaling) {
    PARALLEL_FOR (i, rows->own.rows) {
        const double foreign =
            rows->foreign.row_start != NULL ? csr_row_magnitude(&rows->foreign, i) : 0;
        const double diagonal = csr_entry(&rows->own, i, i);
        scaling[i] =
            1 / (by_diagonal ? diagonal
                             : copysign(csr_row_magnitude(&rows->own, i) + foreign, diagonal));
    }
}

/* The diagonal blocks, times a factor. */
static Status scale_blocks(Pool *pool, const Csr *matrix, int block_size, double factor,
                           Csr *blocks, Error *error) {
    TRY(csr_allocate(pool, matrix->rows, matrix->rows, (Offset)matrix->rows * block_size, blocks,
                     error));
    Offset filled = 0;
    for (Index i = 0; i < matrix->rows; i++) {
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            if (matrix->column[k] / block_size == i / block_size) {
                blocks->column[filled] = matrix->column[k];
                blocks->value[filled++] = factor * matrix->value[k];
            }
        }
        blocks->row_start[i + 1] = filled;
    }
    return CAIRN_OK;
}

/* The diagonal is raised in place while it is packed, which spares a copy of the matrix. */
static Status pack(Pool *pool, System system, SmootherRule rule, SmootherState *state,
                   Error *error) {
    const SmootherKind kind = rule.kind;
    const bool by_points = kind == SMOOTHER_GS || kind == SMOOTHER_SGS || kind == SMOOTHER_DOWNWIND;
    const int block_size = by_points ? 1 : system.block_size;
    const Border *const border = system.border;
    SCRATCH_POOL(scratch);
    if (rule.omega > 0) {
        const Csr given = system.matrix;
        TRY(scale_blocks(pool, &given, block_size, 1 / rule.omega - 1, &state->surplus, error));
        TRY(csr_add(&scratch, &given, 1, &state->surplus, &system.matrix, error));
    }
    TRY(foreign_rest_create(pool, &system, block_size, &state->rest, error));
    const ForeignRest rest = state->rest;
    double *diagonal = NULL;
    ALLOCATE(&scratch, diagonal, rest.count);
    for (Index k = 0; k < rest.count; k++) {
        if (rest.excess[k] != 0) {
            double *const entry = csr_find(&system.matrix, border->rows[k], border->rows[k]);
            diagonal[k] = *entry;
            *entry = rest.raised[k];
        }
    }
    const Status status = kind == SMOOTHER_DOWNWIND
                              ? packed_create_downwind(pool, &system.matrix, &state->matrix, error)
                              : packed_create(pool, &system.matrix, system.symmetric,
                                              system.block_size, by_points, &state->matrix, error);
    for (Index k = 0; k < rest.count; k++) {
        if (rest.excess[k] != 0) {
            *csr_find(&system.matrix, border->rows[k], border->rows[k]) = diagonal[k];
        }
    }
    return status;
}

Status smoother_create(Pool *pool, const System *system, SmootherRule rule, Smoother *smoother,
                       Error *error) {
    const SmootherKind kind = rule.kind;
    const bool polynomial = kind == SMOOTHER_JACOBI || kind == SMOOTHER_CHEBYSHEV;
    REQUIRE(rule.weight <= 0 || kind == SMOOTHER_JACOBI, CAIRN_ERROR_INPUT,
            "weight needs smoother=jacobi; Gauss-Seidel takes omega");
    REQUIRE(rule.omega <= 0 || !polynomial, CAIRN_ERROR_INPUT,
            "omega needs a Gauss-Seidel smoother; jacobi takes weight");
    const Index size = system->matrix.rows;
    SmootherState *state = NULL;
    ALLOCATE_ZEROED(pool, state, 1);
    state->symmetrised = kind == SMOOTHER_SGS || kind == SMOOTHER_BLOCK_SGS;
    state->accelerated = kind == SMOOTHER_CHEBYSHEV;
    state->jacobi_gain = rule.weight > 0 ? rule.weight : 4.0 / 3;
    TRY(pack(pool, *system, rule, state, error));
    ALLOCATE(pool, state->step, size);
    if (polynomial) {
        ALLOCATE(pool, state->scaling, size);
        const RowBlock rows = system_rows(system);
        find_scaling(&rows, rule.weight > 0, state->scaling);
    }
    *smoother = (Smoother){
        .state = state,
        .before = polynomial ? polynomial_before : gauss_seidel_before,
        .after = polynomial ? polynomial_after : gauss_seidel_after,
        .product = {.size = size, .state = state, .apply = multiply, .apply_dot = multiply_dot},
        .storage = state->matrix.kernels[0].storage,
    };
    for (int part = 0; part < state->matrix.parts; part++) {
        smoother->bytes += state->matrix.kernels[part].bytes;
    }
    return CAIRN_OK;
}
