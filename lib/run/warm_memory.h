/* The same state of the memory for every timed run. */
#ifndef CAIRN_RUN_WARM_MEMORY_H
#define CAIRN_RUN_WARM_MEMORY_H

#include "system/system.h"

/* As cairn_warm_memory, with as much as a method is likely to need for this system. */
void warm_memory_for(const System *system, double *last_time);

/* Leaves the C library's heap in one state, whatever ran before. A run would otherwise inherit the
 * pages that an earlier one paid for. */
void level_heap_for(const System *system);

#endif
