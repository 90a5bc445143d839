/* The one multigrid cycle. */
#ifndef CAIRN_SOLVE_CYCLE_H
#define CAIRN_SOLVE_CYCLE_H

#include "solve/hierarchy.h"

/* Finishes the hierarchy, and makes one cycle on it the preconditioner. */
Status cycle_create(Hierarchy *hierarchy, Preconditioner *preconditioner, Error *error);

#endif
