/* One cycle of GMRES (Saad and Schultz) or flexible GMRES (Saad). The preconditioner stands on the
 * side that makes the minimised norm the stopping norm. */
#include "krylov/iteration.h"

#include "linalg/vector.h"

#include <float.h>
#include <math.h>

typedef struct {
    double cosine;
    double sine;
} Rotation;

typedef struct Arnoldi {
    Index size;
    int length;
    double *basis;
    double *directions; /* FGMRES: B applied to each basis vector */
    double *triangle;   /* the rotated Hessenberg matrix, packed by columns */
    double *rhs;
    Rotation *rotations;
} Arnoldi;

Status gmres_allocate(Pool *pool, GlobalIndex unknowns, Iteration *iteration, Error *error) {
    const KrylovOptions *const options = &iteration->options;
    const Index size = iteration->matrix.size;
    const int length = (int)MAX(1, MIN(MIN(options->restart, options->max_iterations), unknowns));
    Arnoldi *arnoldi = NULL;
    ALLOCATE(pool, arnoldi, 1);
    *arnoldi = (Arnoldi){.size = size, .length = length};
    ALLOCATE(pool, arnoldi->basis, (Offset)(length + 1) * size);
    if (options->krylov == KRYLOV_FGMRES) {
        ALLOCATE(pool, arnoldi->directions, (Offset)length * size);
    }
    ALLOCATE(pool, arnoldi->triangle, (Offset)length * (length + 1) / 2);
    ALLOCATE(pool, arnoldi->rhs, length + 1);
    ALLOCATE(pool, arnoldi->rotations, length);
    iteration->arnoldi = arnoldi;
    return CAIRN_OK;
}

static double *basis_vector(const Arnoldi *arnoldi, int j) {
    return arnoldi->basis + (Offset)j * arnoldi->size;
}

static double *column_of(const Arnoldi *arnoldi, int j) {
    return arnoldi->triangle + (Offset)j * (j + 1) / 2;
}

/* Leaves the image of basis vector j in the second work vector. False if a vector on the way shows
 * that the matrix is indefinite. */
static bool apply_operators(const Iteration *iteration, int j) {
    const Arnoldi *const arnoldi = iteration->arnoldi;
    const bool left = iteration->options.norm == NORM_PRECONDITIONED;
    double *const between = arnoldi->directions != NULL
                                ? arnoldi->directions + (Offset)j * arnoldi->size
                                : iteration->work[0];
    const double *const vector = basis_vector(arnoldi, j);
    double *const next = iteration->work[1];
    operator_apply(left ? &iteration->matrix : &iteration->inverse, vector, between);
    operator_apply(left ? &iteration->inverse : &iteration->matrix, between, next);
    return !iteration->tests_definiteness ||
           !(operator_dot(&iteration->matrix, between, left ? vector : next) < 0);
}

/* Finds basis vector j + 1 by modified Gram-Schmidt, and returns the length that it had. */
static double extend_basis(const Iteration *iteration, int j) {
    const Arnoldi *const arnoldi = iteration->arnoldi;
    double *const next = iteration->work[1];
    double *const column = column_of(arnoldi, j);
    double square = 0;
    for (int i = 0; i <= j; i++) {
        column[i] = operator_dot(&iteration->matrix, basis_vector(arnoldi, i), next);
        square =
            operator_add_square(&iteration->matrix, -column[i], basis_vector(arnoldi, i), next);
    }
    const double length = sqrt(square);
    vector_combine(arnoldi->size, length > 0 ? 1 / length : 0, next, 0,
                   basis_vector(arnoldi, j + 1));
    return length;
}

/* Makes column j triangular; false if it depends on the earlier ones. */
static bool rotate_column(const Arnoldi *arnoldi, int j, double below) {
    double *const column = column_of(arnoldi, j);
    double largest = 0;
    for (int i = 0; i < j; i++) {
        const Rotation turn = arnoldi->rotations[i];
        const double upper = turn.cosine * column[i] + turn.sine * column[i + 1];
        column[i + 1] = turn.cosine * column[i + 1] - turn.sine * column[i];
        column[i] = upper;
        largest = MAX(largest, fabs(upper));
    }
    const double pivot = hypot(column[j], below);
    if (!(pivot > DBL_EPSILON * largest && isfinite(pivot))) {
        return false;
    }
    const Rotation turn = {column[j] / pivot, below / pivot};
    arnoldi->rotations[j] = turn;
    column[j] = pivot;
    arnoldi->rhs[j + 1] = -turn.sine * arnoldi->rhs[j];
    arnoldi->rhs[j] *= turn.cosine;
    return true;
}

static void update_solution(const Iteration *iteration, int steps, double *x) {
    const Arnoldi *const arnoldi = iteration->arnoldi;
    const Index size = arnoldi->size;
    const double *const vectors =
        arnoldi->directions != NULL ? arnoldi->directions : arnoldi->basis;
    double *update = iteration->work[0];
    vector_zero(size, update);
    for (int j = steps - 1; j >= 0; j--) {
        const double *const column = column_of(arnoldi, j);
        const double weight = arnoldi->rhs[j] / column[j];
        for (int i = 0; i < j; i++) {
            arnoldi->rhs[i] -= weight * column[i];
        }
        vector_combine(size, weight, vectors + (Offset)j * size, 1, update);
    }
    if (arnoldi->directions == NULL && iteration->options.norm == NORM_RESIDUAL) {
        operator_apply(&iteration->inverse, update, iteration->work[1]);
        update = iteration->work[1];
    }
    vector_combine(size, 1, update, 1, x);
}

Stop gmres_run(Iteration *iteration, double *x) {
    const Arnoldi *const arnoldi = iteration->arnoldi;
    const double norm = iteration_norm(iteration, iteration->residual);
    Stop stop = iteration_begin(iteration, norm);
    if (stop != STOP_NOT_YET) {
        return stop;
    }
    const bool left = iteration->options.norm == NORM_PRECONDITIONED;
    vector_combine(arnoldi->size, 1 / norm, left ? iteration->work[0] : iteration->residual, 0,
                   arnoldi->basis);
    arnoldi->rhs[0] = norm;
    int steps = 0;
    while (stop == STOP_NOT_YET && steps < arnoldi->length) {
        if (!apply_operators(iteration, steps)) {
            stop = STOP_INDEFINITE_MATRIX;
        } else if (rotate_column(arnoldi, steps, extend_basis(iteration, steps))) {
            stop = iteration_step(iteration, fabs(arnoldi->rhs[++steps]));
        } else {
            stop = steps > 0 ? STOP_RESTART : STOP_BREAKDOWN;
        }
    }
    if (steps > 0) {
        update_solution(iteration, steps, x);
    }
    return stop == STOP_NOT_YET ? STOP_RESTART : stop;
}
