#include "run/race.h"

#include "core/threads.h"
#include "linalg/vector.h"
#include "run/more_solves.h"
#include "run/profile.h"
#include "run/records/record_options.h"
#include "run/steering.h"
#include "run/tune.h"
#include "run/warm_memory.h"

#include <math.h>
#include <stdlib.h>

/* How much longer than the best a method may take before it is skipped, and the time that any
 * method is allowed. One-level iterations rarely catch up, so they get less. */
static const double patience = 10;
static const double least_seconds = 5;
static const double one_level_share = 0.2;

/* Unless "repeat" is given, a run of this length stands alone. A shorter one was a warm-up, and is
 * repeated until the runs add up to enough. */
static const double long_seconds = 0.5;
static const double enough_seconds = 0.05;
enum { FEWEST_REPEATS = 3, MOST_REPEATS = 25 };

/* So does a shorter run of a method that nobody named, if it is this many times behind the best. */
static const double outrun_seconds = 0.1;
static const double outrun_factor = 4;

typedef struct {
    double setup;
    double solve;
} Timing;

/* The runs of one contestant. If there are several, the first does not count. */
typedef struct {
    Timing *timings;
    int count;
} Laps;

typedef struct {
    Pool *pool;
    const CairnProblem *problem;
    const CairnOptions *given;
    RunOptions options;
    int solves;
    double *x;
    double best_seconds; /* infinite until a method has solved the problem */
    double imbalance;
    double warmed_at;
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
    Audience audience = {state->given, system_team(system),
                         .method = options_compare(state->given) ? contestant->spec : NULL,
                         .lists_steps = state->options.monitor && is_first};
    audience_attend(&audience, &krylov);
    TRY(run_all_solves(&scratch, state->problem, &krylov, state->solves, state->x,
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
        TRY(record_options(contestant->record, state->given, error));
        TRY(RECORD_SET(contestant->record, null_field("total_low_s"), null_field("total_high_s")));
    }
    if (profile != NULL && run.has_iterated) {
        TRY(profile_record(profile, &run, contestant->record, error));
    }
    return is_first && run.has_iterated
               ? run_record_errors(state->problem, state->x, contestant->has_answer,
                                   contestant->record, error)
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
                      real_field("total_max_s", total_of(timings[count - 1])),
                      real_field("total_low_s", total_of(timings[count / 4])),
                      real_field("total_high_s", total_of(timings[count - 1 - count / 4])));
}

static bool is_still_in(const Contestant *contestant) {
    return contestant->record == NULL || cairn_record_solved(record_from_json(contestant->record));
}

/* The times are the same on all ranks, and so is the answer. */
static bool needs_another_run(const Race *state, const Contestant *contestant, const Laps *laps) {
    const int repeat = state->options.repeat;
    const int timed = laps->count - 1;
    if (laps->count == 0 || repeat != SETTING_AUTO) {
        return laps->count == 0 || (repeat > 1 && timed < repeat);
    }
    const double first = total_of(laps->timings[0]);
    const bool is_outrun = contestant->may_be_skipped && timed == 0 &&
                           first > MAX(outrun_seconds, outrun_factor * state->best_seconds);
    double seconds = 0;
    for (int i = 1; i < laps->count; i++) {
        seconds += total_of(laps->timings[i]);
    }
    return first < long_seconds && !is_outrun &&
           (timed < FEWEST_REPEATS || (seconds < enough_seconds && timed < MOST_REPEATS));
}

static Status take_turn(Race *state, Contestant *contestant, Laps *laps, Error *error) {
    if (contestant->will_be_tuned && laps->count == 0) {
        TRY(tune(state->pool, state->problem, state->given, contestant, state->x, error));
    }
    options_notify(state->given, CAIRN_EVENT_PROGRESS, "run %d of %s", laps->count + 1,
                   contestant->spec);
    if (state->options.repeat == SETTING_AUTO && laps->count == 0) {
        level_heap_for(&state->problem->system);
    }
    /* A sweep does this from another process, since it measures the peak memory of this one. */
    if (options_compare(state->given)) {
        warm_memory_for(&state->problem->system, &state->warmed_at);
    }
    TRY(run_once(state, contestant, &laps->timings[laps->count++], error));
    const int warm_ups = laps->count > 1;
    return is_still_in(contestant) ? record_median(laps->timings + warm_ups, laps->count - warm_ups,
                                                   contestant->record, error)
                                   : CAIRN_OK;
}

static void give_notes(const Race *state, const Contestant *contestants, int count) {
    if (state->imbalance > state->options.krylov.rtol) {
        options_notify(state->given, CAIRN_EVENT_NOTE,
                       "the matrix is singular, and the net load on a floating body is %.1e of the "
                       "gross; it is removed, and the residual is that of the balanced load",
                       state->imbalance);
    }
    for (int i = 0; i < count; i++) {
        if (cairn_record_flag(record_from_json(contestants[i].record), "gathered")) {
            options_notify(state->given, CAIRN_EVENT_NOTE,
                           "%s gathers the whole system on one rank", contestants[i].spec);
        }
    }
}

Status race_watched(Pool *pool, const CairnProblem *problem, const CairnOptions *options,
                    Contestant *contestants, int count, double *x, Spectator spectator,
                    Error *error) {
    SCRATCH_POOL(scratch);
    Race state = {
        .pool = pool, .problem = problem, .given = options, .x = x, .best_seconds = INFINITY};
    TRY(run_options_read(&scratch, options, &state.options, error));
    TRY(solves_count(problem, &state.options, &state.solves, error));
    TRY(start_from_options(&scratch, problem, options, state.solves, &state.options.krylov, error));
    USE_THREADS(state.options.threads);
    if (state.options.krylov.start == x) { /* which is overwritten, and needed in every run */
        TRY(copy_rhs(&scratch, problem->system.matrix.rows, x, &state.options.krylov.start, error));
    }
    /* No contestant should pay for the first touch of these pages. */
    vector_zero(problem->system.matrix.rows, x);

    const int repeat = state.options.repeat;
    const int rounds = 1 + (repeat == SETTING_AUTO ? MOST_REPEATS : repeat);
    Laps *laps = NULL;
    ALLOCATE_ZEROED(&scratch, laps, count);
    for (int i = 0; i < count; i++) {
        ALLOCATE(&scratch, laps[i].timings, rounds);
    }
    for (int round = 0; round < rounds; round++) {
        bool has_news = false;
        for (int i = 0; i < count; i++) {
            if (is_still_in(&contestants[i]) &&
                needs_another_run(&state, &contestants[i], &laps[i])) {
                TRY(take_turn(&state, &contestants[i], &laps[i], error));
                has_news = true;
            }
            if (spectator.look != NULL && has_news && (round == 0 || i == count - 1)) {
                TRY(spectator.look(spectator.context, contestants, count, error));
            }
        }
    }
    give_notes(&state, contestants, count);
    return CAIRN_OK;
}

Status race(Pool *pool, const CairnProblem *problem, const CairnOptions *options,
            Contestant *contestants, int count, double *x, Error *error) {
    return race_watched(pool, problem, options, contestants, count, x, (Spectator){0}, error);
}
