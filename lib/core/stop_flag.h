/* A caller's wish to end the work early: see cairn_interrupt_on. Every allocation looks at it,
 * since all work is ready for one to fail; so must a long loop that allocates nothing. */
#ifndef CAIRN_CORE_STOP_FLAG_H
#define CAIRN_CORE_STOP_FLAG_H

#include "core/failure.h"

#include <stdbool.h>

bool stop_flag_is_set(void);

/* Fails if it is. */
Status stop_flag_check(Error *error);

#endif
