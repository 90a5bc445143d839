#ifndef CAIRN_RUN_AUTO_H
#define CAIRN_RUN_AUTO_H

#include "system/preconditioner.h"

/* Passes the work to the method that suits the system. */
extern const Method method_auto;

#endif
