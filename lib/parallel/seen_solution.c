#include "parallel/seen_solution.h"

#include "parallel/halo.h"
#include "parallel/mesh_system.h"

/* Copies each numbered unknown from its owner. The border has a row for each ghost. */
typedef struct {
    const Numbering *numbering;
    const Border *border;
} Copier;

static bool is_ghost(const Numbering *numbering, Index i) {
    return numbering->global[i] != NO_INDEX && numbering_own(numbering, i) == NO_INDEX;
}

static Status copier_create(Pool *pool, const System *system, Copier *copier, Error *error) {
    const Numbering *const numbering = system->numbering;
    Index count = 0;
    for (Index i = 0; i < numbering->count; i++) {
        count += is_ghost(numbering, i);
    }
    Index *ghosts = NULL;
    GlobalRows rows;
    ALLOCATE(pool, ghosts, count);
    TRY(global_rows_allocate(pool, count, count, &rows, error));
    for (Index i = 0, k = 0; k < count; i++) {
        if (is_ghost(numbering, i)) {
            ghosts[k] = i;
            rows.column[k] = numbering->global[i];
            rows.value[k] = 1;
            rows.row_start[k + 1] = k + 1;
            k++;
        }
    }
    RowBlock block;
    TRY(row_block_from_global(pool, &rows, (Share){0, count, count}, numbering->share, &block,
                              error));
    copier->numbering = numbering;
    return border_create_on_rows(pool, system_team(system), &block, ghosts, &copier->border, error);
}

static Status copy(Pool *pool, const Copier *copier, const double *own, double **seen,
                   Error *error) {
    ALLOCATE(pool, *seen, copier->numbering->count);
    TRY(team_check(copier->border->team, error));
    for (Index i = 0; i < copier->numbering->count; i++) {
        const Index row = numbering_own(copier->numbering, i);
        (*seen)[i] = row != NO_INDEX ? own[row] : 0;
    }
    border_add(copier->border, own, *seen);
    return CAIRN_OK;
}

static Status copy_null_space(Pool *pool, const Copier *copier, NullSpace *null_space,
                              Error *error) {
    SCRATCH_POOL(scratch);
    double *own = NULL; /* the vectors' numbers, from 1 */
    double *seen = NULL;
    ALLOCATE(&scratch, own, null_space->size);
    for (Index i = 0; i < null_space->size; i++) {
        own[i] = null_space->vector_of[i] + 1;
    }
    TRY(copy(&scratch, copier, own, &seen, error));
    TRY(copy(pool, copier, null_space->entry, &null_space->entry, error));
    null_space->size = copier->numbering->count;
    ALLOCATE(pool, null_space->vector_of, null_space->size);
    for (Index i = 0; i < null_space->size; i++) {
        null_space->vector_of[i] = (Index)seen[i] - 1;
    }
    return CAIRN_OK;
}

Status seen_solution_create(Pool *pool, const System *system, const double *x,
                            SeenSolution *solution, Error *error) {
    const Space *const space = system->space;
    const Subdomain *const subdomain = system_subdomain(system);
    *solution = (SeenSolution){space, x, system->null_space, .team = system_team(system)};
    if (subdomain == NULL) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    Copier copier;
    double *seen = NULL;
    bool *is_own = NULL;
    TRY(copier_create(&scratch, system, &copier, error));
    TRY(copy(pool, &copier, x, &seen, error));
    if (system->null_space.count > 0) {
        TRY(copy_null_space(pool, &copier, &solution->null_space, error));
    }
    ALLOCATE(pool, is_own, space->mesh->cell_count);
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        is_own[cell] = subdomain_owner(subdomain, space->level, cell) == subdomain->ranks.rank;
    }
    solution->x = seen;
    solution->is_own = is_own;
    return CAIRN_OK;
}
