#include "parallel/ranks.h"

static void free_communicator(void *comm) {
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (!finalized && *(MPI_Comm *)comm != MPI_COMM_NULL) {
        MPI_Comm_free(comm);
    }
}

static Status make_keeper(Pool *pool, MPI_Comm **kept, Error *error) {
    ASSIGN_MEMORY(*kept, pool_allocate(pool, 1, sizeof(MPI_Comm), false, error));
    **kept = MPI_COMM_NULL;
    return pool_defer(pool, free_communicator, *kept, error);
}

Status ranks_create(Pool *pool, MPI_Comm comm, Ranks *ranks, Error *error) {
    *ranks = (Ranks){.comm = comm};
    MPI_Comm_rank(comm, &ranks->rank);
    MPI_Comm_size(comm, &ranks->count);
    MPI_Comm *kept = NULL;
    TRY_ALL(ranks, make_keeper(pool, &kept, error));
    MPI_Comm_dup(comm, kept);
    ranks->comm = *kept;
    return CAIRN_OK;
}

Status ranks_agree(const Ranks *ranks, Status status, Error *error) {
    int first = status == CAIRN_OK ? ranks->count : ranks->rank;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, ranks->comm);
    if (first == ranks->count) {
        return status;
    }
    MPI_Bcast(error, sizeof *error, MPI_BYTE, first, ranks->comm);
    return error->status;
}
