/* Conjugate gradients (Hestenes and Stiefel), and the flexible form that makes each direction
 * conjugate to the last one explicitly (Notay). */
#include "krylov/iteration.h"

#include "linalg/vector.h"

#include <math.h>

/* Judges rho = (r, z) for z = B r. A smoother or cycle inherits the indefiniteness of its matrix,
 * so z is tried as a witness against the matrix first. */
static Stop check_preconditioner(const Iteration *iteration, double rho, const double *z,
                                 double *work) {
    if (!isfinite(rho) || rho == 0) {
        return STOP_BREAKDOWN;
    }
    if (rho > 0) {
        return STOP_NOT_YET;
    }
    if (operator_apply_dot(&iteration->matrix, z, work) < 0) {
        return STOP_INDEFINITE_MATRIX;
    }
    return iteration->options.krylov == KRYLOV_FCG ? STOP_NOT_YET : STOP_INDEFINITE_PRECONDITIONER;
}

/* Leaves the first direction in p, and returns (r, B r). */
static double first_direction(Iteration *iteration, double *p, double *image) {
    const Index size = iteration->matrix.size;
    const double last_rho = iteration->continues ? iteration->paused_rho : 0;
    iteration->continues = false;
    iteration->paused_rho = 0;
    if (last_rho == 0) {
        return operator_apply_dot(&iteration->inverse, iteration->residual, p);
    }
    vector_copy(size, image, iteration->residual);
    const double rho = operator_apply_dot(&iteration->inverse, iteration->residual, image);
    vector_combine(size, 1, image, rho / last_rho, p);
    return rho;
}

Stop cg_run(Iteration *iteration, double *x) {
    const Operator *const matrix = &iteration->matrix;
    const bool flexible = iteration->options.krylov == KRYLOV_FCG;
    const bool euclidean = iteration->options.norm == NORM_RESIDUAL;
    double *const r = iteration->residual;
    double *const p = iteration->work[0];
    double *const image = iteration->work[1];
    /* Plain CG is done with A p by the time it needs z. */
    double *const z = flexible ? iteration->work[2] : image;

    double rho = first_direction(iteration, p, image);
    double beta = 0;
    Stop stop = check_preconditioner(iteration, rho, p, image);
    if (stop == STOP_NOT_YET) {
        stop = iteration_begin(iteration, sqrt(euclidean ? operator_dot(matrix, r, r) : fabs(rho)));
    }
    while (stop == STOP_NOT_YET) {
        const double curvature = operator_apply_dot(matrix, p, image);
        if (!(curvature > 0 && isfinite(curvature))) {
            return curvature <= 0 ? STOP_INDEFINITE_MATRIX : STOP_BREAKDOWN;
        }
        const double alpha = rho / curvature;
        if (iteration->steps != NULL) {
            iteration->steps[iteration->count] = (ConjugateStep){alpha, beta};
        }
        const double square = operator_add_square(matrix, -alpha, image, r);
        if (euclidean || square == 0) {
            stop = iteration_step(iteration, sqrt(square));
        }
        if (stop != STOP_NOT_YET) {
            vector_combine(matrix->size, alpha, p, 1, x);
            if (euclidean && !flexible && iteration->count >= WORTH_CONTINUING) {
                vector_copy(matrix->size, r, image);
                iteration->paused_rho = rho;
            }
            break;
        }
        const double next_rho = operator_apply_dot(&iteration->inverse, r, z);
        beta = flexible ? -operator_dot(matrix, z, image) / curvature : next_rho / rho;
        rho = next_rho;
        vector_advance(matrix->size, alpha, beta, z, p, x);
        if (!euclidean) {
            stop = iteration_step(iteration, sqrt(fabs(rho)));
        }
        if (stop == STOP_NOT_YET) {
            stop = check_preconditioner(iteration, rho, z, flexible ? image : p);
        }
    }
    return stop;
}
