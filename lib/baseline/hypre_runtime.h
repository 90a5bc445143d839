/* Starting MPI and hypre, which belong to the whole process. */
#ifndef CAIRN_BASELINE_HYPRE_RUNTIME_H
#define CAIRN_BASELINE_HYPRE_RUNTIME_H

#include "core/failure.h"
#include "core/types.h"

/* Whether mpirun or its like started this process. */
bool mpi_has_launched_us(void);

/* Then hypre's objects can no longer be destroyed. */
bool mpi_has_ended(void);

/* An array for a vector that hypre only reads, though its types do not say so. */
static inline double *lent_to_hypre(const double *values) {
    const union {
        const double *constant;
        double *variable;
    } array = {values};
    return array.variable;
}

/* Starts both on first use, unless the host program has started MPI. What it starts, it ends when
 * the process exits. */
Status hypre_runtime_start(Error *error);

/* Fails if hypre's sticky error flag is set, and clears it. */
Status hypre_runtime_check(const char *task, Error *error);

#endif
