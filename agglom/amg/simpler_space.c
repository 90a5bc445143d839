#include "agglom/amg/simpler_space.h"

#include "system/distribution.h"

MeshLevel mesh_level_of_finest(const Hierarchy *hierarchy) {
    const System *const finest = hierarchy->setup.system;
    return (MeshLevel){*finest->space,
                       finest->numbering != NULL ? *finest->numbering : (Numbering){.count = 0}};
}

static Element element_after(Element element, int steps, int via) {
    if (element == ELEMENT_RT) {
        return ELEMENT_Q1;
    }
    if (via == VIA_CONSTANTS) {
        return ELEMENT_DG0;
    }
    return element == ELEMENT_DG2 && steps == 1 ? ELEMENT_P2 : ELEMENT_P1;
}

Status mesh_level_simplify(Pool *pool, Hierarchy *hierarchy, GeometricSettings settings,
                           MeshLevel *level, Error *error) {
    TRY(geometric_simplify(hierarchy, &settings, error));
    if (hierarchy->count == 1 || !hierarchy_wants_more(hierarchy)) {
        return CAIRN_OK;
    }
    const Space finest = level->space;
    const Continuity continuity = settings.via == VIA_SPLIT        ? CONTINUITY_SPLIT
                                  : settings.via == VIA_CONTINUOUS ? CONTINUITY_WEAK
                                                                   : CONTINUITY_PLAIN;
    TRY(space_create(pool, finest.problem, finest.level,
                     element_after(finest.element, hierarchy->count - 1, settings.via), continuity,
                     &level->space, error));
    const System *const system = &hierarchy->coarsest;
    return system->distribution != NULL
               ? system->distribution->number(pool, system, &level->space, &level->numbering, error)
               : CAIRN_OK;
}

System mesh_level_system(const Hierarchy *hierarchy, const MeshLevel *level) {
    System system = hierarchy->coarsest;
    system.space = &level->space;
    system.numbering = hierarchy->setup.system->numbering != NULL ? &level->numbering : NULL;
    return system;
}
