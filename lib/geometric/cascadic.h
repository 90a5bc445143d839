#ifndef CAIRN_GEOMETRIC_CASCADIC_H
#define CAIRN_GEOMETRIC_CASCADIC_H

#include "system/preconditioner.h"

/* The methods that go from the coarsest level up: the cascade, and full multigrid. */
extern const Method method_cascadic;
extern const Method method_fmg;

#endif
