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

typedef struct {
    Operator own;
    const Border *border;
} Bordered;

static void apply_bordered(void *state, const double *x, double *y) {
    const Bordered *const product = state;
    operator_apply(&product->own, x, y);
    border_add(product->border, x, y);
}

Status operator_add_border(Pool *pool, const Border *border, Operator *product, Error *error) {
    if (border != NULL) {
        Bordered *bordered = NULL;
        ALLOCATE(pool, bordered, 1);
        *bordered = (Bordered){*product, border};
        *product = (Operator){product->size, bordered, apply_bordered, .team = border->team};
    }
    return CAIRN_OK;
}

double operator_apply_dot(const Operator *op, const double *x, double *y) {
    if (op->apply_dot != NULL) {
        return team_sum(op->team, op->apply_dot(op->state, x, y));
    }
    operator_apply(op, x, y);
    return operator_dot(op, x, y);
}

double operator_dot(const Operator *op, const double *x, const double *y) {
    return team_sum(op->team, vector_dot(op->size, x, y));
}

double operator_add_square(const Operator *op, double a, const double *x, double *y) {
    return team_sum(op->team, vector_add_square(op->size, a, x, y));
}

void operator_residual(const Operator *op, const double *b, const double *x, double *r) {
    operator_apply(op, x, r);
    vector_combine(op->size, 1, b, -1, r);
}
