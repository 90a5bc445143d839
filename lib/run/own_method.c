#include "run/own_method.h"

#include "system/bare/plain_form.h"

typedef struct {
    const CairnPreconditioner *own;
    void *state;
    const PlainForm *form;
    double *residual; /* in the given rows' scale */
} Instance;

static void apply_on_plain_form(void *state, const double *r, double *z) {
    const Instance *const instance = state;
    for (Index i = 0; i < instance->form->system.matrix.rows; i++) {
        instance->residual[i] = r[i] / instance->form->factor[i];
    }
    instance->own->apply(instance->state, instance->residual, z);
}

static void release(void *handle) {
    const Instance *const instance = handle;
    if (instance->own->destroy != NULL) {
        instance->own->destroy(instance->state);
    }
}

Status own_method_create(const Setup *setup, const System *given, const CairnPreconditioner *own,
                         Preconditioner *preconditioner, Error *error) {
    const System *const system = setup->system;
    const Csr *const matrix = &given->matrix;
    *preconditioner = (Preconditioner){.symmetric = own->is_symmetric &&
                                                    (given->plain == NULL || given->symmetric),
                                       .linear = own->is_linear,
                                       .level_count = 1,
                                       .levels = {system_size(system)},
                                       .sends_uncounted = true,
                                       .name = own->name,
                                       .settings = own->name};
    Instance *instance = NULL;
    ALLOCATE(setup->pool, instance, 1);
    *instance = (Instance){own, own->context, given->plain, NULL};
    ALLOCATE(setup->pool, instance->residual, given->plain != NULL ? matrix->rows : 0);
    TRY(team_check(system_team(system), error));
    if (own->set_up != NULL) {
        const CairnCsr view = {matrix->rows, matrix->row_start, matrix->column, matrix->value};
        error_set(error, CAIRN_ERROR_FAILED, "the setup of %s failed", own->name);
        error->status = own->set_up(own->context, &view, &instance->state, error);
        TRY(error->status);
        TRY(pool_defer(setup->pool, release, instance, error));
    }
    preconditioner->inverse =
        (Operator){.size = matrix->rows, .state = instance->state, .apply = own->apply};
    if (given->plain != NULL) {
        preconditioner->inverse.state = instance;
        preconditioner->inverse.apply = apply_on_plain_form;
    }
    return preconditioner_share(setup, preconditioner, error);
}
