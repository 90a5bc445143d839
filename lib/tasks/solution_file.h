/* A solution as a file, in the format that the ending of its name asks for. */
#ifndef CAIRN_TASKS_SOLUTION_FILE_H
#define CAIRN_TASKS_SOLUTION_FILE_H

#include "run/problem/problem_setup.h"

/* Checks the option "out", if it is set. Without a problem, as far as the options tell. */
Status solution_file_check(const CairnOptions *options, const CairnProblem *problem, Error *error);

/* The rank's own entries of one vector after another. */
typedef struct {
    const double *values;
    int count;
    bool are_modes; /* errors, which get no Dirichlet values */
} Vectors;

Status solution_file_write(const CairnOptions *options, const CairnProblem *problem,
                           Vectors vectors, Error *error);

#endif
