#include "geometric/resolved_levels.h"

#include "system/preconditioner.h"

enum { MOST_COARSENINGS = 30 };

/* A cell resolves kappa if that varies in it by less than this factor. */
static const double resolved_ratio = 10;

/* The cell that holds this one after so many coarsenings. On a box it is a block of cubes. */
static Index ancestor(const Space *space, Index cell, int steps) {
    const Grid *const grid = space->mesh->grid;
    if (grid == NULL) {
        for (int level = space->level; level > space->level - steps; level--) {
            cell = mesh_levels_parent(space->problem->levels, level, cell);
        }
        return cell;
    }
    const Index *const cubes = grid->cells;
    const Index cube = cell / (space->mesh->cell_count / (cubes[0] * cubes[1] * cubes[2]));
    const Index x = cube % cubes[0] >> steps;
    const Index y = cube / cubes[0] % cubes[1] >> steps;
    const Index z = cube / cubes[0] / cubes[1] >> steps;
    return (z * cubes[1] + y) * cubes[0] + x;
}

/* `largest` is workspace for every cell. */
static bool resolves(const Space *space, const double *kappa, int steps, double *largest) {
    const Index cells = space->mesh->cell_count;
    for (Index cell = 0; cell < cells; cell++) {
        largest[cell] = 0;
    }
    for (Index cell = 0; cell < cells; cell++) {
        double *const bound = &largest[ancestor(space, cell, steps)];
        *bound = MAX(*bound, kappa[cell]);
    }
    for (Index cell = 0; cell < cells; cell++) {
        if (resolved_ratio * kappa[cell] <= largest[ancestor(space, cell, steps)]) {
            return false;
        }
    }
    return true;
}

Status resolved_coarsenings(const System *system, int *steps, Error *error) {
    SCRATCH_POOL(scratch);
    const Space *const space = system->space;
    const Mesh *const mesh = space->mesh;
    double *kappa = NULL;
    double *largest = NULL;
    TRY(problem_cell_kappa(&scratch, space->problem, space->level, &kappa, error));
    ALLOCATE(&scratch, largest, mesh->cell_count);
    const int most = mesh->grid != NULL ? MOST_COARSENINGS : space->level;
    int own = 0;
    while (own < most && resolves(space, kappa, own + 1, largest)) {
        own++;
        own = mesh->grid != NULL && ancestor(space, mesh->cell_count - 1, own) == 0 ? most : own;
    }
    Team *const team = system_team(system);
    TRY(team_check(team, error));
    *steps = (int)-team_max(team, own < most ? -own : -MAX_LEVELS);
    return CAIRN_OK;
}
