/* The levels of a built preconditioner, opened up: for tables, files and experiments. */
#ifndef CAIRN_MULTILEVEL_LEVEL_VIEW_H
#define CAIRN_MULTILEVEL_LEVEL_VIEW_H

#include "multilevel/hierarchy.h"

/* Borrows from the preconditioner. Of the levels inside a dependency only the size is known. */
typedef struct {
    LevelSize size;
    const char *coarsening; /* how the next level was made; NULL on the last of ours */
    const char *solver;     /* the smoother; on the last of our levels, the method that takes it */
    int sweeps;
    double seconds; /* of the setup */

    /* These need a setup with `keeps_levels`; without it only the finest system is there. */
    System system;
    Csr prolongation;        /* from the next level; all zero on the last of ours */
    const Index *aggregates; /* for each unknown, or NO_INDEX for one in none; or NULL */

    const Hierarchy *hierarchy; /* that smooths on this level, which is its `depth`; or NULL */
    int depth;
} LevelView;

/* Returns their number, finest first. A coarse solver's levels follow those above it. `system` is
 * the one that the preconditioner was built for. */
int levels_view(const System *system, const Preconditioner *preconditioner,
                LevelView views[MAX_LEVELS]);

#endif
