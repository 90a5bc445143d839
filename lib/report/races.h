/* The runs on each problem, ranked by setup + solve time. */
#ifndef CAIRN_REPORT_RACES_H
#define CAIRN_REPORT_RACES_H

#include "report/entry.h"

typedef struct {
    const Entry **ranked; /* the fastest first, then those without a time to rank */
    int count;
    int starters; /* those that are no spectra */
    int finishers;
} Race;

typedef struct {
    Race *items;
    int count;
} Races;

Status races_create(Pool *pool, Entries entries, Races *races, Error *error);

/* Setup + solve time, or infinity unless the run solved its problem. */
double finishing_time(const Entry *entry);

/* The fastest finisher with another method than the winner's, or NULL. */
const Entry *race_runner_up(const Race *race);

/* Whether the lead over the runner-up lies within the spread of their times. */
bool race_is_tied(const Race *race);

#endif
