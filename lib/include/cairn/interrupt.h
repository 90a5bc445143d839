/* Ending a long call early, from a signal handler, another thread or a callback. */
#ifndef CAIRN_INTERRUPT_H
#define CAIRN_INTERRUPT_H

#include <cairn/status.h>

#include <signal.h>

#ifdef __cplusplus
extern "C" {
#endif

/* From now on, the calls that this thread makes watch the flag; NULL ends that. While it is not 0
 * they fail soon and cleanly, as if memory had run out, with the message "interrupted". A step
 * inside hypre, METIS or SuiteSparse runs to its end first, and so does an iteration on several
 * ranks. */
CAIRN_EXPORT void cairn_interrupt_on(const volatile sig_atomic_t *flag);

#ifdef __cplusplus
}
#endif

#endif
