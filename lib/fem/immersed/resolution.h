/* Whether the grid resolves the interface. Only the signs at its vertices decide what is cut, and
 * within a cell the interface is a chord. */
#ifndef CAIRN_FEM_IMMERSED_RESOLUTION_H
#define CAIRN_FEM_IMMERSED_RESOLUTION_H

#include "fem/immersed/interface.h"

/* Looks for parts of the interface that enclose no vertex, given the level set at all vertices. */
void resolution_find_hidden(Interface *interface, const Grid *grid, const double *values);

/* Appends a sentence for the user, unless all is well or the space has no interface. */
Status resolution_describe(const Space *space, Text *warning, Error *error);

#endif
