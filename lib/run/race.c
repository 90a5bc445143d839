#include "run/race.h"

#include "core/threads.h"
#include "linalg/vector.h"
#include "run/more_solves.h"
#include "run/profile.h"
#include "run/records/record_options.h"

#include <math.h>
#include <stdlib.h>

/* How much longer than the best a method may take before it is skipped, and the time that any
 * method is allowed. One-level iterations rarely catch up, so they get less. */
static const double patience = 10;
static const double least_seconds = 5;
static const double one_level_share = 0.2;

typedef struct {
    double setup;
    double solve;
} Timing;

typedef struct {
    Pool *pool;
    const CairnProblem *problem;
    RunOptions options;
    int solves;
    double *x;
    double best_seconds; /* infinite until a method has solved the problem */
    double imbalance;
} Race;

static double total_of(Timing timing) {
    return timing.setup + timing.solve;
}

static int by_total(const void *left, const void *right) {
    const double difference = total_of(*(const Timing *)left) - total_of(*(const Timing *)right);
    return (difference > 0) - (difference < 0);
}

/* The first run of a contestant makes its record, and decides whether it is run again. */
static Status run_once(Race *state, Contestant *contestant, Timing *timing, Error *error) {
    SCRATCH_POOL(scratch);
    const System *const system = &state->problem->system;
    const bool is_first = contestant->record == NULL;
    const double budget = is_first && contestant->may_be_skipped && isfinite(state->best_seconds)
                              ? MAX(least_seconds, patience * state->best_seconds)
                              : 0;
    Run run = {.spec = contestant->spec, .own = contestant->own};
    TRY(run_setup((Setup){&scratch, system, .budget_seconds = budget}, &run, error));
    Profile *profile = NULL;
    if (state->options.profile && run.is_set_up) {
        run.preconditioner.stronger = NULL; /* a profile is of one method */
        TRY(profile_attach(&scratch, system, &run, &profile, error));
    }
    KrylovOptions krylov = state->options.krylov;
    const bool iterates_on_one_level = run.preconditioner.level_count == 1;
    krylov.limit_seconds = iterates_on_one_level ? one_level_share * budget : budget;
    TRY(run_iterate(&scratch, system, &krylov, state->x, &run, error));
    TRY(run_more_solves(&scratch, state->problem, &krylov, state->solves,
                        contestant->more_solutions, &run, error));
    *timing = (Timing){run.setup_seconds, run.solve_seconds};
    if (run_solved(&run)) {
        state->best_seconds = MIN(state->best_seconds, total_of(*timing));
    }
    if (run.has_iterated) {
        contestant->has_answer = run_solved(&run) || (run.preconditioner.one_pass &&
                                                      run.result.outcome == OUTCOME_MAX_ITERATIONS);
        state->imbalance = run.result.imbalance;
    }
    if (is_first || !run_solved(&run)) {
        TRY(run_record(state->pool, state->problem, &state->options, &run, &contestant->record,
                       error));
    }
    if (profile != NULL && run.has_iterated) {
        TRY(profile_record(profile, &run, contestant->record, error));
    }
    return is_first && run.has_iterated
               ? run_record_errors(state->problem, state->x, contestant->record, error)
               : CAIRN_OK;
}

/* Setup and solve are those of the median run, so that they add up to the median total. */
static Status record_median(Timing *timings, int count, json_t *record, Error *error) {
    qsort(timings, count, sizeof *timings, by_total);
    const Timing below = timings[(count - 1) / 2];
    const Timing above = timings[count / 2];
    const Timing median = {(below.setup + above.setup) / 2, (below.solve + above.solve) / 2};
    return RECORD_SET(record, real_field("setup_s", median.setup),
                      real_field("solve_s", median.solve), real_field("total_s", total_of(median)),
                      integer_field("repeat", count),
                      real_field("total_min_s", total_of(timings[0])),
                      real_field("total_max_s", total_of(timings[count - 1])));
}

static bool is_still_in(const Contestant *contestant) {
    return contestant->record == NULL || cairn_record_solved(record_from_json(contestant->record));
}

Status race(Pool *pool, const CairnProblem *problem, const CairnOptions *options,
            Contestant *contestants, int count, double *x, Error *error) {
    SCRATCH_POOL(scratch);
    Race state = {.pool = pool, .problem = problem, .x = x, .best_seconds = INFINITY};
    TRY(run_options_read(&scratch, options, &state.options, error));
    TRY(solves_count(problem, &state.options, &state.solves, error));
    USE_THREADS(state.options.threads);
    /* No contestant should pay for the first touch of these pages. */
    vector_zero(problem->system.matrix.rows, x);

    const int repeats = state.options.repeat;
    const int warm_ups = repeats > 1;
    const int rounds = warm_ups + repeats;
    Timing *timings = NULL;
    ALLOCATE(&scratch, timings, (Offset)count * rounds);
    for (int round = 0; round < rounds; round++) {
        for (int i = 0; i < count; i++) {
            if (is_still_in(&contestants[i])) {
                options_notify(options, CAIRN_EVENT_PROGRESS, "run %d of %d: %s",
                               round * count + i + 1, rounds * count, contestants[i].spec);
                TRY(run_once(&state, &contestants[i], &timings[i * rounds + round], error));
            }
        }
    }
    if (state.imbalance > state.options.krylov.rtol) {
        options_notify(options, CAIRN_EVENT_NOTE,
                       "the matrix is singular, and the net load on a floating body is %.1e of the "
                       "gross; it is removed, and the residual is that of the balanced load",
                       state.imbalance);
    }
    for (int i = 0; i < count; i++) {
        if (cairn_record_flag(record_from_json(contestants[i].record), "gathered")) {
            options_notify(options, CAIRN_EVENT_NOTE, "%s gathers the whole system on one rank",
                           contestants[i].spec);
        }
        TRY(record_options(contestants[i].record, options, error));
        if (is_still_in(&contestants[i])) {
            TRY(record_median(&timings[i * rounds + warm_ups], repeats, contestants[i].record,
                              error));
        }
    }
    return CAIRN_OK;
}
