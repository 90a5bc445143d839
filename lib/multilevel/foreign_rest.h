/* On several ranks each sweeps its own block, with the others' values as they were before. The
 * block's diagonal is raised for that, and the rest R is what A has beyond the raised block. */
#ifndef CAIRN_MULTILEVEL_FOREIGN_REST_H
#define CAIRN_MULTILEVEL_FOREIGN_REST_H

#include "system/system.h"

typedef struct {
    const Border *border; /* NULL on one rank */
    Index count;          /* of its rows */
    double *raised;       /* the diagonal entry of each */
    double *excess;       /* of that over A's */
} ForeignRest;

/* For sweeps that solve for `block_size` unknowns at a time. */
Status foreign_rest_create(Pool *pool, const System *system, int block_size, ForeignRest *rest,
                           Error *error);

/* y += sign R x. Returns x . R x. */
double foreign_rest_add(const ForeignRest *rest, double sign, const double *x, double *y);

#endif
