/* The modal basis of a polytopal space, whose first function on each polytope is the constant and
 * whose others rise in degree. One reflection leads there and back. */
#ifndef CAIRN_BASELINE_MODAL_BASIS_H
#define CAIRN_BASELINE_MODAL_BASIS_H

#include "system/system.h"

bool system_has_modes(const System *system);

/* The system in that basis, with a node for each polytope. A singular one is pinned. */
Status modal_system_create(Pool *pool, const System *system, System *modal, Error *error);

/* Makes an operator on that system one on the given system. */
Status modal_operator_wrap(Pool *pool, const System *system, Operator *op, Error *error);

#endif
