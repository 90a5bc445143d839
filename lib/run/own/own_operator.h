/* A caller's approximate inverse of a matrix: as an operator, and as the sweep of a smoother. */
#ifndef CAIRN_RUN_OWN_OWN_OPERATOR_H
#define CAIRN_RUN_OWN_OWN_OPERATOR_H

#include "multilevel/smoother.h"

#include <cairn/method.h>

/* The matrix must last as long as the pool. `name` is for a message. */
Status own_operator_create(Pool *pool, const CairnPreconditioner *own, const char *name,
                           const Csr *matrix, Operator *inverse, Error *error);

/* For a SmootherMaker whose context is a CairnMethod. */
Status own_smoother_create(Pool *pool, const void *context, const System *system,
                           Smoother *smoother, Error *error);

#endif
