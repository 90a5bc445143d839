#ifndef CAIRN_RUN_TUNE_H
#define CAIRN_RUN_TUNE_H

#include "run/race.h"

/* Replaces the contestant's spec by the fastest of a small set of variations on it. Keys that the
 * spec names stay as they are. It works on the caller's threads. */
Status tune(Pool *pool, const CairnProblem *problem, const CairnOptions *options,
            Contestant *contestant, double *x, Error *error);

#endif
