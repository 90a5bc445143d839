/* A bare system from the files that the options name. */
#ifndef CAIRN_RUN_PROBLEM_SYSTEM_FILES_H
#define CAIRN_RUN_PROBLEM_SYSTEM_FILES_H

#include "run/problem/problem_options.h"
#include "system/system.h"

/* Gives the system its matrix and nodes, and `rhs_count` right-hand sides one after another, which
 * may be none. Examines nothing. */
Status system_files_read(Pool *pool, const CairnOptions *options, const SourceOptions *source,
                         System *system, int *rhs_count, Error *error);

#endif
