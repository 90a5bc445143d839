/* CG on A' B A x = A' B b, preconditioned with B: for a nonsymmetric A and a symmetric positive
 * definite B. It carries the residual of A x = b along, so that either norm can stop it. */
#include "krylov/iteration.h"

#include "linalg/vector.h"

#include <math.h>

Stop cgnr_run(Iteration *iteration, double *x) {
    const Index size = iteration->matrix.size;
    const bool euclidean = iteration->options.norm == NORM_RESIDUAL;
    double *const r = iteration->residual;
    double *const gradient = iteration->work[0];
    double *const z = iteration->work[1];
    double *const p = iteration->work[2];
    double *const image = iteration->work[3];

    double rho = cgnr_gradient(iteration, r);
    vector_copy(size, z, p);
    Stop stop =
        iteration_begin(iteration, euclidean ? iteration_norm(iteration, r) : sqrt(fabs(rho)));
    while (stop == STOP_NOT_YET) {
        operator_apply(&iteration->matrix, p, image);
        const double curvature = operator_apply_dot(&iteration->inverse, image, z);
        if (!(rho > 0 && curvature > 0)) {
            return rho < 0 || curvature < 0 ? STOP_INDEFINITE_PRECONDITIONER : STOP_BREAKDOWN;
        }
        const double alpha = rho / curvature;
        const double square = operator_add_square(&iteration->matrix, -alpha, image, r);
        operator_apply(&iteration->transpose, z, image);
        vector_combine(size, -alpha, image, 1, gradient);
        const double next_rho = operator_apply_dot(&iteration->inverse, gradient, z);
        vector_advance(size, alpha, next_rho / rho, z, p, x);
        rho = next_rho;
        stop = iteration_step(iteration, sqrt(euclidean ? square : fabs(rho)));
    }
    return stop;
}
