/* A square map between vectors: all that the Krylov methods know of a matrix or a preconditioner.
 * Applying one cannot fail, since its workspace is allocated when it is built. */
#ifndef CAIRN_LINALG_OPERATOR_H
#define CAIRN_LINALG_OPERATOR_H

#include "linalg/border.h"

typedef struct {
    Index size;
    void *state;
    /* y = Op x; the two vectors do not overlap. */
    void (*apply)(void *state, const double *x, double *y);
    /* Optional: the same, returning this rank's share of x . y from the same pass over memory. */
    double (*apply_dot)(void *state, const double *x, double *y);
    const Team *team; /* that shares the vectors, of which `size` is this rank's part */
    /* Optional. If a matrix and its preconditioner have the same, CG can apply both at once. */
    const struct SplitCycle *split;
} Operator;

/* The plain product with a matrix, which the operator borrows. */
Status operator_from_csr(Pool *pool, const Csr *matrix, Operator *product, Error *error);

/* Makes the product with a rank's own block that with its whole rows. A NULL border does nothing.
 */
Status operator_add_border(Pool *pool, const Border *border, Operator *product, Error *error);

static inline void operator_apply(const Operator *op, const double *x, double *y) {
    op->apply(op->state, x, y);
}

/* y = Op x, and returns x . y. */
double operator_apply_dot(const Operator *op, const double *x, double *y);

/* x . y for vectors of this operator. */
double operator_dot(const Operator *op, const double *x, const double *y);

/* y += a x, and returns y . y. */
double operator_add_square(const Operator *op, double a, const double *x, double *y);

/* r = b - Op x */
void operator_residual(const Operator *op, const double *b, const double *x, double *r);

#endif
