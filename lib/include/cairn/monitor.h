/* Where an iteration starts, and a function that watches it. These go with the options of solve
 * and compare; a CairnSolver takes them directly. */
#ifndef CAIRN_MONITOR_H
#define CAIRN_MONITOR_H

#include <cairn/options.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Is called after each step, from 1, with the stopping norm relative to that of b. `column` numbers
 * the right-hand side, from 0. Returning true ends that solve with the status "stopped", unless it
 * has just converged. On several ranks all must have a monitor, and any of them can stop it. */
typedef bool CairnMonitor(void *context, int column, int iteration, double residual);

/* NULL removes the monitor. It is called on the caller's thread, in every run of a method. */
CAIRN_EXPORT void cairn_options_set_monitor(CairnOptions *options, CairnMonitor *monitor,
                                            void *context);

/* A value for each unknown, which wins over the file "x0". It is borrowed; NULL removes it. */
CAIRN_EXPORT void cairn_options_set_start(CairnOptions *options, const double *x0);

#ifdef __cplusplus
}
#endif

#endif
