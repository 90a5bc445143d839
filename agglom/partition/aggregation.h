/* Aggregates from a matrix alone: strong couplings, and the greedy rule of Vanek, Mandel and
 * Brezina. */
#ifndef CAIRN_AGGLOM_PARTITION_AGGREGATION_H
#define CAIRN_AGGLOM_PARTITION_AGGREGATION_H

#include "linalg/csr.h"

typedef struct {
    Index column;
    float share; /* a_ij over the row's most negative entry; negated unless the link is mutual */
} Link;

/* Row i has a link to j if -a_ij exceeds `threshold` times its largest -a_ik. Only mutual links
 * bind an aggregate, which therefore never crosses a jump of the coefficient. */
typedef struct {
    Index rows;
    Offset *start; /* of each row's links */
    Index *count;
    Link *links;
    double *pull; /* the linked entries over the diagonal, once the others are lumped into it */
} Strength;

Status strength_create(Pool *pool, const Csr *matrix, double threshold, Strength *strength,
                       Error *error);

typedef struct {
    Index count;
    Index *label; /* for each unknown; NO_INDEX leaves it to the smoother */
} Aggregates;

/* Each aggregate is a root and what lies within `radius` links of it, plus adjacent leftovers. */
Status aggregate_greedily(Pool *pool, const Strength *strength, int radius, Aggregates *aggregates,
                          Error *error);

#endif
