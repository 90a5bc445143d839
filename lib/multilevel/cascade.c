#include "multilevel/cascade.h"

#include "krylov/iteration.h"
#include "linalg/vector.h"
#include "multilevel/cycle.h"

typedef struct Cascade {
    const Hierarchy *hierarchy;
    void (*improve)(const struct Cascade *cascade, int depth, const double *b, double *x);
    int steps[MAX_LEVELS];
    Iteration *iterations; /* CG: one for each level */
    Operator cycle;        /* full multigrid, with its two vectors */
    double *residual;
    double *correction;
} Cascade;

static void visit(const Cascade *cascade, int depth, const double *b, double *x) {
    const Hierarchy *const hierarchy = cascade->hierarchy;
    if (depth == hierarchy->count - 1) {
        operator_apply(&hierarchy->coarse_solver.inverse, b, x);
        return;
    }
    const Level *const level = &hierarchy->levels[depth];
    const Level *const below = level + 1;
    level->transfer.gather(level->transfer.state, b, below->rhs);
    visit(cascade, depth + 1, below->rhs, below->solution);
    vector_zero(level->size, x);
    level->transfer.spread(level->transfer.state, below->solution, x);
    cascade->improve(cascade, depth, b, x);
}

static void apply(void *state, const double *b, double *x) {
    visit(state, 0, b, x);
}

static Status start(const Hierarchy *hierarchy, Operator *cascade, Error *error) {
    Cascade *state = NULL;
    ALLOCATE_ZEROED(hierarchy->setup.pool, state, 1);
    state->hierarchy = hierarchy;
    *cascade = (Operator){.size = hierarchy->levels[0].size, .state = state, .apply = apply};
    return CAIRN_OK;
}

static void improve_by_sweeps(const Cascade *cascade, int depth, const double *b, double *x) {
    const Level *const level = &cascade->hierarchy->levels[depth];
    level->smoother.after(level->smoother.state, cascade->steps[depth], b, x, level->residual);
}

static void improve_by_cg(const Cascade *cascade, int depth, const double *b, double *x) {
    iteration_solve(&cascade->iterations[depth], b, x, false);
}

static void smooth_symmetrically(void *state, const double *b, double *x) {
    const Level *const level = state;
    level->smoother.before(level->smoother.state, 1, b, x, level->residual);
    level->smoother.after(level->smoother.state, 1, b, x, level->residual);
}

static Status prepare_cg(Hierarchy *hierarchy, Level *level, Iteration *iteration, Error *error) {
    const System system = {.matrix = {.rows = level->size},
                           .symmetric = hierarchy->coarsest.symmetric};
    const Preconditioner smoother = {
        .inverse = {.size = level->size, .state = level, .apply = smooth_symmetrically},
        .product = level->smoother.product,
        .symmetric = true,
        .linear = true,
    };
    /* The tolerance only keeps a small level from iterating on rounding errors. */
    const KrylovOptions options = {
        .krylov = KRYLOV_CG, .rtol = 1e-8, .max_iterations = level->sweeps};
    return iteration_create(hierarchy->setup.pool, &system, &smoother, &options, iteration, error);
}

Status cascade_create(Hierarchy *hierarchy, Improvement improvement, Operator *cascade,
                      Error *error) {
    TRY(start(hierarchy, cascade, error));
    Cascade *const state = cascade->state;
    state->improve = improvement == IMPROVE_BY_CG ? improve_by_cg : improve_by_sweeps;
    ALLOCATE(hierarchy->setup.pool, state->iterations, hierarchy->count);
    for (int depth = 0; depth < hierarchy->count - 1; depth++) {
        state->steps[depth] = hierarchy->levels[depth].sweeps;
        if (improvement == IMPROVE_BY_CG) {
            TRY(prepare_cg(hierarchy, &hierarchy->levels[depth], &state->iterations[depth], error));
        }
    }
    return CAIRN_OK;
}

/* A cycle overwrites the vectors of the coarser levels, which the pass has left behind. */
static void improve_by_cycles(const Cascade *cascade, int depth, const double *b, double *x) {
    const Level *const level = &cascade->hierarchy->levels[depth];
    for (int step = 0; step < cascade->steps[depth]; step++) {
        operator_residual(&level->smoother.product, b, x, cascade->residual);
        cycle_apply_from(&cascade->cycle, depth, cascade->residual, cascade->correction);
        vector_combine(level->size, 1, cascade->correction, 1, x);
    }
}

Status cascade_create_with_cycles(Hierarchy *hierarchy, const Operator *cycle, int count,
                                  Operator *cascade, Error *error) {
    TRY(start(hierarchy, cascade, error));
    Cascade *const state = cascade->state;
    state->improve = improve_by_cycles;
    state->cycle = *cycle;
    Index largest = 0;
    for (int depth = 0; depth < hierarchy->count; depth++) {
        state->steps[depth] = count;
        largest = MAX(largest, hierarchy->levels[depth].size);
    }
    ALLOCATE(hierarchy->setup.pool, state->residual, largest);
    ALLOCATE(hierarchy->setup.pool, state->correction, largest);
    return CAIRN_OK;
}
