#ifndef CAIRN_KRYLOV_INNER_SOLVE_H
#define CAIRN_KRYLOV_INNER_SOLVE_H

#include "system/preconditioner.h"

/* A Krylov solve with another method, as a preconditioner or coarse solver. */
extern const Method method_krylov;

#endif
