#include "multilevel/cycle.h"

#include "linalg/vector.h"

typedef struct {
    const Hierarchy *hierarchy;
    double *second_correction[MAX_LEVELS]; /* all but V-cycles */
    double *image[MAX_LEVELS];             /* K-cycles only */
} Cycle;

static void visit(const Cycle *cycle, int depth, CycleShape shape, const double *b, double *x);

/* Improves the solution of a level by a second visit; its right-hand side is used up. */
static void visit_again(const Cycle *cycle, int depth, CycleShape shape) {
    const Level *const level = &cycle->hierarchy->levels[depth];
    double *const second = cycle->second_correction[depth];
    operator_apply(&level->smoother.product, level->solution, second);
    vector_combine(level->size, -1, second, 1, level->rhs);
    visit(cycle, depth, shape, level->rhs, second);
    vector_combine(level->size, 1, second, 1, level->solution);
}

/* The K-cycle of Notay and Vassilevski: the same, with the weights of two Krylov steps. */
static void visit_with_weights(const Cycle *cycle, int depth) {
    const Level *const level = &cycle->hierarchy->levels[depth];
    const Team *const team = system_team(cycle->hierarchy->setup.system);
    const Index size = level->size;
    double *const first = level->solution;
    double *const second = cycle->second_correction[depth];
    double *const image = cycle->image[depth];
    double *const other_image = level->residual;
    operator_apply(&level->smoother.product, first, image);
    double one[2] = {vector_dot(size, first, image), vector_dot(size, first, level->rhs)};
    team_reduce(team, REDUCE_SUM, 2, one);
    if (!(one[0] > 0)) {
        return;
    }
    const double step = one[1] / one[0];
    vector_combine(size, -step, image, 1, level->rhs);
    visit(cycle, depth, CYCLE_K, level->rhs, second);
    operator_apply(&level->smoother.product, second, other_image);
    double two[4] = {vector_dot(size, first, other_image), vector_dot(size, second, image),
                     vector_dot(size, second, other_image), vector_dot(size, second, level->rhs)};
    team_reduce(team, REDUCE_SUM, 4, two);
    const double pivot = two[2] - two[0] / one[0] * two[1];
    const double weight = pivot > 0 ? two[3] / pivot : 0;
    vector_combine(size, weight, second, step - weight * two[0] / one[0], first);
}

static void correct_from_below(const Cycle *cycle, int depth, CycleShape shape) {
    const Level *const below = &cycle->hierarchy->levels[depth + 1];
    const bool is_coarsest = depth + 2 == cycle->hierarchy->count;
    visit(cycle, depth + 1, shape, below->rhs, below->solution);
    if (shape == CYCLE_K && !is_coarsest) {
        visit_with_weights(cycle, depth + 1);
    } else if (shape != CYCLE_V && !is_coarsest) {
        visit_again(cycle, depth + 1, shape == CYCLE_F ? CYCLE_V : shape);
    }
}

static double visit_by_legs(const Cycle *cycle, int depth, CycleShape shape, const double *b,
                            double *x) {
    const Level *const level = &cycle->hierarchy->levels[depth];
    const Level *const below = level + 1;
    level->legs.down(level->legs.state, b, x, level->residual, below->rhs);
    correct_from_below(cycle, depth, shape);
    return level->legs.up(level->legs.state, b, below->solution, x, level->residual);
}

/* x = B b on this level. */
static void visit(const Cycle *cycle, int depth, CycleShape shape, const double *b, double *x) {
    const Hierarchy *const hierarchy = cycle->hierarchy;
    if (depth == hierarchy->count - 1) {
        operator_apply(&hierarchy->coarse_solver.inverse, b, x);
        return;
    }
    const Level *const level = &hierarchy->levels[depth];
    if (level->legs.down != NULL) {
        visit_by_legs(cycle, depth, shape, b, x);
        return;
    }
    const Level *const below = level + 1;
    const Smoother *const smoother = &level->smoother;
    const Transfer *const transfer = &level->transfer;

    smoother->before(smoother->state, level->sweeps, b, x, level->residual);
    transfer->gather(transfer->state, level->residual, below->rhs);
    correct_from_below(cycle, depth, shape);
    transfer->spread(transfer->state, below->solution, x);
    smoother->after(smoother->state, level->sweeps, b, x, level->residual);
}

static void apply(void *state, const double *b, double *x) {
    const Cycle *const cycle = state;
    visit(cycle, 0, cycle->hierarchy->settings->cycle, b, x);
}

static double apply_dot(void *state, const double *b, double *x) {
    const Cycle *const cycle = state;
    return visit_by_legs(cycle, 0, cycle->hierarchy->settings->cycle, b, x);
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
        ALLOCATE(pool, cycle->image[depth], shape == CYCLE_K ? hierarchy->levels[depth].size : 0);
    }
    preconditioner->linear &= shape != CYCLE_K || hierarchy->count < 3;
    /* An F-cycle follows an F with a V, which is not the same read backwards. */
    preconditioner->symmetric &= shape != CYCLE_F;
    preconditioner->inverse =
        (Operator){.size = hierarchy->levels[0].size, .state = cycle, .apply = apply};
    if (hierarchy->levels[0].legs.down != NULL) {
        preconditioner->inverse.apply_dot = apply_dot;
    }
    return CAIRN_OK;
}
