/* How many threads the API uses unless it is told. */
#ifndef CAIRN_API_THREADS_H
#define CAIRN_API_THREADS_H

#include "core/threads.h"

/* The available cores, at most 8; OMP_NUM_THREADS, or the caller's own setting, can lower it. */
static inline int threads_available(void) {
    return MIN(MIN(omp_get_max_threads(), omp_get_num_procs()), 8);
}

#endif
