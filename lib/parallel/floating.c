#include "parallel/floating.h"

Status floating_bodies_find(Pool *pool, const System *system, const bool *held,
                            NullSpace *null_space, Error *error) {
    Team *const team = system_team(system);
    const Index rows = system->matrix.rows;
    bool may_float = false;
    for (Index i = 0; i < rows; i++) {
        may_float |= !held[i];
    }
    *null_space = (NullSpace){0};
    TRY(team_check(team, error));
    if (team_max(team, may_float) == 0) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Components bodies;
    double *holds = NULL;
    bool *floats = NULL;
    TRY(components_find(&scratch, &system->matrix, system->border, 0, NULL, &bodies, error));
    ALLOCATE_ZEROED(&scratch, holds, bodies.count);
    ALLOCATE(&scratch, floats, bodies.count);
    for (Index i = 0; i < rows; i++) {
        holds[bodies.of_row[i]] += held[i];
    }
    TRY(team_check(team, error));
    team_reduce(team, REDUCE_SUM, bodies.count, holds);
    for (Index body = 0; body < bodies.count; body++) {
        floats[body] = holds[body] == 0;
    }
    return null_space_of_bodies(pool, rows, &bodies, floats, team, null_space, error);
}
