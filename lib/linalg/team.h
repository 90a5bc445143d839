/* The ranks that share a vector, as the layers below MPI see them. A NULL team is one rank alone.
 *
 * Every function here is collective. A rank that fails on its own returns early, as always, as far
 * as the next team_settle. The others must meet it there, so any message that follows work which
 * can fail comes after a team_check; that hands them the failure, and they return too. */
#ifndef CAIRN_LINALG_TEAM_H
#define CAIRN_LINALG_TEAM_H

#include "core/failure.h"
#include "core/types.h"

typedef enum { REDUCE_SUM, REDUCE_MAX } Reduction;

typedef struct Team {
    int rank;
    int count;
    const void *communicator; /* an MPI_Comm */
    void (*reduce)(const struct Team *team, Reduction reduction, Index count, double *values);
    /* Gives every rank the status and message of the lowest rank that failed. */
    Status (*agree)(struct Team *team, Status status, Error *error);
    bool has_failed;    /* in the last agreement, so that all ranks are returning already */
    int64_t sent_bytes; /* by this rank, in halo exchanges */
    int64_t sent_messages;
} Team;

static inline void team_reduce(const Team *team, Reduction reduction, Index count, double *values) {
    if (team != NULL) {
        team->reduce(team, reduction, count, values);
    }
}

static inline double team_sum(const Team *team, double value) {
    team_reduce(team, REDUCE_SUM, 1, &value);
    return value;
}

static inline double team_max(const Team *team, double value) {
    team_reduce(team, REDUCE_MAX, 1, &value);
    return value;
}

/* Fails if another rank has. */
static inline Status team_check(Team *team, Error *error) {
    return team != NULL ? team->agree(team, CAIRN_OK, error) : CAIRN_OK;
}

/* Ends a stretch of work that began with a team_check, with the same status on all ranks. */
static inline Status team_settle(Team *team, Status status, Error *error) {
    if (team != NULL) {
        status = team->has_failed ? status : team->agree(team, status, error);
        team->has_failed = false;
    }
    return status;
}

#endif
