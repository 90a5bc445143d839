#ifndef CAIRN_SOLVE_ONE_LEVEL_H
#define CAIRN_SOLVE_ONE_LEVEL_H

#include "solve/preconditioner.h"

/* The references that a multilevel method has to beat. */
extern const Method method_none;
extern const Method method_jacobi;
extern const Method method_sgs;

#endif
