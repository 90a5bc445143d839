/* From one level of grown agglomerates to the next, by the couplings between those that touch. */
#ifndef CAIRN_AGGLOM_PARTITION_JOINING_H
#define CAIRN_AGGLOM_PARTITION_JOINING_H

#include "agglom/partition/partition.h"

typedef struct {
    Index largest_graph; /* for METIS; the agglomerates of larger levels go on growing */
    double factor;       /* how many agglomerates METIS puts in a group */
    double weakest;      /* it sees the couplings above this share of their ends' strongest */
    PartitionOptions partition;
} JoiningPlan;

/* Makes connected groups of the agglomerates, which are the rows of `matrix` and of its
 * `strength`, and replaces their contacts by those of the groups. */
Status agglomerates_join(Pool *pool, const Csr *matrix, const Strength *strength,
                         const JoiningPlan *plan, Graph *contacts, Aggregates *groups,
                         Error *error);

#endif
