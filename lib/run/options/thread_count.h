/* How many threads the API uses unless it is told. */
#ifndef CAIRN_RUN_OPTIONS_THREAD_COUNT_H
#define CAIRN_RUN_OPTIONS_THREAD_COUNT_H

#include "core/failure.h"
#include "core/threads.h"

/* The available cores, at most 8; OMP_NUM_THREADS, or the caller's own setting, can lower it.
 * Under an MPI launcher the other cores are the other ranks'. */
int threads_available(void);

/* Replaces "auto" with that count, and refuses more threads than can be started. */
Status threads_resolve(int *threads, Error *error);

#endif
