#ifndef CAIRN_MULTILEVEL_ONE_LEVEL_H
#define CAIRN_MULTILEVEL_ONE_LEVEL_H

#include "system/preconditioner.h"

/* The references that a multilevel method has to beat. */
extern const Method method_none;
extern const Method method_jacobi;
extern const Method method_sgs;

#endif
