#include "multilevel/level_view.h"

static void view_level(const Hierarchy *hierarchy, int depth, LevelView *view) {
    const Level *const level = &hierarchy->levels[depth];
    view->coarsening = level->coarsening;
    view->solver =
        hierarchy->setup.smoother != NULL ? "own" : smoother_name(hierarchy->settings->smoother);
    view->sweeps = level->sweeps;
    view->seconds = level->coarsening_seconds + level->packing_seconds;
    view->hierarchy = hierarchy;
    view->depth = depth;
    if (hierarchy->setup.keeps_levels) {
        view->system = level->system;
        view->prolongation = level->kept.prolongation;
        view->aggregates = level->aggregates;
    }
}

int levels_view(const System *system, const Preconditioner *preconditioner,
                LevelView views[MAX_LEVELS]) {
    const int count = preconditioner->level_count;
    for (int k = 0; k < count; k++) {
        views[k] = (LevelView){.size = preconditioner->levels[k]};
    }
    int last = 0;
    const Preconditioner *solver = preconditioner;
    for (; solver->hierarchy != NULL; solver = &solver->hierarchy->coarse_solver) {
        const Hierarchy *const hierarchy = solver->hierarchy;
        for (int depth = 0; depth < hierarchy->count - 1 && last < count - 1; depth++) {
            view_level(hierarchy, depth, &views[last++]);
        }
        views[last].seconds = hierarchy->coarse_solver_seconds;
        if (hierarchy->setup.keeps_levels) {
            views[last].system = hierarchy->coarsest;
        }
    }
    views[last].solver = solver->name;
    views[0].system = *system;
    return count;
}
