#ifndef CAIRN_RUN_METHODS_H
#define CAIRN_RUN_METHODS_H

#include "system/preconditioner.h"

/* Every method that --pc can name, ending with NULL. */
extern const Method *const method_table[];

#endif
