#include "parallel/seen_solution.h"

#include "parallel/halo.h"
#include "parallel/mesh_system.h"

/* The matrix that copies each numbered unknown from its owner. */
typedef struct {
    Csr own;
    const Border *border;
} Copier;

static Status copier_create(Pool *pool, const System *system, Copier *copier, Error *error) {
    const Numbering *const numbering = system->numbering;
    GlobalRows rows;
    TRY(global_rows_allocate(pool, numbering->count, numbering->count, &rows, error));
    Offset filled = 0;
    for (Index i = 0; i < rows.count; i++) {
        rows.column[filled] = numbering->global[i];
        rows.value[filled] = 1;
        filled += numbering->global[i] != NO_INDEX;
        rows.row_start[i + 1] = filled;
    }
    RowBlock block;
    TRY(row_block_from_global(pool, &rows, (Share){0, rows.count, rows.count}, numbering->share,
                              &block, error));
    copier->own = block.own;
    return border_create(pool, system_team(system), &block, &copier->border, error);
}

static Status copy(Pool *pool, const Copier *copier, const double *own, double **seen,
                   Error *error) {
    ALLOCATE(pool, *seen, copier->own.rows);
    TRY(team_check(copier->border->team, error));
    csr_multiply(&copier->own, own, *seen);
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
    null_space->size = copier->own.rows;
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
