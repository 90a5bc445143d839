/* The transpose R of a tall matrix, for products with both. Its rows are long, which is faster. */
#ifndef CAIRN_LINALG_RESTRICTION_H
#define CAIRN_LINALG_RESTRICTION_H

#include "core/threads.h"
#include "linalg/csr.h"

typedef struct {
    Csr matrix; /* borrowed; its rows may be unsorted */
    int parts;
    Range *reach; /* the columns of each row lie within this; NULL on one thread */
} Restriction;

Status restriction_create(Pool *pool, const Csr *matrix, Restriction *restriction, Error *error);

/* coarse = R fine. The vectors have `width` entries for an unknown: 1 or LANE_COUNT. */
void restriction_gather(const Restriction *restriction, int width, const double *fine,
                        double *coarse);

/* fine += R' coarse */
void restriction_spread(const Restriction *restriction, int width, const double *coarse,
                        double *fine);

#endif
