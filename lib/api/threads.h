/* How many threads the API uses unless it is told. */
#ifndef CAIRN_API_THREADS_H
#define CAIRN_API_THREADS_H

#include "baseline/hypre_runtime.h"
#include "core/threads.h"

/* The available cores, at most 8; OMP_NUM_THREADS, or the caller's own setting, can lower it.
 * Under an MPI launcher the other cores are the other ranks'. */
static inline int threads_available(void) {
    if (mpi_has_launched_us()) {
        return 1;
    }
    return MIN(MIN(omp_get_max_threads(), omp_get_num_procs()), 8);
}

#endif
