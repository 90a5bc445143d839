#include "run/profile.h"

#include "core/threads.h"
#include "core/timer.h"
#include "linalg/vector.h"
#include "multilevel/hierarchy.h"

#include <math.h>

typedef struct {
    int64_t calls;
    double seconds;
    double bytes; /* that the calls must move at the least; 0 if unknown */
} Tally;

typedef struct {
    Operator inner;
    double bytes;
    Tally tally;
} TimedOperator;

typedef struct {
    Level inner;
    double transfer_bytes;
    Tally before;
    Tally gather;
    Tally spread;
    Tally after;
    Tally down;
    Tally up;
    TimedOperator product;
} TimedLevel;

struct Profile {
    int count;
    TimedLevel levels[MAX_LEVELS];
    TimedOperator product; /* of the outer iteration */
    TimedOperator last;    /* the coarsest solver, or a method that has no levels of ours */
};

static void count_call(Tally *tally, double start, double bytes) {
    tally->calls++;
    tally->seconds += timer_now() - start;
    tally->bytes += bytes;
}

/* The matrix, and this many passes over a vector. */
static double level_bytes(const Level *level, int vectors) {
    return (double)level->smoother.bytes + (double)sizeof(double) * vectors * level->size;
}

static void timed_before(void *state, int sweeps, const double *b, double *x, double *r) {
    TimedLevel *const level = state;
    const double start = timer_now();
    level->inner.smoother.before(level->inner.smoother.state, sweeps, b, x, r);
    count_call(&level->before, start, sweeps * level_bytes(&level->inner, 3));
}

static void timed_after(void *state, int sweeps, const double *b, double *x, double *r) {
    TimedLevel *const level = state;
    const double start = timer_now();
    level->inner.smoother.after(level->inner.smoother.state, sweeps, b, x, r);
    count_call(&level->after, start, sweeps * level_bytes(&level->inner, 3));
}

static void timed_gather(void *state, const double *fine, double *coarse) {
    TimedLevel *const level = state;
    const double start = timer_now();
    level->inner.transfer.gather(level->inner.transfer.state, fine, coarse);
    count_call(&level->gather, start, level->transfer_bytes);
}

static void timed_spread(void *state, const double *coarse, double *fine) {
    TimedLevel *const level = state;
    const double start = timer_now();
    level->inner.transfer.spread(level->inner.transfer.state, coarse, fine);
    count_call(&level->spread, start,
               level->transfer_bytes + (double)sizeof(double) * level->inner.size);
}

/* A step reads three vectors more, and writes two. */
static double split_bytes(const Level *level, const SplitVectors *vectors, bool steps) {
    return level_bytes(level, (steps ? 8 : 3) * vectors->width);
}

static void timed_split_down(void *state, const SplitVectors *vectors, const double *alpha,
                             SplitSums *sums) {
    TimedLevel *const level = state;
    const double start = timer_now();
    level->inner.split.down(level->inner.split.state, vectors, alpha, sums);
    count_call(&level->down, start, split_bytes(&level->inner, vectors, alpha != NULL));
}

static void timed_split_up(void *state, const SplitVectors *vectors, const double *beta,
                           SplitSums *sums) {
    TimedLevel *const level = state;
    const double start = timer_now();
    level->inner.split.up(level->inner.split.state, vectors, beta, sums);
    count_call(&level->up, start, split_bytes(&level->inner, vectors, false));
}

static void timed_apply(void *state, const double *x, double *y) {
    TimedOperator *const timed = state;
    const double start = timer_now();
    operator_apply(&timed->inner, x, y);
    count_call(&timed->tally, start, timed->bytes);
}

static double timed_apply_dot(void *state, const double *x, double *y) {
    TimedOperator *const timed = state;
    const double start = timer_now();
    const double product = operator_apply_dot(&timed->inner, x, y);
    count_call(&timed->tally, start, timed->bytes);
    return product;
}

static void wrap_operator(Operator *op, double bytes, TimedOperator *timed) {
    *timed = (TimedOperator){.inner = *op, .bytes = bytes};
    timed->inner.team = NULL; /* the wrapper adds up the ranks' products */
    op->state = timed;
    op->apply = timed_apply;
    op->apply_dot = timed_apply_dot;
}

static void wrap_level(Level *level, TimedLevel *timed) {
    timed->inner = *level;
    timed->transfer_bytes =
        (double)level->transfer.bytes + (double)sizeof(double) * (level[0].size + level[1].size);
    level->smoother.state = timed;
    level->smoother.before = timed_before;
    level->smoother.after = timed_after;
    level->transfer = (Transfer){.state = timed, .gather = timed_gather, .spread = timed_spread};
    if (level->split.down != NULL) {
        level->split.state = timed;
        level->split.down = timed_split_down;
        level->split.up = timed_split_up;
    }
    wrap_operator(&level->smoother.product, level_bytes(level, 2), &timed->product);
}

