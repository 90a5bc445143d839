/* Undoes the scaling of the rows of a bare matrix. */
#ifndef CAIRN_SYSTEM_BARE_ROW_FACTORS_H
#define CAIRN_SYSTEM_BARE_ROW_FACTORS_H

#include "system/system.h"

/* Multiplies each row by a factor, in place, and finds out whether the result is symmetric. Unless
 * `may_rescale`, the factors only change the sign of whole bodies. Collective. */
Status row_factors_apply(System *system, bool may_rescale, double *factor, Error *error);

#endif
