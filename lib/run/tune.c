/* A coordinate search: each group of alternatives is tried on top of the best spec so far, and the
 * groups again while that brings a gain. */
#include "run/tune.h"

#include "run/methods.h"
#include "run/records/standings.h"
#include "run/warm_memory.h"
#include "system/bare/plain_form.h"

#include <math.h>
#include <string.h>

/* A variation must beat the best by this factor, or noise would pick the winner. */
static const double clear_gain = 0.97;

/* A spec that is done sooner gets further tries, of which the fastest counts. */
static const double enough_seconds = 0.03;
enum { MOST_TRIES = 3, MOST_PASSES = 2 };

typedef struct {
    Pool *pool;
    const Method *method;
    const System *system;
    const CairnOptions *options;
    KrylovOptions krylov;
    double *x;
    TextList named; /* the assignments of the user, which stay */
    TextList tried;
    const char *best_spec;
    double best_seconds;
    double warmed_at;
} Search;

/* Gives up once the spec is behind the best. `spent` grows by the time that it took. */
static Status time_spec(Search *search, const char *spec, double *seconds, double *spent,
                        Error *error) {
    SCRATCH_POOL(scratch);
    Run run = {.spec = spec};
    if (*spent == 0) {
        level_heap_for(search->system);
    }
    warm_memory_for(search->system, &search->warmed_at);
    TRY(run_setup((Setup){&scratch, .system = search->system}, &run, error));
    if (run.setup_seconds < search->best_seconds) {
        search->krylov.limit_seconds =
            isfinite(search->best_seconds) ? search->best_seconds - run.setup_seconds : 0;
        TRY(run_iterate(&scratch, search->system, &search->krylov, search->x, &run, error));
    }
    *spent += run.setup_seconds + run.solve_seconds;
    if (run_solved(&run)) {
        *seconds = MIN(*seconds, run.setup_seconds + run.solve_seconds);
    }
    return CAIRN_OK;
}

static Status try_spec(Search *search, const char *spec, Error *error) {
    for (int i = 0; i < search->tried.count; i++) {
        if (strcmp(search->tried.items[i], spec) == 0) {
            return CAIRN_OK;
        }
    }
    TRY(text_list_add(search->pool, &search->tried, spec, error));
    options_notify(search->options, CAIRN_EVENT_PROGRESS, "tuning: %s", spec);
    double seconds = INFINITY;
    double spent = 0;
    for (int i = 0; i < MOST_TRIES && spent < enough_seconds; i++) {
        TRY(time_spec(search, spec, &seconds, &spent, error));
    }
    if (seconds < clear_gain * search->best_seconds) {
        search->best_spec = spec;
        search->best_seconds = seconds;
    }
    return CAIRN_OK;
}

static Status assignments_of(Pool *pool, const char *spec, TextList *assignments, Error *error) {
    const char *const colon = strchr(spec, ':');
    *assignments = (TextList){0};
    return colon != NULL && colon[1] != '\0' ? text_split(pool, colon + 1, ',', assignments, error)
                                             : CAIRN_OK;
}

/* The place of the one that has the same key, or their count. */
static int find_key(TextList assignments, const char *assignment) {
    int place = 0;
    while (place < assignments.count &&
           strncmp(assignments.items[place], assignment, strcspn(assignment, "=") + 1) != 0) {
        place++;
    }
    return place;
}

static bool is_default(const Method *method, const char *assignment) {
    const size_t length = strcspn(assignment, "=");
    for (const SettingGroup *group = method->keys; group->table != NULL; group++) {
        for (const Setting *key = group->table; key->name != NULL; key++) {
            if (strncmp(key->name, assignment, length) == 0 && key->name[length] == '\0') {
                return key->fallback != NULL && strcmp(key->fallback, assignment + length + 1) == 0;
            }
        }
    }
    return false;
}

