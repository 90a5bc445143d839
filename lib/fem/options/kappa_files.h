/* The values of --kappa-file: lists of numbers, or images. */
#ifndef CAIRN_FEM_OPTIONS_KAPPA_FILES_H
#define CAIRN_FEM_OPTIONS_KAPPA_FILES_H

#include "fem/problem/data.h"

/* Sets file_kappa and cells_per_value. The files have values for removed cells too, which may be
 * any number. */
Status kappa_files_read(Pool *pool, const Mesh *mesh, const char *names, ProblemData *data,
                        Error *error);

#endif