Status profile_attach(Pool *pool, const System *system, Run *run, Profile **profile, Error *error) {
    ALLOCATE_ZEROED(pool, *profile, 1);
    Profile *const timers = *profile;
    Preconditioner *const outer = &run->preconditioner;
    Preconditioner *last = outer;
    for (; last->hierarchy != NULL; last = &last->hierarchy->coarse_solver) {
        for (int depth = 0; depth < last->hierarchy->count - 1 && timers->count < MAX_LEVELS;
             depth++) {
            wrap_level(&last->hierarchy->levels[depth], &timers->levels[timers->count++]);
        }
    }
    wrap_operator(&last->inverse, 0, &timers->last);

    double bytes = timers->count > 0 ? level_bytes(&timers->levels[0].inner, 2) : 0;
    if (outer->product.apply == NULL) {
        TRY(operator_from_csr(pool, &system->matrix, &outer->product, error));
        bytes = (double)csr_entries(&system->matrix) * (sizeof(double) + sizeof(Index)) +
                (double)system->matrix.rows * (2 * sizeof(double) + sizeof(Offset));
    }
    wrap_operator(&outer->product, bytes, &timers->product);
    return CAIRN_OK;
}

/* The best of some runs of y += a x on vectors that no cache holds, in bytes a second. */
static Status measure_bandwidth(double *bandwidth, Error *error) {
    enum { SIZE = 1 << 24, RUNS = 4 };
    SCRATCH_POOL(scratch);
    double *x = NULL;
    ALLOCATE(&scratch, x, 2 * SIZE);
    vector_zero(2 * SIZE, x);
    *bandwidth = 0;
    for (int run = 0; run < RUNS; run++) {
        const double start = timer_now();
        vector_combine(SIZE, 2, x, 1, x + SIZE);
        *bandwidth = fmax(*bandwidth, 3.0 * SIZE * sizeof *x / (timer_now() - start));
    }
    return CAIRN_OK;
}

typedef struct {
    json_t *rows;
    double bandwidth;
    double listed_seconds;
} Listing;

static Status list(Listing *listing, const char *stage, int level, const char *phase,
                   const char *storage, Tally tally, Error *error) {
    if (tally.calls == 0) {
        return CAIRN_OK;
    }
    json_t *const row = json_object();
    REQUIRE(json_array_append_new(listing->rows, row) == 0, CAIRN_ERROR_MEMORY, "out of memory");
    listing->listed_seconds += tally.seconds;
    const double share = tally.bytes > 0 ? tally.bytes / tally.seconds / listing->bandwidth : NAN;
    return RECORD_SET(row, text_field("stage", stage), count_field("level", level >= 0, level),
                      text_field("phase", phase), text_field("storage", storage),
                      integer_field("calls", tally.calls), real_field("seconds", tally.seconds),
                      real_field("bandwidth_share", share));
}

static Status list_setup(Listing *listing, const Profile *profile, double total, Error *error) {
    for (int depth = 0; depth < profile->count; depth++) {
        const Level *const level = &profile->levels[depth].inner;
        TRY(list(listing, "setup", depth, "coarsen", NULL, (Tally){1, level->coarsening_seconds, 0},
                 error));
        TRY(list(listing, "setup", depth, "pack", level->smoother.storage,
                 (Tally){1, level->packing_seconds, 0}, error));
    }
    return list(listing, "setup", profile->count, profile->count > 0 ? "coarsest" : "method", NULL,
                (Tally){1, MAX(0, total - listing->listed_seconds), 0}, error);
}

static Status list_solve(Listing *listing, const Profile *profile, double total, Error *error) {
    listing->listed_seconds = 0;
    for (int depth = 0; depth < profile->count; depth++) {
        const TimedLevel *const level = &profile->levels[depth];
        const char *const storage = level->inner.smoother.storage;
        TRY(list(listing, "solve", depth, "pre-smooth", storage, level->before, error));
        TRY(list(listing, "solve", depth, "restrict", NULL, level->gather, error));
        TRY(list(listing, "solve", depth, "prolong", NULL, level->spread, error));
        TRY(list(listing, "solve", depth, "post-smooth", storage, level->after, error));
        TRY(list(listing, "solve", depth, "smooth, restrict", storage, level->down, error));
        TRY(list(listing, "solve", depth, "prolong, smooth", storage, level->up, error));
        TRY(list(listing, "solve", depth, "residual", storage, level->product.tally, error));
    }
    TRY(list(listing, "solve", profile->count, profile->count > 0 ? "coarsest" : "method", NULL,
             profile->last.tally, error));
    TRY(list(listing, "solve", NO_INDEX, "outer product", NULL, profile->product.tally, error));
    return list(listing, "solve", NO_INDEX, "vectors and checks", NULL,
                (Tally){1, MAX(0, total - listing->listed_seconds), 0}, error);
}

Status profile_record(const Profile *profile, const Run *run, json_t *record, Error *error) {
    Listing listing = {0};
    TRY(measure_bandwidth(&listing.bandwidth, error));
    listing.rows = json_array();
    TRY(RECORD_SET(record, real_field("bandwidth", listing.bandwidth), {"profile", listing.rows}));
    TRY(list_setup(&listing, profile, run->setup_seconds, error));
    return list_solve(&listing, profile, run->solve_seconds, error);
}
