/* New values on the same pattern: the numeric half of a setup alone. */
#ifndef CAIRN_MULTILEVEL_REPEAT_H
#define CAIRN_MULTILEVEL_REPEAT_H

#include "system/preconditioner.h"

/* Whether it is a cycle that has kept its prolongations. */
bool repeat_is_possible(const Preconditioner *previous);

/* The cycle of `setup->previous`, with copies of those prolongations, and new coarse matrices and
 * smoothers. */
Status repeat_setup(const Setup *setup, Preconditioner *preconditioner, Error *error);

#endif