/* Tries the base with those of the changes whose keys the user did not name. */
static Status try_variation(Search *search, const char *base, const char *changes, Error *error) {
    SCRATCH_POOL(scratch);
    TextList all;
    TextList changed;
    TRY(assignments_of(&scratch, base, &all, error));
    TRY(text_split(&scratch, changes, ',', &changed, error));
    for (int i = 0; i < changed.count; i++) {
        const int place = find_key(all, changed.items[i]);
        if (place == all.count && changed.count == 1 &&
            is_default(search->method, changed.items[i])) {
            return CAIRN_OK;
        }
        if (place == all.count) {
            TRY(text_list_add(&scratch, &all, changed.items[i], error));
        } else if (find_key(search->named, changed.items[i]) == search->named.count) {
            all.items[place] = changed.items[i];
        }
    }
    Text spec = {.pool = search->pool};
    TRY(text_append(&spec, error, "%.*s", (int)strcspn(base, ":"), base));
    for (int i = 0; i < all.count; i++) {
        TRY(text_append(&spec, error, "%c%s", i == 0 ? ':' : ',', all.items[i]));
    }
    return try_spec(search, spec.chars, error);
}

static Status try_alternatives(Search *search, const char *base, const char *group, Error *error) {
    SCRATCH_POOL(scratch);
    TextList alternatives;
    TRY(text_split(&scratch, group, '|', &alternatives, error));
    for (int i = 0; i < alternatives.count; i++) {
        TRY(try_variation(search, base, alternatives.items[i], error));
    }
    return CAIRN_OK;
}

static Status descend(Search *search, const char *variations, Error *error) {
    SCRATCH_POOL(scratch);
    TextList groups;
    TRY(text_split(&scratch, variations, ';', &groups, error));
    for (int step = 0; step < MOST_PASSES * groups.count; step++) {
        TRY(try_alternatives(search, search->best_spec, groups.items[step % groups.count], error));
    }
    return CAIRN_OK;
}

/* Tries each start that suits the system, and collects the variations that do. */
static Status try_starts(Search *search, const char *spec, Text *variations, Error *error) {
    const Method *const method = search->method;
    const System *const system = system_in_plain_form(search->system);
    const bool has_blocks = system->block_size > 1 && method->block_variations != NULL;
    TRY(text_append(variations, error, "%s",
                    has_blocks ? method->block_variations : method->variations));
    if (method->tuned != NULL) {
        TRY(try_variation(search, spec, strchr(method->tuned(system), ':') + 1, error));
    }
    for (const SpecialSearch *special = method->special_searches;
         special != NULL && special->applies != NULL; special++) {
        if (special->applies(system)) {
            TRY(try_alternatives(search, spec, special->starts, error));
            TRY(text_append(variations, error, "; %s", special->variations));
        }
    }
    return CAIRN_OK;
}

Status tune(Pool *pool, const CairnProblem *problem, const CairnOptions *options,
            Contestant *contestant, double *x, Error *error) {
    const System *const system = &problem->system;
    const char *const spec = contestant->spec;
    const Method *method = NULL;
    void *settings = NULL;
    if (contestant->own == NULL) {
        TRY(method_parse(pool, method_table, spec, &method, &settings, error));
    }
    if (method == NULL || method->variations == NULL) {
        return CAIRN_OK;
    }
    RunOptions run_options;
    TRY(run_options_read(pool, options, &run_options, error));
    Search search = {pool,
                     method,
                     system,
                     options,
                     run_options.krylov,
                     .best_spec = spec,
                     .best_seconds = INFINITY};
    search.x = x;
    TRY(assignments_of(pool, spec, &search.named, error));
    if (contestant->untuned != NULL) {
        search.best_seconds = finishing_seconds(contestant->untuned->record);
    } else {
        TRY(try_spec(&search, spec, error));
    }
    Text variations = {.pool = pool};
    TRY(try_starts(&search, spec, &variations, error));
    /* Where every start has failed, only a user who asked for the search would wait for more. */
    if (contestant->untuned == NULL || isfinite(search.best_seconds)) {
        TRY(descend(&search, variations.chars, error));
    }
    Text label = {.pool = pool};
    TRY(text_append(&label, error, "%s (tuned)", spec));
    contestant->label = label.chars;
    contestant->spec = search.best_spec;
    return CAIRN_OK;
}
