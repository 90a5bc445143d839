/* Files for the standard streams of a child process: unlike pipes, they can neither block nor
 * break. */
#ifndef CAIRN_CORE_NAMELESS_FILE_H
#define CAIRN_CORE_NAMELESS_FILE_H

#include "core/pool.h"

#include <stdio.h>

Status nameless_file_open(Pool *pool, FILE **stream, Error *error);

#endif
