#ifndef CAIRN_FEM_CUT_PLOT_H
#define CAIRN_FEM_CUT_PLOT_H

#include "fem/plot.h"

/* From the plot that ignores the cuts to one of triangles, each on one side of the interface.
 * `values` are those of the nodes. */
Status plot_cut_cells(Pool *pool, const Space *space, const double *values,
                      const SolutionPlot *whole, SolutionPlot *plot, Error *error);

#endif
