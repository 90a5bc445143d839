/* Control experiments: the same method on the same mesh, with one suspect taken away. */
#ifndef CAIRN_TASKS_EXPLAIN_CONTROL_H
#define CAIRN_TASKS_EXPLAIN_CONTROL_H

#include "run/run.h"
#include "tasks/explain/eased_system.h"

/* How a solve went, in terms that do not depend on a clock. */
typedef struct {
    bool is_solved;
    bool is_broken; /* neither solved nor merely stopped */
    int iterations;
    /* The Krylov iterations that eight digits take or would take; infinite if it is broken. */
    double pace;
} Progress;

/* `condition` bounds what is guessed from a short run; it may be NaN. */
Progress progress_of(bool is_solved, bool is_broken, int iterations, double factor,
                     double condition, const KrylovOptions *options);

/* `run` has only its method. `trace` is the sum of the diagonal of the eased matrix. */
Status control_run(const Space *space, Easing easing, Run run, KrylovOptions options,
                   Progress *progress, double *trace, Error *error);

double matrix_trace(const Csr *matrix);

#endif
