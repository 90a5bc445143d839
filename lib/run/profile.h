/* Where the time of a run goes, by level and phase. The smoothers, transfers and products of a
 * built preconditioner are wrapped in timers, so the cycle itself knows nothing of this. */
#ifndef CAIRN_RUN_PROFILE_H
#define CAIRN_RUN_PROFILE_H

#include "run/run.h"

typedef struct Profile Profile;

/* Call between setup and iteration. The pool must outlast the preconditioner's use. */
Status profile_attach(Pool *pool, const System *system, Run *run, Profile **profile, Error *error);

/* Measures the memory bandwidth, and adds the fields `bandwidth` and `profile`. */
Status profile_record(const Profile *profile, const Run *run, json_t *record, Error *error);

#endif
