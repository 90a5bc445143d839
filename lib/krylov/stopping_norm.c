/* What every recurrence does after a step: it notes its norm, and learns whether to stop. */
#include "krylov/iteration.h"

#include "core/stop_flag.h"
#include "core/timer.h"

#include <math.h>

/* A norm that has grown by this much leaves no digit to recover. */
static const double diverged = 1e20;

/* A stronger setup costs some hundreds of iterations. So it is worth having once the best norms of
 * the last two stretches promise that many more. */
static bool is_slow(const Iteration *iteration) {
    enum { STRETCH = 30, AFFORDABLE = 200 };
    const int count = iteration->count;
    if (count < 2 * STRETCH || count % STRETCH != 0 || iteration->history == NULL) {
        return false;
    }
    double best[2] = {INFINITY, INFINITY};
    for (int back = 0; back < 2 * STRETCH; back++) {
        best[back / STRETCH] = MIN(best[back / STRETCH], iteration->history[count - back]);
    }
    return best[0] * pow(best[0] / best[1], (double)AFFORDABLE / STRETCH) > iteration->target;
}

static Stop judge(const Iteration *iteration, double norm) {
    if (!isfinite(norm)) {
        return STOP_BREAKDOWN;
    }
    if (norm <= MAX(iteration->target * iteration->reference, iteration->options.atol)) {
        return STOP_TOLERANCE;
    }
    if (iteration->is_called_off || (iteration->matrix.team == NULL && stop_flag_is_set())) {
        return STOP_CALLED_OFF;
    }
    if (norm > diverged * iteration->reference) {
        return STOP_DIVERGED;
    }
    if (iteration->count >= iteration->options.max_iterations) {
        return STOP_MAX_ITERATIONS;
    }
    if (iteration->options.gives_up && is_slow(iteration)) {
        return STOP_SLOW;
    }
    const bool late = iteration->deadline > 0 &&
                      team_max(iteration->matrix.team, timer_now() - iteration->deadline) > 0;
    return late ? STOP_BUDGET : STOP_NOT_YET;
}

Stop iteration_begin(Iteration *iteration, double norm) {
    if (iteration->reference == 0) {
        iteration->reference = norm;
    }
    return iteration->reference > 0 ? judge(iteration, norm) : STOP_BREAKDOWN;
}

Stop iteration_step(Iteration *iteration, double norm) {
    iteration->count++;
    iteration->has_stepped = true;
    if (iteration->history != NULL) {
        iteration->history[iteration->count] = norm / iteration->reference;
    }
    const Watch *const watch = &iteration->options.watch;
    if (watch->call != NULL) {
        iteration->is_called_off =
            watch->call(watch->context, watch->column, watch->earlier_steps + iteration->count,
                        norm / iteration->reference);
    }
    return judge(iteration, norm);
}

double cgnr_gradient(const Iteration *iteration, const double *residual) {
    double *const gradient = iteration->work[0];
    double *const z = iteration->work[1];
    operator_apply(&iteration->inverse, residual, z);
    operator_apply(&iteration->transpose, z, gradient);
    return operator_apply_dot(&iteration->inverse, gradient, z);
}

/* Under the preconditioned norm, B r is left in the first work vector. */
double iteration_norm(const Iteration *iteration, const double *residual) {
    const Operator *const inverse = &iteration->inverse;
    if (iteration->options.norm == NORM_RESIDUAL) {
        return sqrt(operator_dot(inverse, residual, residual));
    }
    if (iteration->options.krylov == KRYLOV_CGNR) {
        return sqrt(fabs(cgnr_gradient(iteration, residual)));
    }
    double *const z = iteration->work[0];
    const double product = operator_apply_dot(inverse, residual, z);
    return sqrt(iteration->inner_product ? fabs(product) : operator_dot(inverse, z, z));
}
