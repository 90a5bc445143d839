#ifndef CAIRN_BASELINE_BOOMERAMG_H
#define CAIRN_BASELINE_BOOMERAMG_H

#include "system/preconditioner.h"

/* One cycle of hypre's BoomerAMG. */
extern const Method method_boomeramg;

#endif
