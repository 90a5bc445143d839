#include "tasks/explain/advice.h"

#include "geometric/geometric.h"
#include "multilevel/cycle.h"
#include "report/escape.h"
#include "run/warm_memory.h"
#include "tasks/explain/stopwatch.h"

#include <string.h>

/* A smaller gain, as a ratio or in seconds, could be noise. */
static const double clear_gain = 1.3;
static const double clear_seconds = 3e-4;

/* The search goes on for as long as so many solves. */
static const double search_solves = 4;
static const double least_search_seconds = 0.005;

/* A failure may come at once, so the search after one goes by the size of the matrix too. */
static const double rescue_seconds_an_entry = 2e-6;

/* hypre needs MPI, which is slow to start. */
static const double mpi_start_seconds = 1;

typedef struct {
    const System *system;
    const Examination *seen;
    const CairnOptions *options;
    double *x;
    double spent;
    double warmed_at;
} Search;

/* How many iterations fit into the time. A deadline would be missed on a busy machine. */
static int affordable_iterations(const Search *search, const Preconditioner *method,
                                 double seconds) {
    double each = INFINITY;
    for (int lap = 0; lap < 2; lap++) {
        const Stopwatch watch = stopwatch_start();
        operator_apply(&method->inverse, search->seen->system->rhs, search->x);
        each = fmin(each, stopwatch_read(watch));
    }
    return (int)fmin(1 + seconds / each, INDEX_MAX);
}

/* One more run, which is given up after about `limit` seconds unless that is 0. */
static Status run_trial(Search *search, double limit, Trial *trial, Error *error) {
    SCRATCH_POOL(scratch);
    options_notify(search->options, CAIRN_EVENT_PROGRESS, "trying %s", trial->spec);
    level_heap_for(search->system);
    warm_memory_for(search->system, &search->warmed_at);
    const Stopwatch whole = stopwatch_start();
    Run run = {trial->spec, .own = trial->own};
    TRY(run_setup((Setup){&scratch, search->system, .budget_seconds = limit}, &run, error));
    double seconds = fmin(run.setup_seconds, stopwatch_read(whole));
    if (run.is_set_up && (limit == 0 || seconds < limit)) {
        KrylovOptions krylov = search->seen->krylov;
        if (limit > 0 && !is_direct_method(run.preconditioner.name)) {
            krylov.max_iterations =
                MIN(krylov.max_iterations,
                    affordable_iterations(search, &run.preconditioner, limit - seconds));
        }
        const Stopwatch iterating = stopwatch_start();
        TRY(run_iterate(&scratch, search->system, &krylov, search->x, &run, error));
        seconds += stopwatch_read(iterating);
    }
    search->spent += stopwatch_read(whole);
    trial->outcome = run_solved(&run) ? "solved" : run.is_set_up ? "given up" : "declined";
    trial->iterations = run.result.iterations;
    trial->seconds = run_solved(&run) ? fmin(trial->seconds, seconds) : trial->seconds;
    return CAIRN_OK;
}

static void propose(const Examination *seen, bool is_promising, const char *spec, Advice *advice) {
    bool is_new = strcmp(spec, seen->spec) != 0;
    for (int i = 0; i < advice->count; i++) {
        is_new &= strcmp(spec, advice->trials[i].spec) != 0;
    }
    if (is_promising && is_new && advice->count < MOST_TRIALS) {
        advice->trials[advice->count++] = (Trial){spec, .seconds = INFINITY};
    }
}

/* The given method with one key changed, unless it has that value already. */
static Status propose_key(Pool *pool, const Examination *seen, bool is_promising, const char *key,
                          Advice *advice, Error *error) {
    SCRATCH_POOL(scratch);
    if (!is_promising || seen->own != NULL || strstr(seen->method->settings, key) != NULL) {
        return CAIRN_OK;
    }
    const char *const keys = seen->spec + strcspn(seen->spec, ":");
    TextList kept = {0};
    TRY(text_split(&scratch, keys + (*keys == ':'), ',', &kept, error));
    Text spec = {.pool = pool};
    WRITE(&spec, "%s:", seen->method->name);
    for (int i = 0; i < kept.count; i++) {
        if (*kept.items[i] != '\0' && strncmp(kept.items[i], key, strcspn(key, "=") + 1) != 0) {
            WRITE(&spec, "%s,", kept.items[i]);
        }
    }
    WRITE(&spec, "%s", key);
    propose(seen, true, spec.chars, advice);
    return CAIRN_OK;
}

