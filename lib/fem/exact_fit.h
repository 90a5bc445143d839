/* Whether the data of a problem belong to its exact solution. */
#ifndef CAIRN_FEM_EXACT_FIT_H
#define CAIRN_FEM_EXACT_FIT_H

#include "fem/space/space.h"

/* What the options give at a point, and what the exact solution asks for there. */
typedef struct {
    bool found;
    double point[3];
    double given;
    double needed;
} Misfit;

/* Each looks at a sample of the cells or of the boundary, and finds a misfit only if a good part of
 * one region or patch has it: the solution may be singular in places. */
Status exact_fit_source(const Space *space, Misfit *misfit, Error *error);
Status exact_fit_dirichlet(const Space *space, Misfit *misfit, Error *error);

#endif
