/* A caller's preconditioner as a method. */
#ifndef CAIRN_RUN_OWN_METHOD_H
#define CAIRN_RUN_OWN_METHOD_H

#include "system/preconditioner.h"

#include <cairn/tasks.h>

/* As preconditioner_create. */
/* The caller sees the given system, of which that of the setup is the plain form. */
Status own_method_create(const Setup *setup, const System *given, const CairnPreconditioner *own,
                         Preconditioner *preconditioner, Error *error);

#endif
