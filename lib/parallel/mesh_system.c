#include "parallel/mesh_system.h"

#include "fem/assembly/assemble.h"
#include "parallel/brick_levels.h"
#include "parallel/floating.h"
#include "parallel/numbering.h"
#include "parallel/shared_system.h"
#include "system/distribution.h"

const Subdomain *system_subdomain(const System *system) {
    return system->distribution != NULL ? system->distribution->subdomain : NULL;
}

/* The levels of the whole mesh are small, and belong to rank 0. */
static Status number(Pool *pool, const System *system, const Space *space, Numbering *numbering,
                     Error *error) {
    const Subdomain *const subdomain = system_subdomain(system);
    if (space->problem != subdomain->whole) {
        return subdomain_number(pool, subdomain, space, numbering, error);
    }
    const Index count = space->unknown_count;
    TRY(numbering_in_order(pool, (Share){0, count, count}, count, numbering, error));
    if (subdomain->ranks.rank > 0) {
        numbering->share = (Share){count, 0, count};
    }
    return CAIRN_OK;
}

static Status has_jumps(const System *system, const Space *space, bool *jumps, Error *error) {
    TRY(problem_has_jumps(space->problem, space->level, jumps, error));
    TRY(team_check(system_team(system), error));
    *jumps = team_max(system_team(system), *jumps) > 0;
    return CAIRN_OK;
}

static Status continue_on_whole(Pool *pool, const System *system, Space *space,
                                Numbering *numbering, Error *error) {
    const Subdomain *const subdomain = system_subdomain(system);
    if (subdomain->whole == NULL) {
        return CAIRN_OK;
    }
    Space whole;
    GlobalIndex *global = NULL;
    TRY(space_create(pool, subdomain->whole, subdomain->whole->levels->count - 1, space->element,
                     space->continuity, &whole, error));
    ALLOCATE(pool, global, whole.unknown_count);
    for (Index i = 0; i < whole.unknown_count; i++) {
        global[i] = NO_INDEX;
    }
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        Index seen[MAX_CELL_NODES];
        Index same[MAX_CELL_NODES];
        space_cell_unknowns(space, cell, seen);
        space_cell_unknowns(&whole, subdomain->origins[cell], same);
        for (int i = 0; i < space->cell_nodes; i++) {
            if (seen[i] != NO_INDEX && numbering_own(numbering, seen[i]) != NO_INDEX) {
                global[same[i]] = numbering->global[seen[i]];
            }
        }
    }
    *numbering = (Numbering){numbering->share, whole.unknown_count, global};
    *space = whole;
    return CAIRN_OK;
}

static Status add_lattice_levels(Hierarchy *hierarchy, const Space *space, bool compact,
                                 Error *error) {
    return brick_levels_add(hierarchy, system_subdomain(&hierarchy->coarsest)->bricks, space,
                            compact, error);
}

/* Marks the own rows of bodies that the rank can see to be held. Checkerboards are not sought. */
static Status find_held(Pool *pool, const System *system, const Csr *seen, bool **held,
                        Error *error) {
    SCRATCH_POOL(scratch);
    Problem penalised = *system->space->problem;
    penalised.dg = (DgSettings){.form = FORM_SIPG, .penalty = SETTING_AUTO};
    Space space = *system->space;
    space.problem = &penalised;
    NullSpace local;
    TRY(assemble_null_space(&scratch, &space, seen, &local, error));
    ALLOCATE(pool, *held, system->numbering->share.count);
    for (Index i = 0; i < seen->rows; i++) {
        const Index row = system_row_of(system, i);
        if (row != NO_INDEX) {
            (*held)[row] = local.count == 0 || local.vector_of[i] == NO_INDEX;
        }
    }
    return CAIRN_OK;
}

static Status assemble_rows(Pool *pool, const Ranks *ranks, System *system, Error *error) {
    SCRATCH_POOL(scratch);
    const Numbering *const numbering = system->numbering;
    Csr seen;
    double *rhs = NULL;
    bool *held = NULL;
    RowBlock block;
    TRY(assemble(pool, system->space, &seen, &rhs, error));
    TRY(find_held(&scratch, system, &seen, &held, error));
    for (Index i = 0; i < seen.rows; i++) {
        if (system_row_of(system, i) != NO_INDEX) {
            rhs[system_row_of(system, i)] = rhs[i];
        }
    }
    system->rhs = rhs;
    TRY(row_block_take_seen(pool, &seen, numbering, &block, error));
    TRY(shared_system_adopt(pool, ranks, &block, system, error));
    return floating_bodies_find(pool, system, held, &system->null_space, error);
}

Status system_from_subdomain(Pool *pool, const Subdomain *subdomain, const Space *space,
                             System *system, Error *error) {
    Numbering *numbering = NULL;
    Distribution *distribution = NULL;
    ALLOCATE(pool, numbering, 1);
    ALLOCATE(pool, distribution, 1);
    TRY(subdomain_number(pool, subdomain, space, numbering, error));
    *system = system_for_space(space);
    system->numbering = numbering;
    TRY(assemble_rows(pool, &subdomain->ranks, system, error));

    *distribution = *system->distribution;
    distribution->subdomain = subdomain;
    distribution->has_levels = space->level > 0 || subdomain->whole != NULL;
    distribution->is_box = subdomain->bricks != NULL;
    distribution->number = number;
    distribution->has_jumps = has_jumps;
    distribution->continue_on_whole = continue_on_whole;
    distribution->add_lattice_levels = add_lattice_levels;
    system->distribution = distribution;
    return CAIRN_OK;
}
