/* Timed runs of one or more methods on one problem. */
#ifndef CAIRN_RUN_RACE_H
#define CAIRN_RUN_RACE_H

#include "run/run.h"

typedef struct {
    const char *spec;
    const CairnPreconditioner *own; /* or NULL */
    double *more_solutions;         /* NULL, or room for those of the further right-hand sides */
    const char *label;              /* in the table, if not the spec */
    bool may_be_skipped;            /* if it would take far longer than the best so far */
    json_t *record;                 /* the result */
    bool has_answer; /* it solved the problem, or made the one pass that was asked for */
} Contestant;

/* Runs the contestants in turn, for as many rounds as "repeat" asks, and gives each a record that
 * the pool owns. `x` is left as the last run left it. */
Status race(Pool *pool, const CairnProblem *problem, const CairnOptions *options,
            Contestant *contestants, int count, double *x, Error *error);

#endif
