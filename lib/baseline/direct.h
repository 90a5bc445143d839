#ifndef CAIRN_BASELINE_DIRECT_H
#define CAIRN_BASELINE_DIRECT_H

#include "system/preconditioner.h"

/* Sparse Cholesky factorisation by CHOLMOD, and LU by UMFPACK for any regular matrix. */
extern const Method method_cholmod;
extern const Method method_lu;

#endif
