/* A single pass on a problem with Dirichlet values. */
#ifndef CAIRN_GEOMETRIC_LIFTED_PASS_H
#define CAIRN_GEOMETRIC_LIFTED_PASS_H

#include "system/preconditioner.h"

/* The coarse functions vanish on a Dirichlet boundary, so a pass cannot follow values there. This
 * makes it correct an extension of those values instead. */
Status pass_lift(const Setup *setup, Operator *pass, Error *error);

#endif
