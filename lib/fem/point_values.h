/* A finite element function at any points. */
#ifndef CAIRN_FEM_POINT_VALUES_H
#define CAIRN_FEM_POINT_VALUES_H

#include "fem/space/space.h"

/* For the unknowns `x`, at points of `dim` coordinates each: the mean over the cells that hold a
 * point, or NaN if none does. */
Status point_values(const Space *space, const double *x, Offset count, int dim,
                    const double *points, double *values, Error *error);

#endif
