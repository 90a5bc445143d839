/* Several right-hand sides for one setup. */
#ifndef CAIRN_RUN_MORE_SOLVES_H
#define CAIRN_RUN_MORE_SOLVES_H

#include "linalg/vector.h"
#include "run/run.h"

/* How many right-hand sides a run has: the columns of --rhs, or else --solves. */
Status solves_count(const CairnProblem *problem, const RunOptions *options, int *count,
                    Error *error);

/* Solves for them all, and adds up their times in the run. It keeps the first result, unless a
 * later one is worse. `x` takes the first solution; `more` is NULL, or has room for the others. */
Status run_all_solves(Pool *pool, const CairnProblem *problem, const KrylovOptions *options,
                      int count, double *x, double *more, Run *run, Error *error);

/* Up to LANE_COUNT systems that differ in their right-hand sides alone. */
typedef struct {
    int count;
    System systems[LANE_COUNT];
    double *x[LANE_COUNT];
    bool has_ended[LANE_COUNT];
    KrylovResult results[LANE_COUNT];
    double seconds; /* for each */
} Batch;

/* Solves them in the same passes over the matrix, where the method can and that pays. */
void batch_solve(Pool *pool, const KrylovOptions *options, const Run *run, Batch *batch);

/* run_iterate for one of them, which takes its solution from batch_solve if there is one. */
Status batch_finish(Pool *pool, const KrylovOptions *options, const Batch *batch, int k, Run *run,
                    Error *error);

#endif
