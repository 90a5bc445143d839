/* A picture of a solution. */
#ifndef CAIRN_FEM_PLOT_H
#define CAIRN_FEM_PLOT_H

#include "fem/solution.h"

/* Cells in VTK's node order: those of the mesh's shape, quadratic for p2 and for dg2 on simplices.
 * The cells of a discontinuous or nonconforming space share no points. Cells keep the order of
 * their file. An immersed space is drawn in triangles, each on one side of the interface. */
typedef struct {
    Shape shape;
    uint8_t *cell_shapes; /* on a mixed mesh; or NULL */
    bool quadratic;
    Index point_count;
    Index cell_count;
    double *positions;  /* x, y and z of each point */
    double *values;     /* at each point, Dirichlet values included */
    Index *points;      /* those of one cell after another, or of one face after another */
    Offset *cell_start; /* among the points, or among the faces */
    Offset *face_start; /* NULL unless the mesh has polyhedra */

    /* Of each cell. */
    double *kappa;
    double *flux;        /* x, y and z of the mean of -kappa grad u; NULL if the space has none */
    Index *regions;      /* the first tag of its region, or 0 */
    Index *agglomerates; /* NULL unless the space lives on them */
} SolutionPlot;

/* Of the rank's own cells. */
Status solution_plot(Pool *pool, const SeenSolution *solution, SolutionPlot *plot, Error *error);

#endif
