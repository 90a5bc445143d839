#include "tasks/explain/control.h"

#include <math.h>

/* A short run says little, since the residual of CG often rises at first. Without a Krylov method,
 * a sound cycle needs about twice the steps. */
Progress progress_of(bool is_solved, bool is_broken, int iterations, double factor,
                     double condition, const KrylovOptions *options) {
    const double digits = log(1e-8);
    const double gained = iterations * log(factor);
    double pace = 0;
    if (is_solved && gained <= 0.9 * digits) {
        pace = iterations * fmin(digits / gained, 1);
    } else if (iterations > 0) {
        const double guess = factor < 1 ? digits / log(factor) : INFINITY;
        pace = fmax(iterations, fmin(guess, -digits / 2 * sqrt(condition)));
    }
    pace /= options->krylov == KRYLOV_NONE ? 2 : 1;
    return (Progress){is_solved, is_broken, iterations, is_broken ? INFINITY : pace};
}

double matrix_trace(const Csr *matrix) {
    double trace = 0;
    for (Index i = 0; i < matrix->rows; i++) {
        trace += csr_entry(matrix, i, i);
    }
    return trace;
}

Status control_run(const Space *space, Easing easing, Run run, KrylovOptions options,
                   Progress *progress, double *trace, Error *error) {
    SCRATCH_POOL(scratch);
    System system;
    double *x = NULL;
    TRY(eased_system_create(&scratch, space, easing, &system, error));
    ALLOCATE(&scratch, x, system.matrix.rows);
    *trace = matrix_trace(&system.matrix);
    TRY(run_setup((Setup){&scratch, .system = &system}, &run, error));
    TRY(run_iterate(&scratch, &system, &options, x, &run, error));
    *progress =
        progress_of(run_solved(&run), !run.has_iterated || run.result.outcome >= OUTCOME_BREAKDOWN,
                    run.result.iterations, run.result.factor, NAN, &options);
    return CAIRN_OK;
}
