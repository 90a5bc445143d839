/* New values on the same pattern: the numeric half of a setup alone. */
#ifndef CAIRN_MULTILEVEL_REPEAT_H
#define CAIRN_MULTILEVEL_REPEAT_H

#include "system/preconditioner.h"

/* Whether `setup->previous` is a cycle that has kept its prolongations. */
bool repeat_is_possible(const Setup *setup);

/* The same cycle with copies of those prolongations, and new coarse matrices and smoothers. */
Status repeat_setup(const Setup *setup, Preconditioner *preconditioner, Error *error);

#endif
