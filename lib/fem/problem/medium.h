/* Seeded media: kappa as a function of position, so that every mesh samples the same one. Their
 * features lie on a lattice that the seed turns and shifts, and that no mesh follows. */
#ifndef CAIRN_FEM_PROBLEM_MEDIUM_H
#define CAIRN_FEM_PROBLEM_MEDIUM_H

#include "fem/problem/data.h"

typedef struct Medium Medium;

Status medium_create(Pool *pool, const MediumOptions *options, int dim, const Medium **medium,
                     Error *error);

/* A constant, or a kappa that leaves each cell's value to medium_in_cell. */
Kappa medium_kappa(const Medium *medium);

/* Kappa at the mean of a cell's corners. */
Tensor medium_in_cell(const Medium *medium, const Mesh *mesh, Index cell);

#endif
