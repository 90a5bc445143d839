/* What Linux tells about memory, in bytes; 0 where it does not. */
#ifndef CAIRN_APPS_MEMORY_USE_H
#define CAIRN_APPS_MEMORY_USE_H

#include <stdint.h>
#include <sys/types.h>

/* The most that a process has had resident, since it began or last called memory_reset_peak. */
int64_t memory_peak(pid_t process);
void memory_reset_peak(void);

/* What a new process could take, within the limit of its container. */
int64_t memory_available(void);

#endif
