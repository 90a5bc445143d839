/* Methods that run on one rank, for a system on several. See system/distribution.h. */
#ifndef CAIRN_PARALLEL_GATHER_H
#define CAIRN_PARALLEL_GATHER_H

#include "system/preconditioner.h"

Status gather_create(const Setup *setup, const Method *method, void *settings,
                     Preconditioner *preconditioner, Error *error);

/* A border by which rank 0 fetches all that the others own. Collective. */
Status gather_border(Pool *pool, Team *team, Share share, const Border **border, Error *error);

/* Leaves the whole vector on rank 0; `whole` is not touched on the others. Collective. */
void gather_vector(const Border *border, const double *own, double *whole);

#endif
