/* The ranks that share a problem. A function that takes `Ranks` is collective; see linalg/team.h
 * for how a failure of one rank reaches the others. */
#ifndef CAIRN_PARALLEL_RANKS_H
#define CAIRN_PARALLEL_RANKS_H

#include "core/pool.h"
#include "linalg/row_block.h"
#include "linalg/team.h"

#include <mpi.h>

typedef struct {
    MPI_Comm comm;
    int rank;
    int count;
    Team *team; /* the same ranks, for the layers below */
} Ranks;

/* Duplicates the communicator, so that our messages stay apart from the caller's. */
Status ranks_create(Pool *pool, MPI_Comm comm, Ranks *ranks, Error *error);

static inline MPI_Comm team_communicator(const Team *team) {
    return *(const MPI_Comm *)team->communicator;
}

/* The share of a rank that owns `count` unknowns. */
Share team_share(const Team *team, Index count);

#endif
