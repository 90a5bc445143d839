#include "run/own/own_operator.h"

#include "linalg/vector.h"
#include "run/problem/caller_csr.h"

typedef struct {
    void (*destroy)(void *state);
    void *state;
} Instance;

static void release(void *handle) {
    const Instance *const instance = handle;
    if (instance->destroy != NULL) {
        instance->destroy(instance->state);
    }
}

Status own_operator_create(Pool *pool, const CairnPreconditioner *own, const char *name,
                           const Csr *matrix, Operator *inverse, Error *error) {
    *inverse = (Operator){.size = matrix->rows, .state = own->context, .apply = own->apply};
    if (own->set_up == NULL) {
        return CAIRN_OK;
    }
    Instance *instance = NULL;
    ALLOCATE(pool, instance, 1);
    const CairnCsr view = caller_csr_view(matrix);
    error_set(error, CAIRN_ERROR_FAILED, "the setup of %s failed", name);
    error->status = own->set_up(own->context, &view, &inverse->state, error);
    TRY(error->status);
    *instance = (Instance){own->destroy, inverse->state};
    return pool_defer(pool, release, instance, error);
}

typedef struct {
    Csr matrix;
    Operator product;
    Operator before;
    Operator after;
    double *step;
} OwnSmoother;

static void sweep(const OwnSmoother *smoother, const Operator *inverse, const double *r,
                  double *x) {
    operator_apply(inverse, r, smoother->step);
    vector_combine(inverse->size, 1, smoother->step, 1, x);
}

static void sweep_before(void *state, int sweeps, const double *b, double *x, double *r) {
    const OwnSmoother *const smoother = state;
    vector_zero(smoother->matrix.rows, x);
    for (int k = 0; k < sweeps; k++) {
        sweep(smoother, &smoother->before, k == 0 ? b : r, x);
        operator_residual(&smoother->product, b, x, r);
    }
}

static void sweep_after(void *state, int sweeps, const double *b, double *x, double *r) {
    const OwnSmoother *const smoother = state;
    for (int k = 0; k < sweeps; k++) {
        operator_residual(&smoother->product, b, x, r);
        sweep(smoother, &smoother->after, r, x);
    }
}

Status own_smoother_create(Pool *pool, const void *context, const System *system,
                           Smoother *smoother, Error *error) {
    const CairnMethod *const own = context;
    OwnSmoother *state = NULL;
    ALLOCATE(pool, state, 1);
    ALLOCATE(pool, state->step, system->matrix.rows);
    TRY(csr_copy(pool, &system->matrix, &state->matrix, error));
    TRY(operator_from_csr(pool, &state->matrix, &state->product, error));
    TRY(own_operator_create(pool, own->smoother, own->name, &state->matrix, &state->before, error));
    state->after = state->before;
    if (own->post_smoother != NULL) {
        TRY(own_operator_create(pool, own->post_smoother, own->name, &state->matrix, &state->after,
                                error));
    }
    *smoother = (Smoother){state, sweep_before, sweep_after, state->product, .storage = "own"};
    return CAIRN_OK;
}
