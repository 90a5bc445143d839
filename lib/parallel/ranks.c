#include "parallel/ranks.h"

#include "baseline/hypre_runtime.h"

typedef struct {
    Team team;
    MPI_Comm comm;
} OwnedTeam;

static void reduce(const Team *team, Reduction reduction, Index count, double *values) {
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE,
                  reduction == REDUCE_SUM ? MPI_SUM : MPI_MAX, team_communicator(team));
}

static Status agree(Team *team, Status status, Error *error) {
    int first = status == CAIRN_OK ? team->count : team->rank;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, team_communicator(team));
    team->has_failed = first < team->count;
    if (!team->has_failed) {
        return status;
    }
    MPI_Bcast(error, sizeof *error, MPI_BYTE, first, team_communicator(team));
    return error->status;
}

static void free_communicator(void *comm) {
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (!finalized && *(MPI_Comm *)comm != MPI_COMM_NULL) {
        MPI_Comm_free(comm);
    }
}

static Status prepare(Pool *pool, OwnedTeam **owned, Error *error) {
    TRY(hypre_runtime_start(error));
    ALLOCATE(pool, *owned, 1);
    (*owned)->comm = MPI_COMM_NULL;
    return pool_defer(pool, free_communicator, &(*owned)->comm, error);
}

Status ranks_create(Pool *pool, MPI_Comm comm, Ranks *ranks, Error *error) {
    Team team = {.communicator = &comm, .reduce = reduce, .agree = agree};
    MPI_Comm_rank(comm, &team.rank);
    MPI_Comm_size(comm, &team.count);
    OwnedTeam *owned = NULL;
    TRY(agree(&team, prepare(pool, &owned, error), error));
    MPI_Comm_dup(comm, &owned->comm);
    owned->team = team;
    owned->team.communicator = &owned->comm;
    *ranks = (Ranks){owned->comm, team.rank, team.count, &owned->team};
    return CAIRN_OK;
}

Share team_share(const Team *team, Index count) {
    const GlobalIndex own = count;
    Share share = {.count = count};
    MPI_Scan(&own, &share.first, 1, MPI_INT64_T, MPI_SUM, team_communicator(team));
    MPI_Allreduce(&own, &share.total, 1, MPI_INT64_T, MPI_SUM, team_communicator(team));
    share.first -= own;
    return share;
}
