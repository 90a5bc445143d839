#ifndef CAIRN_CORE_MACHINE_H
#define CAIRN_CORE_MACHINE_H

#include "core/failure.h"

/* In bytes, within the limits of the process and of its container. */
typedef struct {
    double total;
    double available; /* now, beside what this and other programs hold */
} MachineMemory;

MachineMemory machine_memory(void);

/* Hands the pages that free() has kept back to the system, where the C library can. */
void machine_return_free_heap(void);

/* The most threads that the limit on address space (ulimit -v) has room for; at least 1. OpenMP
 * ends the process if it cannot start one. */
int machine_thread_limit(void);

/* For use before calls to the BLAS or LAPACK from so many threads, with `bytes` still to be
 * allocated: OpenBLAS tries for ever if that limit refuses it a buffer. */
Status machine_require_blas_room(int threads, double bytes, Error *error);

#endif
