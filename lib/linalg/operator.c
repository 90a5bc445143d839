#include "linalg/operator.h"

#include "linalg/vector.h"

static void apply_csr(void *state, const double *x, double *y) {
    csr_multiply(state, x, y);
}

Status operator_from_csr(Pool *pool, const Csr *matrix, Operator *product, Error *error) {
    Csr *view = NULL;
    ALLOCATE(pool, view, 1);
    *view = *matrix;
    *product = (Operator){.size = matrix->rows, .state = view, .apply = apply_csr};
    return CAIRN_OK;
}

double operator_apply_dot(const Operator *op, const double *x, double *y) {
    if (op->apply_dot != NULL) {
        return op->apply_dot(op->state, x, y);
    }
    operator_apply(op, x, y);
    return operator_dot(op, x, y);
}

double operator_dot(const Operator *op, const double *x, const double *y) {
    return vector_dot(op->size, x, y);
}

void operator_residual(const Operator *op, const double *b, const double *x, double *r) {
    operator_apply(op, x, r);
    vector_combine(op->size, 1, b, -1, r);
}
