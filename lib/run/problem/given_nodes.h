/* What a caller tells about the unknowns of a bare matrix. */
#ifndef CAIRN_RUN_PROBLEM_GIVEN_NODES_H
#define CAIRN_RUN_PROBLEM_GIVEN_NODES_H

#include "system/system.h"

#include <cairn/problem.h>

/* How messages call each part. */
typedef struct {
    const char *block_size;
    const char *coordinates;
    const char *near_null;
} NodeNames;

/* Checks and copies what is given for the rank's `rows`; the rigid-body modes come first. Either of
 * `given` and `names` may be NULL. Collective. */
Status nodes_from_given(Pool *pool, Team *team, Index rows, const CairnNodes *given,
                        const NodeNames *names, Nodes *nodes, Error *error);

#endif
