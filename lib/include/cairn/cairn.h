/* Cairn: multilevel preconditioners for -div(kappa grad u) + rho u = f, and their comparison.
 *
 * Handles are opaque. A function that can fail returns a status and fills in the CairnError that
 * is its last argument. A destroy function takes the address of a handle, accepts an empty one and
 * clears it. Arrays and strings are copied unless it says otherwise. One thread at a time may use
 * a handle. */
#ifndef CAIRN_CAIRN_H
#define CAIRN_CAIRN_H

#include <cairn/agglomerate.h>
#include <cairn/interrupt.h>
#include <cairn/method.h>
#include <cairn/monitor.h>
#include <cairn/options.h>
#include <cairn/problem.h>
#include <cairn/record.h>
#include <cairn/report.h>
#include <cairn/solver.h>
#include <cairn/status.h>
#include <cairn/study.h>
#include <cairn/tasks.h>

#ifdef __cplusplus
extern "C" {
#endif

/* MAJOR.MINOR.PATCH of the library that is running. */
CAIRN_EXPORT const char *cairn_version(void);

#ifdef __cplusplus
}
#endif

#endif
