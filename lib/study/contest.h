/* One case of a speed suite: a method, and the baselines of which it must meet the best. */
#ifndef CAIRN_STUDY_CONTEST_H
#define CAIRN_STUDY_CONTEST_H

#include "study/checked_study.h"

enum { TIMED_ROUNDS = 3 };

typedef struct {
    const CairnRun *run;
    const CairnRecord *first; /* from the screening; NULL if that passed it over */
    double wall_seconds;      /* of that run */
    const CairnRecord *timed[TIMED_ROUNDS];
} Entrant;

typedef struct {
    Pool *pool;
    CairnRunner runner;
    const StudySection *section;
    double required; /* NaN if the section gives none */
    double goal;
    Entrant own;
    Entrant *baselines; /* once the contest is held, the best first */
    int baseline_count;
} Contest;

/* Runs the entrant once, within the limit if that is finite. */
Status contest_turn(const Contest *contest, const char *stage, Entrant *entrant,
                    double limit_seconds, const CairnRecord **record, Error *error);

/* Setup + solve time; infinite for NULL and for a run that did not solve the problem. */
double contest_seconds(const CairnRecord *record);

/* Runs the baselines that may be the best once, and sorts all by their times. It learns from those
 * of the earlier contests that were held on the same system. */
Status contest_screen(Contest *contest, const Contest *earlier, int earlier_count, Error *error);

#endif
