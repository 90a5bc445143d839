#ifndef CAIRN_FEM_IMMERSED_CUT_EDGES_H
#define CAIRN_FEM_IMMERSED_CUT_EDGES_H

#include "fem/assembly/correction.h"
#include "fem/space/space.h"

/* Adds the terms of all cut edges to the lower triangle, and to `rhs` unless that is NULL. */
Status cut_edges_add(const Space *space, Correction *lower, double *rhs, Error *error);

#endif
