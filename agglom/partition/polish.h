/* Rounds parts off by moving single nodes across their borders. No part falls into pieces or runs
 * empty. */
#ifndef CAIRN_AGGLOM_PARTITION_POLISH_H
#define CAIRN_AGGLOM_PARTITION_POLISH_H

#include "agglom/partition/moves.h"

typedef struct {
    Fences fences;
    const double *size; /* the nodes that each part should have, give or take two fifths */
    double largest;     /* a part with more nodes sheds them, unless its `size` is as large */
    int seed;
} PolishPlan;

/* Lowers the sum of the parts' roughness. The roughest gets no rougher, except by shedding. */
Status polish_parts(const Geometry *geometry, const PolishPlan *plan, Aggregates *parts,
                    Error *error);

#endif
