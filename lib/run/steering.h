/* From the options to where an iteration starts, and to those who watch it. */
#ifndef CAIRN_RUN_STEERING_H
#define CAIRN_RUN_STEERING_H

#include "krylov/krylov.h"
#include "run/problem/problem_setup.h"

#include <cairn/monitor.h>

/* Gives the iteration the caller's `count` starts, which are borrowed and may be NULL. Collective.
 */
Status start_from_array(const System *system, const double *x0, int count, KrylovOptions *krylov,
                        Error *error);

/* The same with the start that the options carry or name, for a run with this many right-hand
 * sides. */
Status start_from_options(Pool *pool, const CairnProblem *problem, const CairnOptions *options,
                          int solves, KrylovOptions *krylov, Error *error);

typedef struct {
    const CairnOptions *options; /* whose listener and monitor are told */
    const Team *team;
    const char *method;   /* goes before each listed step; or NULL */
    bool lists_steps;     /* tells of each one */
    double next_progress; /* otherwise it tells of one after this time; infinite for never */
} Audience;

/* The audience must outlast the iteration. */
void audience_attend(Audience *audience, KrylovOptions *krylov);

#endif
