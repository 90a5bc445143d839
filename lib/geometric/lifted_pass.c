#include "geometric/lifted_pass.h"

#include "fem/assembly/extension.h"
#include "linalg/vector.h"

typedef struct {
    Operator pass;
    const double *rhs;
    double *extension;
    double *image; /* A times the extension */
    double *rest;
} Lifted;

/* The extension belongs to the problem's own b, so it is weighted by the part of b along that. */
static void apply_lifted(void *state, const double *b, double *x) {
    const Lifted *const lifted = state;
    const Index size = lifted->pass.size;
    const double along = vector_dot(size, lifted->rhs, b);
    const double weight = along != 0 ? along / vector_dot(size, lifted->rhs, lifted->rhs) : 0;
    vector_copy(size, b, lifted->rest);
    vector_combine(size, -weight, lifted->image, 1, lifted->rest);
    operator_apply(&lifted->pass, lifted->rest, x);
    vector_combine(size, weight, lifted->extension, 1, x);
}

Status pass_lift(const Setup *setup, Operator *pass, Error *error) {
    const System *const system = setup->system;
    Lifted *lifted = NULL;
    ALLOCATE(setup->pool, lifted, 1);
    *lifted = (Lifted){.pass = *pass, .rhs = system->rhs};
    TRY(extend_dirichlet_values(setup->pool, system->space, &lifted->extension, error));
    ALLOCATE(setup->pool, lifted->image, pass->size);
    ALLOCATE(setup->pool, lifted->rest, pass->size);
    csr_multiply(&system->matrix, lifted->extension, lifted->image);
    *pass = (Operator){.size = pass->size, .state = lifted, .apply = apply_lifted};
    return CAIRN_OK;
}
