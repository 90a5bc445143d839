#ifndef CAIRN_GEOMETRIC_GMG_H
#define CAIRN_GEOMETRIC_GMG_H

#include "system/preconditioner.h"

/* Geometric multigrid. */
extern const Method method_gmg;

#endif
