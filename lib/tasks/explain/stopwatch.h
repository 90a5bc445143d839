/* Times that other programs hardly disturb. On a busy machine the processor's time is nearer to
 * that on an idle one, and on several threads the clock's. Neither is ever too short. */
#ifndef CAIRN_TASKS_EXPLAIN_STOPWATCH_H
#define CAIRN_TASKS_EXPLAIN_STOPWATCH_H

#include "core/timer.h"

#include <math.h>

typedef struct {
    double clock;
    double processor;
} Stopwatch;

static inline Stopwatch stopwatch_start(void) {
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (Stopwatch){timer_now(), (double)now.tv_sec + 1e-9 * (double)now.tv_nsec};
}

static inline double stopwatch_read(Stopwatch start) {
    const Stopwatch now = stopwatch_start();
    return fmin(now.clock - start.clock, now.processor - start.processor);
}

#endif
