#include "parallel/polytope_system.h"

#include "parallel/mesh_system.h"

Status system_from_polytopes(Pool *pool, const Ranks *ranks, const Space *space, System *system,
                             Error *error) {
    const Index count = space->unknown_count / space->cell_nodes;
    Subdomain *whole = NULL;
    Index *owners = NULL;
    ALLOCATE(pool, whole, 1);
    ALLOCATE(pool, owners, space->mesh->cell_count);
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        owners[cell] = (Index)((Offset)space->polytope_of[cell] * ranks->count / count);
    }
    *whole = (Subdomain){.ranks = *ranks,
                         .levels = *space->problem->levels,
                         .problem = *space->problem,
                         .owners = owners,
                         .is_whole = true};
    return system_from_subdomain(pool, whole, space, system, error);
}
