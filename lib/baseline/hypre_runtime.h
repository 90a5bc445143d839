/* Starting MPI and hypre, which belong to the whole process. */
#ifndef CAIRN_BASELINE_HYPRE_RUNTIME_H
#define CAIRN_BASELINE_HYPRE_RUNTIME_H

#include "core/failure.h"
#include "core/types.h"

/* Whether mpirun or its like started this process. */
bool mpi_has_launched_us(void);

/* Starts both on first use, unless the host program has started MPI. What it starts, it ends when
 * the process exits. */
Status hypre_runtime_start(Error *error);

/* Fails if hypre's sticky error flag is set, and clears it. */
Status hypre_runtime_check(const char *task, Error *error);

#endif
