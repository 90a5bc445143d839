/* The levels of a method as files in a folder: the option "out-levels" of export. */
#ifndef CAIRN_TASKS_EXPORT_LEVELS_H
#define CAIRN_TASKS_EXPORT_LEVELS_H

#include "run/run.h"

Status export_levels_check(const CairnOptions *options, Error *error);

/* Adds the method and its levels to the record. Does nothing unless the option is set. */
Status export_levels(const CairnProblem *problem, const CairnOptions *options, json_t *record,
                     Error *error);

#endif
