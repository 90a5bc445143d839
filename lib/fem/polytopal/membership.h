/* Whether a point lies in a cell of a polytopal space. */
#ifndef CAIRN_FEM_POLYTOPAL_MEMBERSHIP_H
#define CAIRN_FEM_POLYTOPAL_MEMBERSHIP_H

#include "fem/space/space.h"
#include "mesh/point.h"

/* Then gives the value there of the function with the unknowns `x`. The cell's pieces reach further
 * by the `margin`, as a share of their heights. */
bool polytopes_find_value(const Space *space, const double *x, Index cell, Point point,
                          double margin, double *value);

#endif
