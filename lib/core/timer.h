#ifndef CAIRN_CORE_TIMER_H
#define CAIRN_CORE_TIMER_H

#include <time.h>

/* Wall-clock seconds since an arbitrary moment. */
static inline double timer_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

#endif
