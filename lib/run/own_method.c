#include "run/own_method.h"

typedef struct {
    const CairnPreconditioner *own;
    void *state;
} Instance;

static void release(void *handle) {
    const Instance *const instance = handle;
    if (instance->own->destroy != NULL) {
        instance->own->destroy(instance->state);
    }
}

Status own_method_create(const Setup *setup, const CairnPreconditioner *own,
                         Preconditioner *preconditioner, Error *error) {
    const System *const system = setup->system;
    const Csr *const matrix = &system->matrix;
    *preconditioner = (Preconditioner){.symmetric = own->is_symmetric,
                                       .linear = own->is_linear,
                                       .level_count = 1,
                                       .levels = {system_size(system)},
                                       .sends_uncounted = true,
                                       .name = own->name,
                                       .settings = own->name};
    Instance *instance = NULL;
    ALLOCATE(setup->pool, instance, 1);
    *instance = (Instance){own, own->context};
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
    return preconditioner_share(setup, preconditioner, error);
}
