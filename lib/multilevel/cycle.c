#include "multilevel/cycle.h"

#include "core/threads.h"
#include "linalg/vector.h"

#include <string.h>

/* The vectors of a level. On the finest, the caller's serve for the first two. */
typedef struct {
    double *rhs;
    double *solution;
    double *work;
    double *second;  /* correction, in all but V-cycles */
    double *image;   /* K-cycles only */
    double *windows; /* split levels only */
} Vectors;

typedef struct Cycle {
    const Hierarchy *hierarchy;
    int width;
    Vectors levels[MAX_LEVELS];
    const struct Cycle *narrow; /* takes a wide cycle's lanes in turn, below the split levels */
    double *first_rhs;          /* of the second level, which a second visit uses up */
} Cycle;

static void solve_level(const Cycle *cycle, int depth, CycleShape shape);

static bool is_split(const Cycle *cycle, int depth) {
    return cycle->hierarchy->levels[depth].split.down != NULL;
}

static SplitVectors split_vectors(const Cycle *cycle, int depth) {
    const Vectors *const own = &cycle->levels[depth];
    return (SplitVectors){.width = cycle->width,
                          .held = own->work,
                          .coarse_r = own[1].rhs,
                          .coarse_x = own[1].solution,
                          .windows = own->windows};
}

/* A visit to a split level, which first takes the step of the last if alpha is not NULL. */
static void visit_split(const Cycle *cycle, int depth, CycleShape shape, SplitVectors vectors,
                        const double *alpha, double *x) {
    const SplitLegs *const legs = &cycle->hierarchy->levels[depth].split;
    SplitSums sums;
    vectors.swept = x;
    legs->down(legs->state, &vectors, alpha, &sums);
    solve_level(cycle, depth + 1, shape);
    vectors.p = x;
    vectors.image = alpha == NULL ? vectors.image : NULL;
    legs->up(legs->state, &vectors, NULL, &sums);
}

/* x = B b on this level. */
static void visit(const Cycle *cycle, int depth, CycleShape shape, const double *b, double *x) {
    const Hierarchy *const hierarchy = cycle->hierarchy;
    const Level *const level = &hierarchy->levels[depth];
    const Vectors *const own = &cycle->levels[depth];
    if (depth == hierarchy->count - 1) {
        operator_apply(&hierarchy->coarse_solver.inverse, b, x);
    } else if (is_split(cycle, depth)) {
        SplitVectors vectors = split_vectors(cycle, depth);
        vectors.b = b;
        visit_split(cycle, depth, shape, vectors, NULL, x);
    } else {
        level->smoother.before(level->smoother.state, level->sweeps, b, x, own->work);
        level->transfer.gather(level->transfer.state, own->work, own[1].rhs);
        solve_level(cycle, depth + 1, shape);
        level->transfer.spread(level->transfer.state, own[1].solution, x);
        level->smoother.after(level->smoother.state, level->sweeps, b, x, own->work);
    }
}

/* The second visit corrects the first. A split level finds the residual between them on its way. */
static void visit_twice(const Cycle *cycle, int depth, CycleShape shape) {
    const Level *const level = &cycle->hierarchy->levels[depth];
    const Vectors *const own = &cycle->levels[depth];
    const CycleShape second_shape = shape == CYCLE_F ? CYCLE_V : shape;
    if (is_split(cycle, depth)) {
        static const double ones[LANE_COUNT] = {1, 1, 1, 1, 1, 1, 1, 1};
        SplitVectors vectors = split_vectors(cycle, depth);
        vectors.b = vectors.r = own->rhs;
        vectors.p = own->solution;
        vectors.image = vectors.held;
        visit_split(cycle, depth, shape, vectors, NULL, own->solution);
        visit_split(cycle, depth, second_shape, vectors, ones, own->second);
    } else {
        visit(cycle, depth, shape, own->rhs, own->solution);
        operator_apply(&level->smoother.product, own->solution, own->second);
        vector_combine(level->size, -1, own->second, 1, own->rhs);
        visit(cycle, depth, second_shape, own->rhs, own->second);
    }
    vector_combine(level->size * cycle->width, 1, own->second, 1, own->solution);
}

