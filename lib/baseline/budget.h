#ifndef CAIRN_BASELINE_BUDGET_H
#define CAIRN_BASELINE_BUDGET_H

#include "system/preconditioner.h"

/* Keeping a dependency within the caller's time, memory and threads. */

/* Declines a matrix whose analysis alone would overrun the budget. */
Status budget_check_size(const Setup *setup, Error *error);

/* Declines a setup of this many operations that would overrun the budget or the memory. */
Status budget_check_cost(const Setup *setup, double flops, double bytes, Error *error);

/* The same, with room for the buffers of the BLAS. */
Status budget_check_factorisation(const Setup *setup, double flops, double bytes, bool uses_blas,
                                  Error *error);

typedef struct {
    int blas_threads;
    int active_levels;
} ThreadState;

/* Holds the BLAS and SuiteSparse to OpenMP's thread count, until the state is restored. */
ThreadState budget_hold_threads(void);
void budget_restore_threads(ThreadState state);

#endif
