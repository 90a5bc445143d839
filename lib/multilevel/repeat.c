#include "multilevel/repeat.h"

#include "core/text.h"
#include "multilevel/cycle.h"

bool repeat_is_possible(const Preconditioner *previous) {
    const Hierarchy *const hierarchy = previous->hierarchy;
    bool possible = hierarchy != NULL && hierarchy->count > 1 && cycle_is_all_of(previous);
    for (int depth = 0; possible && depth < hierarchy->count - 1; depth++) {
        possible = hierarchy->levels[depth].is_repeatable;
    }
    return possible;
}

Status repeat_setup(const Setup *setup, Preconditioner *preconditioner, Error *error) {
    const Preconditioner *const previous = setup->previous;
    CycleSettings *settings = NULL;
    ALLOCATE(setup->pool, settings, 1);
    *settings = *previous->hierarchy->settings;
    Hierarchy *hierarchy = NULL;
    TRY(hierarchy_start(setup, settings, &hierarchy, error));
    for (int depth = 0; depth < previous->hierarchy->count - 1; depth++) {
        const Level *const level = &previous->hierarchy->levels[depth];
        TRY(hierarchy_label(hierarchy, level->coarsening, level->aggregates, 1, error));
        TRY(hierarchy_add(hierarchy, &level->kept, error));
    }
    TRY(cycle_create(hierarchy, preconditioner, error));
    Text spec = {.pool = setup->pool};
    TRY(text_append(&spec, error, "%s", previous->settings));
    preconditioner->stronger = previous->stronger;
    preconditioner->name = previous->name;
    preconditioner->settings = spec.chars;
    return CAIRN_OK;
}
