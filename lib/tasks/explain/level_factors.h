/* Each level of a method on its own: its smoother and its transfer, with an exact solve below. */
#ifndef CAIRN_TASKS_EXPLAIN_LEVEL_FACTORS_H
#define CAIRN_TASKS_EXPLAIN_LEVEL_FACTORS_H

#include "multilevel/level_view.h"

typedef struct {
    int count;
    int smoothed; /* so many levels have a smoother and a transfer of ours */
    LevelView views[MAX_LEVELS];
    /* These two are NaN where they cannot be measured. Below the smoothed levels they are those of
     * the coarse solver. */
    double factors[MAX_LEVELS];
    double visit_seconds[MAX_LEVELS];
} LevelFactors;

/* For a preconditioner that has kept its levels. A factorisation may take `direct_seconds`. */
Status level_factors_measure(const System *system, const Preconditioner *preconditioner,
                             double direct_seconds, LevelFactors *levels, Error *error);

/* The level with the largest factor, or NO_INDEX if none has one. */
int level_factors_worst(const LevelFactors *levels);

bool is_direct_method(const char *name);

#endif
