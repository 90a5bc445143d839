/* Threaded work that allocates or can fail. */
#ifndef CAIRN_CORE_PARTS_H
#define CAIRN_CORE_PARTS_H

#include "core/pool.h"

typedef Status PartWork(Pool *pool, void *context, int part, Error *error);

/* Runs each part on a thread, with a private pool that `pool` then adopts. Of several failures,
 * that of the first part is returned. */
Status parts_run(Pool *pool, int parts, PartWork *work, void *context, Error *error);

#endif
