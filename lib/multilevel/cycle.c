#include "multilevel/cycle.h"

#include "linalg/vector.h"

typedef struct {
    const Hierarchy *hierarchy;
    double *second_correction[MAX_LEVELS]; /* W- and F-cycles only */
} Cycle;

/* x = B b on this level. */
static void visit(const Cycle *cycle, int depth, CycleShape shape, const double *b, double *x) {
    const Hierarchy *const hierarchy = cycle->hierarchy;
    const int coarsest = hierarchy->count - 1;
    if (depth == coarsest) {
        operator_apply(&hierarchy->coarse_solver.inverse, b, x);
        return;
    }
    const Level *const level = &hierarchy->levels[depth];
    const Level *const below = level + 1;
    const Smoother *const smoother = &level->smoother;
    const Transfer *const transfer = &level->transfer;

    smoother->before(smoother->state, level->sweeps, b, x, level->residual);
    transfer->gather(transfer->state, level->residual, below->rhs);
    visit(cycle, depth + 1, shape, below->rhs, below->solution);
    if (shape != CYCLE_V && depth + 1 < coarsest) {
        double *const second = cycle->second_correction[depth + 1];
        operator_apply(&below->smoother.product, below->solution, second);
        vector_combine(below->size, -1, second, 1, below->rhs);
        visit(cycle, depth + 1, shape == CYCLE_F ? CYCLE_V : shape, below->rhs, second);
        vector_combine(below->size, 1, second, 1, below->solution);
    }
    transfer->spread(transfer->state, below->solution, x);
    smoother->after(smoother->state, level->sweeps, b, x, level->residual);
}

static void apply(void *state, const double *b, double *x) {
    const Cycle *const cycle = state;
    visit(cycle, 0, cycle->hierarchy->settings->cycle, b, x);
}

void cycle_apply_from(const Operator *cycle, int depth, const double *b, double *x) {
    const Cycle *const state = cycle->state;
    visit(state, depth, state->hierarchy->settings->cycle, b, x);
}

bool cycle_is_all_of(const Preconditioner *preconditioner) {
    return preconditioner->inverse.apply == apply && preconditioner->start.apply == NULL;
}

Status cycle_create(Hierarchy *hierarchy, Preconditioner *preconditioner, Error *error) {
    TRY(hierarchy_finish(hierarchy, preconditioner, error));
    Pool *const pool = hierarchy->setup.pool;
    const CycleShape shape = hierarchy->settings->cycle;
    Cycle *cycle = NULL;
    ALLOCATE_ZEROED(pool, cycle, 1);
    cycle->hierarchy = hierarchy;
    for (int depth = 1; shape != CYCLE_V && depth < hierarchy->count - 1; depth++) {
        ALLOCATE(pool, cycle->second_correction[depth], hierarchy->levels[depth].size);
    }
    /* An F-cycle follows an F with a V, which is not the same read backwards. */
    preconditioner->symmetric &= shape != CYCLE_F;
    preconditioner->inverse =
        (Operator){.size = hierarchy->levels[0].size, .state = cycle, .apply = apply};
    return CAIRN_OK;
}
