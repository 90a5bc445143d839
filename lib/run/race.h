/* Timed runs of one or more methods on one problem. */
#ifndef CAIRN_RUN_RACE_H
#define CAIRN_RUN_RACE_H

#include "run/run.h"

typedef struct Contestant {
    const char *spec;
    const CairnMethod *own; /* or NULL */
    double *more_solutions; /* NULL, or room for those of the further right-hand sides */
    const char *label;      /* in the table, if not the spec */
    bool may_be_skipped;    /* if it would take far longer than the best so far */
    bool will_be_tuned;     /* just before its first run, which changes spec and label */
    const struct Contestant
        *untuned;    /* NULL, or an earlier one with the spec that it starts from */
    json_t *record;  /* the result; NULL until it has run */
    bool has_answer; /* it solved the problem, or made the one pass that was asked for */
} Contestant;

/* Is told when the records of the contestants have changed, while the race goes on. */
typedef struct {
    Status (*look)(void *context, const Contestant *contestants, int count, Error *error);
    void *context;
} Spectator;

/* Runs the contestants in turn, for as many rounds as "repeat" asks, and gives each a record that
 * the pool owns. `x` is left as the last run left it. */
Status race(Pool *pool, const CairnProblem *problem, const CairnOptions *options,
            Contestant *contestants, int count, double *x, Error *error);

/* The same before a spectator, who may be all zero. */
Status race_watched(Pool *pool, const CairnProblem *problem, const CairnOptions *options,
                    Contestant *contestants, int count, double *x, Spectator spectator,
                    Error *error);

#endif
