/* The ranks that share a problem.
 *
 * A function that takes `Ranks` is collective. Each rank must reach the same calls, so none may
 * return early on its own: work that can fail on one rank alone goes through TRY_ALL before the
 * next message is sent. */
#ifndef CAIRN_PARALLEL_RANKS_H
#define CAIRN_PARALLEL_RANKS_H

#include "core/pool.h"

#include <mpi.h>

typedef struct {
    MPI_Comm comm;
    int rank;
    int count;
} Ranks;

/* Duplicates the communicator, so that our messages stay apart from the caller's. */
Status ranks_create(Pool *pool, MPI_Comm comm, Ranks *ranks, Error *error);

/* Gives every rank the status and message of the lowest rank that failed. */
Status ranks_agree(const Ranks *ranks, Status status, Error *error);

/* Makes a call on each rank, and passes a failure of any of them up on all. */
#define TRY_ALL(ranks, call) TRY(ranks_agree(ranks, call, error))

#endif
