/* The cycle on the levels that a caller's coarsener gives. */
#ifndef CAIRN_RUN_OWN_OWN_LEVELS_H
#define CAIRN_RUN_OWN_OWN_LEVELS_H

#include "system/preconditioner.h"

#include <cairn/method.h>

/* `spec` has the keys, after the name amg or auto. */
Status own_levels_create(const Setup *setup, const CairnMethod *own, const char *spec,
                         Preconditioner *preconditioner, Error *error);

#endif
