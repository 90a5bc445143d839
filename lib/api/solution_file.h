/* A solution as a file, in the format that the ending of its name asks for. */
#ifndef CAIRN_API_SOLUTION_FILE_H
#define CAIRN_API_SOLUTION_FILE_H

#include "solve/system.h"

Status solution_file_check(const char *path, bool on_mesh, Error *error);
Status solution_file_write(const char *path, const System *system, const double *x, Error *error);

#endif
