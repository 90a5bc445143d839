/* A solution as a file, in the format that the ending of its name asks for. */
#ifndef CAIRN_API_SOLUTION_FILE_H
#define CAIRN_API_SOLUTION_FILE_H

#include "api/problem.h"

Status solution_file_check(const char *path, bool on_mesh, Error *error);
/* Refuses what several ranks cannot write, and says where a .vtu file goes then. */
Status solution_file_check_ranks(const char *path, const CairnProblem *problem,
                                 const CairnOptions *options, Error *error);

Status solution_file_write(const char *path, const CairnProblem *problem, const double *x,
                           Error *error);

#endif