/* The K-cycle of Notay and Vassilevski: the same, with the weights of two Krylov steps. */
static void visit_with_weights(const Cycle *cycle, int depth) {
    const Level *const level = &cycle->hierarchy->levels[depth];
    const Team *const team = system_team(cycle->hierarchy->setup.system);
    const Index size = level->size;
    double *const rhs = cycle->levels[depth].rhs;
    double *const first = cycle->levels[depth].solution;
    double *const second = cycle->levels[depth].second;
    double *const image = cycle->levels[depth].image;
    double *const other_image = cycle->levels[depth].work;
    visit(cycle, depth, CYCLE_K, rhs, first);
    operator_apply(&level->smoother.product, first, image);
    double one[2] = {vector_dot(size, first, image), vector_dot(size, first, rhs)};
    team_reduce(team, REDUCE_SUM, 2, one);
    if (!(one[0] > 0)) {
        return;
    }
    const double step = one[1] / one[0];
    vector_combine(size, -step, image, 1, rhs);
    visit(cycle, depth, CYCLE_K, rhs, second);
    operator_apply(&level->smoother.product, second, other_image);
    double two[4] = {vector_dot(size, first, other_image), vector_dot(size, second, image),
                     vector_dot(size, second, other_image), vector_dot(size, second, rhs)};
    team_reduce(team, REDUCE_SUM, 4, two);
    const double pivot = two[2] - two[0] / one[0] * two[1];
    const double weight = pivot > 0 ? two[3] / pivot : 0;
    vector_combine(size, weight, second, step - weight * two[0] / one[0], first);
}

static void solve_lane_by_lane(const Cycle *cycle, int depth, CycleShape shape) {
    const Index size = cycle->hierarchy->levels[depth].size;
    const Vectors *const wide = &cycle->levels[depth];
    const Vectors *const narrow = &cycle->narrow->levels[depth];
    for (int lane = 0; lane < LANE_COUNT; lane++) {
        PARALLEL_FOR (i, size) {
            narrow->rhs[i] = wide->rhs[i * LANE_COUNT + lane];
        }
        solve_level(cycle->narrow, depth, shape);
        PARALLEL_FOR (i, size) {
            wide->solution[i * LANE_COUNT + lane] = narrow->solution[i];
        }
    }
}

static bool takes_lanes(const Cycle *cycle, int depth) {
    return cycle->hierarchy->levels[depth].split.takes_lanes &&
           (depth == 0 || cycle->hierarchy->settings->cycle != CYCLE_K);
}

/* The solution of a coarse level from its right-hand side, which is used up. */
static void solve_level(const Cycle *cycle, int depth, CycleShape shape) {
    if (cycle->width > 1 && !takes_lanes(cycle, depth)) {
        solve_lane_by_lane(cycle, depth, shape);
    } else if (!cycle_repeats(shape, depth) || depth == cycle->hierarchy->count - 1) {
        visit(cycle, depth, shape, cycle->levels[depth].rhs, cycle->levels[depth].solution);
    } else if (shape == CYCLE_K) {
        visit_with_weights(cycle, depth);
    } else {
        visit_twice(cycle, depth, shape);
    }
}

static void apply(void *state, const double *b, double *x) {
    const Cycle *const cycle = state;
    visit(cycle, 0, cycle->hierarchy->settings->cycle, b, x);
}

static void correct(void *state, SplitSums *sums) {
    const Cycle *const cycle = state;
    const Vectors *const second = &cycle->levels[1];
    const Index size = cycle->hierarchy->levels[1].size;
    const double *rhs = second->rhs;
    if (cycle->first_rhs != NULL) {
        vector_copy(size * cycle->width, rhs, cycle->first_rhs);
        rhs = cycle->first_rhs;
    }
    solve_level(cycle, 1, cycle->hierarchy->settings->cycle);
    if (cycle->width == 1) {
        sums->energy[0] += vector_dot(size, rhs, second->solution);
        return;
    }
    for (Index i = 0; i < size; i++) {
        for (int lane = 0; lane < LANE_COUNT; lane++) {
            sums->energy[lane] +=
                rhs[i * LANE_COUNT + lane] * second->solution[i * LANE_COUNT + lane];
        }
    }
}

void cycle_apply_from(const Operator *cycle, int depth, const double *b, double *x) {
    const Cycle *const state = cycle->state;
    visit(state, depth, state->hierarchy->settings->cycle, b, x);
}

