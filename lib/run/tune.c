/* A coordinate search: each group of alternatives is tried on top of the best spec so far. */
#include "run/tune.h"

#include "core/threads.h"
#include "run/methods.h"

#include <math.h>
#include <string.h>

/* A variation must beat the best by this factor, or noise would pick the winner. */
static const double clear_gain = 0.97;

typedef struct {
    const System *system;
    KrylovOptions krylov;
    double *x;
    const char *best_spec;
    double best_seconds;
} Search;

static Status try_spec(Search *search, const char *spec, Error *error) {
    SCRATCH_POOL(scratch);
    Run run = {.spec = spec};
    TRY(run_setup((Setup){&scratch, .system = search->system}, &run, error));
    if (run.setup_seconds >= search->best_seconds) {
        return CAIRN_OK;
    }
    search->krylov.limit_seconds =
        isfinite(search->best_seconds) ? search->best_seconds - run.setup_seconds : 0;
    TRY(run_iterate(&scratch, search->system, &search->krylov, search->x, &run, error));
    const double seconds = run.setup_seconds + run.solve_seconds;
    if (run_solved(&run) && seconds < clear_gain * search->best_seconds) {
        search->best_spec = spec;
        search->best_seconds = seconds;
    }
    return CAIRN_OK;
}

/* Adds the assignments whose keys the user did not name. */
static Status vary(Pool *pool, const char *base, TextList named, const char *assignments,
                   const char **spec, Error *error) {
    TextList added;
    TRY(text_split(pool, assignments, ',', &added, error));
    Text text = {.pool = pool};
    TRY(text_append(&text, error, "%s", base));
    for (int i = 0; i < added.count; i++) {
        bool is_named = false;
        for (int k = 0; k < named.count; k++) {
            is_named |= !strncmp(named.items[k], added.items[i], strcspn(added.items[i], "=") + 1);
        }
        if (!is_named) {
            const char *const separator = text.chars[text.length - 1] == ':' ? ""
                                          : strchr(text.chars, ':') != NULL  ? ","
                                                                             : ":";
            TRY(text_append(&text, error, "%s%s", separator, added.items[i]));
        }
    }
    *spec = text.chars;
    return CAIRN_OK;
}

Status tune(Pool *pool, const CairnProblem *problem, const CairnOptions *options,
            Contestant *contestant, double *x, Error *error) {
    const Method *method = NULL;
    void *settings = NULL;
    if (contestant->own == NULL) {
        TRY(method_parse(pool, method_table, contestant->spec, &method, &settings, error));
    }
    if (method == NULL || method->variations == NULL) {
        return CAIRN_OK;
    }
    const bool has_blocks = problem->system.block_size > 1 && method->block_variations != NULL;
    RunOptions run_options;
    TextList groups;
    TextList named = {0};
    TRY(run_options_read(pool, options, &run_options, error));
    TRY(text_split(pool, has_blocks ? method->block_variations : method->variations, ';', &groups,
                   error));
    if (strchr(contestant->spec, ':') != NULL) {
        TRY(text_split(pool, strchr(contestant->spec, ':') + 1, ',', &named, error));
    }
    USE_THREADS(run_options.threads);
    Search search = {&problem->system, run_options.krylov, NULL, contestant->spec, INFINITY};
    search.x = x;
    /* Twice, because the first run pays for fresh memory pages. */
    TRY(try_spec(&search, contestant->spec, error));
    TRY(try_spec(&search, contestant->spec, error));
    for (int g = 0; g < groups.count; g++) {
        const char *const base = search.best_spec;
        TextList alternatives;
        TRY(text_split(pool, groups.items[g], '|', &alternatives, error));
        for (int i = 0; i < alternatives.count; i++) {
            const char *spec = NULL;
            TRY(vary(pool, base, named, alternatives.items[i], &spec, error));
            if (strcmp(spec, base) != 0) {
                options_notify(options, CAIRN_EVENT_PROGRESS, "tuning: %s", spec);
                TRY(try_spec(&search, spec, error));
            }
        }
    }
    Text label = {.pool = pool};
    TRY(text_append(&label, error, "%s (tuned)", contestant->spec));
    contestant->label = label.chars;
    contestant->spec = search.best_spec;
    return CAIRN_OK;
}
