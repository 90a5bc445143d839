/* The search for a faster method, among those that the causes suggest. */
#ifndef CAIRN_TASKS_EXPLAIN_ADVICE_H
#define CAIRN_TASKS_EXPLAIN_ADVICE_H

#include "tasks/explain/causes.h"

enum { MOST_TRIALS = 16 };

typedef struct {
    const char *spec;
    const CairnMethod *own; /* or NULL */
    const char *outcome;    /* "solved", "given up" or "declined" */
    int iterations;
    double seconds; /* the least for setup and solve; infinite unless it solved the problem */
} Trial;

typedef struct {
    Trial given;
    Trial trials[MOST_TRIALS];
    int count;
    const Trial *best; /* NULL unless it is clearly faster than the given method */
} Advice;

/* `system` is the problem's own, not its plain form. */
Status advice_find(Pool *pool, const System *system, const Examination *examination,
                   const Causes *causes, const CairnOptions *options, Advice *advice, Error *error);

/* A sentence on the outcome. */
Status advice_write(const Advice *advice, Text *text, Error *error);

#endif