bool cycle_is_all_of(const Preconditioner *preconditioner) {
    return preconditioner->inverse.apply == apply && preconditioner->start.apply == NULL;
}

/* A narrow cycle borrows the vectors that the levels have. */
static Status allocate(Pool *pool, const Hierarchy *hierarchy, const Cycle *narrow, Cycle **created,
                       Error *error) {
    const CycleShape shape = hierarchy->settings->cycle;
    ALLOCATE(pool, *created, 1);
    Cycle *const cycle = *created;
    *cycle = (Cycle){hierarchy, narrow != NULL ? LANE_COUNT : 1, .narrow = narrow};
    for (int depth = 0; depth < hierarchy->count; depth++) {
        const Level *const level = &hierarchy->levels[depth];
        const Offset entries = (Offset)level->size * cycle->width;
        Vectors *const own = &cycle->levels[depth];
        *own = (Vectors){level->rhs, level->solution, .work = level->residual};
        if (narrow != NULL) {
            ALLOCATE(pool, own->rhs, depth > 0 ? entries : 0);
            ALLOCATE(pool, own->solution, depth > 0 ? entries : 0);
            if (!takes_lanes(cycle, depth)) {
                break;
            }
            ALLOCATE(pool, own->work, entries);
        }
        const bool repeats = cycle_repeats(shape, depth) && depth < hierarchy->count - 1;
        ALLOCATE(pool, own->second, repeats ? entries : 0);
        ALLOCATE(pool, own->image, repeats && shape == CYCLE_K ? entries : 0);
        ALLOCATE(pool, own->windows, level->split.window_size * cycle->width);
    }
    if (is_split(cycle, 0) && shape != CYCLE_V) {
        ALLOCATE(pool, cycle->first_rhs, (Offset)hierarchy->levels[1].size * cycle->width);
    }
    return CAIRN_OK;
}

Status cycle_create_part(Pool *pool, const Hierarchy *hierarchy, int first, int last,
                         const Operator *below, Operator *inverse, Error *error) {
    Hierarchy *part = NULL;
    ALLOCATE_ZEROED(pool, part, 1);
    ALLOCATE(pool, part->settings, 1);
    *part->settings = (CycleSettings){.cycle = CYCLE_V};
    part->count = last - first + 1;
    memcpy(part->levels, hierarchy->levels + first, (size_t)part->count * sizeof(Level));
    part->coarse_solver.inverse = *below;
    Cycle *cycle = NULL;
    TRY(allocate(pool, part, NULL, &cycle, error));
    *inverse = (Operator){.size = part->levels[0].size, .state = cycle, .apply = apply};
    return CAIRN_OK;
}

static SplitCycle open_up(Cycle *cycle) {
    return (SplitCycle){cycle, &cycle->hierarchy->levels[0].split, split_vectors(cycle, 0),
                        .correct = correct};
}

static Status widen(Pool *pool, void *state, SplitCycle *wide, Error *error) {
    const Cycle *const narrow = state;
    Cycle *cycle = NULL;
    TRY(allocate(pool, narrow->hierarchy, narrow, &cycle, error));
    *wide = open_up(cycle);
    return CAIRN_OK;
}

Status cycle_create(Hierarchy *hierarchy, Preconditioner *preconditioner, Error *error) {
    TRY(hierarchy_finish(hierarchy, preconditioner, error));
    Pool *const pool = hierarchy->setup.pool;
    const CycleShape shape = hierarchy->settings->cycle;
    const Index size = hierarchy->levels[0].size;
    Cycle *cycle = NULL;
    TRY(allocate(pool, hierarchy, NULL, &cycle, error));
    preconditioner->linear &= shape != CYCLE_K || hierarchy->count < 3;
    /* An F-cycle follows an F with a V, which is not the same read backwards. */
    preconditioner->symmetric &= shape != CYCLE_F;
    preconditioner->inverse = (Operator){.size = size, .state = cycle, .apply = apply};
    if (is_split(cycle, 0)) {
        SplitCycle *opened = NULL;
        ALLOCATE(pool, opened, 1);
        *opened = open_up(cycle);
        opened->widen = takes_lanes(cycle, 0) && size <= INDEX_MAX / LANE_COUNT ? widen : NULL;
        preconditioner->inverse.split = preconditioner->product.split = opened;
    }
    return CAIRN_OK;
}
