#include "parallel/gather.h"

#include "linalg/vector.h"
#include "parallel/halo.h"
#include "parallel/ranks.h"

typedef struct {
    const Border *border;
    Operator inverse; /* these three on rank 0 only */
    double *rhs;
    double *solution;
} Gathered;

Status gather_border(Pool *pool, Team *team, Share share, const Border **border, Error *error) {
    REQUIRE(share.total <= INDEX_MAX, CAIRN_ERROR_INAPPLICABLE,
            "%lld unknowns are too many to gather on one rank", (long long)share.total);
    const Index count = team->rank == 0 ? (Index)(share.total - share.count) : 0;
    return border_create_for(pool, team, share, share.count, count, border, error);
}

void gather_vector(const Border *border, const double *own, double *whole) {
    border->fetch(border, own);
    if (border->team->rank == 0) {
        const Index count = border->block.columns.count;
        vector_copy(count, own, whole);
        vector_copy(border->block.foreign.columns, border->values, whole + count);
    }
}

static void apply(void *state, const double *b, double *x) {
    const Gathered *const gathered = state;
    const Border *const border = gathered->border;
    const Index count = border->block.columns.count;
    gather_vector(border, b, gathered->rhs);
    if (border->team->rank == 0) {
        operator_apply(&gathered->inverse, gathered->rhs, gathered->solution);
        vector_copy(count, gathered->solution, x);
        vector_copy(border->block.foreign.columns, gathered->solution + count, border->values);
    } else {
        vector_zero(count, x);
    }
    border->send_back(border, x);
}

static Status gather_null_space(Pool *pool, const Border *border, const NullSpace *shared,
                                NullSpace *whole, Error *error) {
    if (shared->count == 0) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    double *own = NULL;
    double *all = NULL;
    whole->count = shared->count;
    ALLOCATE(&scratch, own, shared->size);
    ALLOCATE(&scratch, all, whole->size);
    ALLOCATE(pool, whole->vector_of, whole->size);
    ALLOCATE(pool, whole->entry, whole->size);
    for (Index i = 0; i < shared->size; i++) {
        own[i] = shared->vector_of[i];
    }
    TRY(team_check(border->team, error));
    gather_vector(border, shared->entry, whole->entry);
    gather_vector(border, own, all);
    for (Index i = 0; i < whole->size; i++) {
        whole->vector_of[i] = (Index)all[i];
    }
    if (shared->more == NULL) {
        return CAIRN_OK;
    }
    ALLOCATE(pool, whole->more, 1);
    *whole->more = (NullSpace){.size = whole->size};
    return gather_null_space(pool, border, shared->more, whole->more, error);
}

static Status gather_nodes(Pool *pool, const Border *border, Nodes shared, Index size, Nodes *whole,
                           Error *error) {
    *whole = shared;
    if (shared.vector_count == 0) {
        return CAIRN_OK;
    }
    double *vectors = NULL;
    ALLOCATE(pool, vectors, (Offset)shared.vector_count * size);
    TRY(team_check(border->team, error));
    for (Offset v = 0; v < shared.vector_count; v++) {
        gather_vector(border, shared.vectors + v * border->block.columns.count, vectors + v * size);
    }
    whole->vectors = vectors;
    return CAIRN_OK;
}

static Status gather_system(Pool *pool, const System *system, const Border *border, System *whole,
                            Error *error) {
    SCRATCH_POOL(scratch);
    const RowBlock block = system_rows(system);
    const Index size = border->team->rank == 0 ? (Index)block.rows.total : 0;
    *whole = (System){.symmetric = system->symmetric, .block_size = system->block_size};
    whole->null_space.size = system->null_space.count > 0 ? size : 0;
    TRY(gather_null_space(pool, border, &system->null_space, &whole->null_space, error));
    TRY(gather_nodes(pool, border, system->nodes, size, &whole->nodes, error));
    GlobalRows rows;
    Numbering columns;
    TRY(border_fetch_rows(&scratch, border, &block, &rows, error));
    return size > 0 ? global_rows_to_seen(pool, &rows, (Share){0, size, size}, &whole->matrix,
                                          &columns, error)
                    : csr_allocate(pool, 0, 0, 0, &whole->matrix, error);
}

/* The other ranks must make the same choices as rank 0, and write the same record. */
static Status share_facts(Team *team, Preconditioner *preconditioner, Error *error) {
    TRY(team_check(team, error));
    const Preconditioner made = *preconditioner;
    MPI_Bcast(preconditioner, sizeof *preconditioner, MPI_BYTE, 0, team_communicator(team));
    preconditioner->product = preconditioner->start = (Operator){0};
    preconditioner->one_pass = false;
    preconditioner->hierarchy = NULL;
    preconditioner->name = made.name;
    preconditioner->settings = made.settings;
    preconditioner->foreign_bytes = made.foreign_bytes;
    preconditioner->is_gathered = true;
    return CAIRN_OK;
}

Status gather_create(const Setup *setup, const Method *method, void *settings,
                     Preconditioner *preconditioner, Error *error) {
    Pool *const pool = setup->pool;
    Team *const team = system_team(setup->system);
    const Share share = system_share(setup->system);
    Gathered *gathered = NULL;
    System *whole = NULL;
    ALLOCATE_ZEROED(pool, gathered, 1);
    ALLOCATE(pool, whole, 1);
    TRY(gather_border(pool, team, share, &gathered->border, error));
    TRY(gather_system(pool, setup->system, gathered->border, whole, error));
    if (team->rank == 0) {
        Setup alone = *setup;
        alone.system = whole;
        TRY(method->create(&alone, settings, preconditioner, error));
        gathered->inverse = preconditioner->inverse;
        ALLOCATE(pool, gathered->rhs, share.total);
        ALLOCATE(pool, gathered->solution, share.total);
    }
    TRY(share_facts(team, preconditioner, error));
    preconditioner->inverse = (Operator){.size = share.count, .state = gathered, .apply = apply};
    return CAIRN_OK;
}
