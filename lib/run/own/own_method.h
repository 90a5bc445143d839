/* A caller's method, as cairn/method.h describes it. */
#ifndef CAIRN_RUN_OWN_OWN_METHOD_H
#define CAIRN_RUN_OWN_OWN_METHOD_H

#include "system/preconditioner.h"

#include <cairn/method.h>

Status own_method_check(const CairnMethod *own, Error *error);

/* As preconditioner_create. A whole preconditioner sees the given system, of which that of the
 * setup is the plain form. */
Status own_method_create(const Setup *setup, const System *given, const CairnMethod *own,
                         Preconditioner *preconditioner, Error *error);

#endif
