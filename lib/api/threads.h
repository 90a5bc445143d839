/* OpenMP's thread count belongs to the caller: the API changes it only while it is working. */
#ifndef CAIRN_API_THREADS_H
#define CAIRN_API_THREADS_H

#include "core/threads.h"

static inline int threads_enter(int count) {
    const int previous = omp_get_max_threads();
    omp_set_num_threads(count);
    return previous;
}

static inline void threads_leave(const int *previous) {
    omp_set_num_threads(*previous);
}

/* Works on this many threads until the enclosing block ends. */
#define USE_THREADS(count)                                                                         \
    const int callers_threads __attribute__((cleanup(threads_leave), unused)) = threads_enter(count)

/* The available cores, at most 8; OMP_NUM_THREADS, or the caller's own setting, can lower it. */
static inline int threads_available(void) {
    return MIN(MIN(omp_get_max_threads(), omp_get_num_procs()), 8);
}

#endif
