/* The gradient and the flux of a function in one cell, at the points where the assembly looks. */
#ifndef CAIRN_FEM_CELL_FIELD_H
#define CAIRN_FEM_CELL_FIELD_H

#include "fem/space/cell.h"

typedef struct {
    int count;
    double weight[MAX_POINTS];
    double gradient[MAX_POINTS][3];
    double flux[MAX_POINTS][3]; /* kappa grad u */
} FieldSamples;

/* Picks the values at the nodes of a cell from those at all nodes. */
void cell_values(const Space *space, Index cell, const double *values, double u[MAX_CELL_NODES]);

/* In one piece of a cell, for the values u at its nodes. */
Status cell_sample_field(const Space *space, Cell *cell, int piece, const double *u,
                         FieldSamples *field, Error *error);

/* The mean of kappa grad u over one piece, or with NO_INDEX over the whole cell. */
Status cell_mean_flux(const Space *space, Index number, int piece, const double *values,
                      double flux[3], Error *error);

/* The same, x, y and z, for every cell. Constants on simplices have it from the fluxes through
 * their sides; constants on other cells give NULL. */
Status cell_mean_fluxes(Pool *pool, const Space *space, const double *values, double **fluxes,
                        Error *error);

#endif
