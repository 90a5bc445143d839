/* Checks of what an agglomeration promises. */
#ifndef CAIRN_AGGLOM_PARTITION_VALIDATE_H
#define CAIRN_AGGLOM_PARTITION_VALIDATE_H

#include "agglom/partition/agglomeration.h"

/* How many agglomerates of a level have each fault. */
typedef struct {
    Index disconnected;
    Index mixed; /* with cells of several regions */
} Defects;

/* Fails unless each cell has a label in range, no agglomerate is empty, and each lies within one
 * agglomerate of the next level. Counts the other faults, which a user's labels may have. */
Status agglomeration_validate(const CellGraph *cells, const Agglomeration *agglomeration, int level,
                              Defects *defects, Error *error);

#endif
