/* Further right-hand sides for a setup that has solved the first. */
#ifndef CAIRN_RUN_MORE_SOLVES_H
#define CAIRN_RUN_MORE_SOLVES_H

#include "run/run.h"

/* How many right-hand sides a run has: the columns of --rhs, or else --solves. */
Status solves_count(const CairnProblem *problem, const RunOptions *options, int *count,
                    Error *error);

/* Solves for the others and adds their time to the run. It keeps its first result, unless a later
 * one is worse. `solutions` is NULL, or has room for them. */
Status run_more_solves(Pool *pool, const CairnProblem *problem, const KrylovOptions *options,
                       int count, double *solutions, Run *run, Error *error);

#endif
