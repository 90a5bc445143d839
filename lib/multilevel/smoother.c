#include "multilevel/smoother.h"

#include "linalg/packed.h"
#include "linalg/vector.h"
#include "multilevel/foreign_rest.h"

#include <math.h>

typedef struct {
    Packed matrix;
    ForeignRest rest;
    bool symmetrised; /* Gauss-Seidel: each sweep goes forward and back */
    bool accelerated; /* Chebyshev rather than Jacobi */
    double *step;     /* workspace */
    double *scaling;  /* Jacobi and Chebyshev: S, with the eigenvalues of S A in (0, 1] */
} SmootherState;

const char *smoother_name(SmootherKind kind) {
    static const char *const names[] = {"gs",     "sgs",       "block-gs", "block-sgs",
                                        "jacobi", "chebyshev", "downwind"};
    return names[kind];
}

static double multiply_dot(void *state, const double *x, double *y) {
    const SmootherState *const smoother = state;
    const double energy = packed_multiply(&smoother->matrix, x, y);
    return energy + foreign_rest_add(&smoother->rest, 1, x, y);
}

static void multiply(void *state, const double *x, double *y) {
    multiply_dot(state, x, y);
}

static void find_residual(const SmootherState *smoother, const double *b, const double *x,
                          double *r) {
    packed_multiply(&smoother->matrix, x, r);
    foreign_rest_add(&smoother->rest, 1, x, r);
    vector_combine(smoother->matrix.size, 1, b, -1, r);
}

static void sweep_from_zero(const SmootherState *smoother, const double *b, double *x, double *r) {
    packed_forward(&smoother->matrix, b, x, r);
    foreign_rest_add(&smoother->rest, -1, x, r);
}

/* A forward sweep from any x, given its residual, which is kept up to date. */
static void sweep_forward(const SmootherState *smoother, double *x, double *r) {
    sweep_from_zero(smoother, r, smoother->step, r);
    vector_combine(smoother->matrix.size, 1, smoother->step, 1, x);
}

static void sweep_backward(const SmootherState *smoother, const double *b, double *x,
                           double *work) {
    if (smoother->rest.border != NULL) {
        vector_copy(smoother->matrix.size, b, work);
        foreign_rest_add(&smoother->rest, -1, x, work);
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
    const double gain = smoother->accelerated ? (8.0 * k + 4) / (2.0 * k + 3) : 4.0 / 3;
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
static void find_scaling(const RowBlock *rows, double *scaling) {
    PARALLEL_FOR (i, rows->own.rows) {
        const double foreign =
            rows->foreign.row_start != NULL ? csr_row_magnitude(&rows->foreign, i) : 0;
        scaling[i] =
            copysign(1 / (csr_row_magnitude(&rows->own, i) + foreign), csr_entry(&rows->own, i, i));
    }
}

/* The diagonal is raised in place while it is packed, which spares a copy of the matrix. */
static Status pack(Pool *pool, const System *system, SmootherKind kind, SmootherState *state,
                   Error *error) {
    const bool by_points = kind == SMOOTHER_GS || kind == SMOOTHER_SGS || kind == SMOOTHER_DOWNWIND;
    const int block_size = by_points ? 1 : system->block_size;
    const Border *const border = system->border;
    TRY(foreign_rest_create(pool, system, block_size, &state->rest, error));
    const ForeignRest rest = state->rest;
    SCRATCH_POOL(scratch);
    double *diagonal = NULL;
    ALLOCATE(&scratch, diagonal, rest.count);
    for (Index k = 0; k < rest.count; k++) {
        if (rest.excess[k] != 0) {
            double *const entry = csr_find(&system->matrix, border->rows[k], border->rows[k]);
            diagonal[k] = *entry;
            *entry = rest.raised[k];
        }
    }
    const Status status = kind == SMOOTHER_DOWNWIND
                              ? packed_create_downwind(pool, &system->matrix, &state->matrix, error)
                              : packed_create(pool, &system->matrix, system->symmetric,
                                              system->block_size, by_points, &state->matrix, error);
    for (Index k = 0; k < rest.count; k++) {
        if (rest.excess[k] != 0) {
            *csr_find(&system->matrix, border->rows[k], border->rows[k]) = diagonal[k];
        }
    }
    return status;
}

Status smoother_create(Pool *pool, const System *system, SmootherKind kind, Smoother *smoother,
                       Error *error) {
    const bool polynomial = kind == SMOOTHER_JACOBI || kind == SMOOTHER_CHEBYSHEV;
    const Index size = system->matrix.rows;
    SmootherState *state = NULL;
    ALLOCATE_ZEROED(pool, state, 1);
    state->symmetrised = kind == SMOOTHER_SGS || kind == SMOOTHER_BLOCK_SGS;
    state->accelerated = kind == SMOOTHER_CHEBYSHEV;
    TRY(pack(pool, system, kind, state, error));
    ALLOCATE(pool, state->step, size);
    if (polynomial) {
        ALLOCATE(pool, state->scaling, size);
        const RowBlock rows = system_rows(system);
        find_scaling(&rows, state->scaling);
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
