/* Notay's pairwise aggregation. */
#ifndef CAIRN_AGGLOM_PARTITION_PAIRWISE_H
#define CAIRN_AGGLOM_PARTITION_PAIRWISE_H

#include "agglom/partition/aggregation.h"

/* Matches each unknown with its strongest free neighbour in the symmetric part of the matrix, then
 * the pairs likewise, and so on for `passes` in all. */
Status aggregate_pairwise(Pool *pool, const Csr *matrix, int passes, Aggregates *aggregates,
                          Error *error);

#endif