/* The most promising first, since the time may not last for all. */
static Status propose_all(Pool *pool, const Examination *seen, const Causes *causes,
                          double allowance, Advice *advice, Error *error) {
    const System *const system = seen->system;
    const Space *const space = system->space;
    const bool is_gmg = seen->method != NULL && strcmp(seen->method->name, "gmg") == 0;
    const bool is_cycle =
        seen->method != NULL && cycle_is_all_of(seen->method) && seen->levels.smoothed > 0;
    const bool has_meshes =
        space != NULL && (geometric_has_levels(system) || system->block_size > 1);
    const bool has_cause = causes_count(causes) > 0;
    const bool is_rough =
        causes_include(causes, CAUSE_JUMPS) || causes_include(causes, CAUSE_ISOLATED);
    TRY(propose_key(pool, seen, is_gmg && is_rough && space->cuts == NULL, "tail=yes", advice,
                    error));
    TRY(propose_key(pool, seen, is_cycle && causes_include(causes, CAUSE_CYCLE), "cycle=w", advice,
                    error));
    propose(seen, has_meshes && !is_rough, "gmg", advice);
    propose(seen, true, "amg", advice);
    propose(seen, has_meshes, "gmg", advice);
    propose(seen, space != NULL && is_baumann_oden(space), "baumann-oden", advice);
    propose(seen, true,
            system->symmetric && !causes_include(causes, CAUSE_INDEFINITE) ? "cholmod" : "lu",
            advice);
    propose(seen, has_cause && space != NULL && system->symmetric, "spectral", advice);
    propose(seen, allowance > mpi_start_seconds, "boomeramg", advice);
    propose(seen, space == NULL && isinf(advice->given.seconds), "lu", advice);
    TRY(propose_key(pool, seen, is_cycle, "sweeps=2", advice, error));
    return propose_key(pool, seen, is_cycle && seen->levels.smoothed > 1,
                       is_cycle && strstr(seen->method->settings, "cycle=w") != NULL ? "cycle=v"
                                                                                     : "cycle=w",
                       advice, error);
}

static bool is_clear_gain(const Advice *advice, const Trial *trial) {
    return isfinite(trial->seconds) &&
           clear_gain * trial->seconds + clear_seconds <= advice->given.seconds;
}

/* The winner of a search was probably lucky, and the first solve met cold memory. So the two run
 * again in turn, and only those times count. A narrow lead must last for more rounds. */
static Status confirm(Search *search, Advice *advice, Trial *winner, Error *error) {
    static const double settled_gains[] = {3, 2, 1};
    if (winner != &advice->given && isfinite(advice->given.seconds)) {
        winner->seconds = INFINITY;
        for (int round = 0; round < COUNT_OF(settled_gains); round++) {
            TRY(run_trial(search, 0, winner, error));
            TRY(run_trial(search, 0, &advice->given, error));
            if (!is_clear_gain(advice, winner) ||
                advice->given.seconds >= settled_gains[round] * winner->seconds) {
                break;
            }
        }
    }
    advice->best = is_clear_gain(advice, winner) ? winner : NULL;
    return CAIRN_OK;
}

Status advice_find(Pool *pool, const System *system, const Examination *examination,
                   const Causes *causes, const CairnOptions *options, Advice *advice,
                   Error *error) {
    SCRATCH_POOL(scratch);
    const CairnRecord *const record = examination->record;
    const double seconds = examination->seconds;
    const bool is_solved = cairn_record_solved(record);
    *advice = (Advice){.given = {cairn_record_text(record, "requested"), examination->own,
                                 .iterations = (int)cairn_record_integer(record, "iterations"),
                                 .seconds = is_solved ? seconds : INFINITY}};
    const double allowance = fmax(
        search_solves * seconds,
        least_search_seconds +
            (is_solved ? 0 : 0.1 + rescue_seconds_an_entry * (double)csr_entries(&system->matrix)));
    Search search = {system, examination, .options = options};
    ALLOCATE(&scratch, search.x, system->matrix.rows);
    TRY(propose_all(pool, examination, causes, allowance, advice, error));
    Trial *winner = &advice->given;
    int tried = 0;
    for (; tried < advice->count && search.spent < allowance; tried++) {
        Trial *const trial = &advice->trials[tried];
        TRY(run_trial(&search, fmin(1.5 * winner->seconds, allowance / 2), trial, error));
        /* In a near tie the earlier one stays, which answers the cause. */
        const double lead = winner == &advice->given ? 1 : clear_gain;
        winner = lead * trial->seconds < winner->seconds ? trial : winner;
    }
    advice->count = tried;
    return confirm(&search, advice, winner, error);
}

Status advice_write(const Advice *advice, Text *text, Error *error) {
    const Trial *const best = advice->best;
    if (best == NULL) {
        WRITE(text,
              isfinite(advice->given.seconds) ? "Nothing was found that clearly beats its %.2g s"
                                              : "No method was found that solves it",
              advice->given.seconds);
        for (int i = 0; i < advice->count; i++) {
            WRITE(text, "%s%s", i == 0 ? "; tried: " : ", ", advice->trials[i].spec);
        }
        return text_append(text, error, ".");
    }
    WRITE(text, "--pc %s solves it in %d iteration%s and %.2g s", best->spec, best->iterations,
          best->iterations == 1 ? "" : "s", best->seconds);
    if (isfinite(advice->given.seconds)) {
        WRITE(text, ", %.1f times as fast", advice->given.seconds / best->seconds);
    }
    return text_append(text, error, ".");
}
