#ifndef CAIRN_SOLVE_GMG_H
#define CAIRN_SOLVE_GMG_H

#include "solve/preconditioner.h"

/* Geometric multigrid. */
extern const Method method_gmg;

#endif
