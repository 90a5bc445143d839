#include <cairn/tasks.h>

#include "agglom/amg/matrix/amg.h"
#include "baseline/direct.h"
#include "run/methods.h"
#include "run/own/own_method.h"
#include "run/race.h"
#include "run/records/results.h"
#include "run/records/standings.h"
#include "tasks/report_task.h"

#include <math.h>
#include <string.h>

static const Setting report_settings[] = {
    {"report", SETTING_TEXT, 0, NULL, "also write an HTML page of tables and figures", "FILE", 0,
     0},
    {0},
};

static const Setting tune_settings[] = {
    {"tune", SETTING_FLAG, 0, "no",
     "first search a few settings of each method, and enter the fastest", NULL, 0, 0},
    {0},
};

static Status check_compare(const CairnOptions *options, Error *error) {
    TRY(run_options_check(options, error));
    return check_output_option(options, "report", error);
}

Status cairn_compare_options(CairnOptions **options, Error *error) {
    static const OptionSection report_section = {"Output", report_settings, NULL};
    static const OptionSection tune_section = {"Solver", tune_settings, NULL};
    static const OptionSection *const sections[] = {
        PROBLEM_SECTIONS, &method_list_section, &tune_section,   &krylov_section, &steering_section,
        &threads_section, &timing_section,      &report_section, &detail_section, NULL};
    static const OptionSet set = {sections, check_compare};
    return options_create(&set, options, error);
}

/* `amg` suits any system, so it goes first and sets the pace that the others are held to. A
 * baseline that is tuned always runs to the end. */
static void enter_every_method(const System *system, bool will_tune, Contestant *contestants,
                               int *count) {
    contestants[(*count)++] = (Contestant){.spec = method_amg.name};
    for (const Method *const *row = method_table; *row != NULL; row++) {
        const Method *const method = *row;
        if (method == &method_amg || method->delegates ||
            (method->is_needed != NULL && !method->is_needed(system))) {
            continue;
        }
        contestants[(*count)++] =
            (Contestant){.spec = method->name, .may_be_skipped = method->tuned == NULL};
        if (method->tuned != NULL && !will_tune) {
            contestants[*count] = (Contestant){
                .spec = method->name, .will_be_tuned = true, .untuned = &contestants[*count - 1]};
            ++*count;
        }
    }
}

/* From how many right-hand sides on a method would beat the winner; infinite if never. */
static double break_even(const json_t *record, const json_t *winner) {
    const CairnRecord *const own = record_from_json(record);
    const CairnRecord *const best = record_from_json(winner);
    const double saved = (cairn_record_real(best, "solve_s") - cairn_record_real(own, "solve_s")) /
                         cairn_record_real(own, "solves");
    const double behind = cairn_record_real(own, "setup_s") - cairn_record_real(best, "setup_s");
    return saved > 0 && behind < 1e9 * saved ? floor(behind / saved) + 1 : INFINITY;
}

/* Appends a copy of each record that there is so far, the fastest first. Those who did not finish
 * keep their order. */
static Status append_ranked(const Contestant *contestants, int count, CairnRecords *records,
                            Error *error) {
    SCRATCH_POOL(scratch);
    json_t **ranked = NULL;
    ALLOCATE(&scratch, ranked, count);
    int known = 0;
    for (; known < count && contestants[known].record != NULL; known++) {
        const Contestant *const contestant = &contestants[known];
        json_t *const record = json_copy(contestant->record);
        TRY(json_keep(&scratch, record, error));
        REQUIRE(json_object_size(record) == json_object_size(contestant->record),
                CAIRN_ERROR_MEMORY, "out of memory for a record");
        TRY(RECORD_SET(record, text_field("label", contestant->label != NULL ? contestant->label
                                                                             : contestant->spec)));
        int place = known;
        for (; place > 0 && finishing_seconds(ranked[place - 1]) > finishing_seconds(record);
             place--) {
            ranked[place] = ranked[place - 1];
        }
        ranked[place] = record;
    }
    TRY(standings_record(ranked, known, error));
    for (int place = 0; place < known; place++) {
        const double solves = isfinite(finishing_seconds(ranked[place]))
                                  ? break_even(ranked[place], ranked[0])
                                  : INFINITY;
        TRY(RECORD_SET(ranked[place], count_field("break_even", isfinite(solves),
                                                  isfinite(solves) ? (int64_t)solves : 0)));
        TRY(records_append(records, ranked[place], error));
    }
    return CAIRN_OK;
}

/* What the caller adds to the comparison. */
typedef struct {
    const CairnPreconditioner *methods;
    int count;
    CairnWatcher *watcher; /* or NULL */
    void *context;
    bool hides_history; /* which only the page wants */
} Guests;

static Status enter_guests(Pool *pool, const Guests *guests, Attachments attached,
                           Contestant *contestants, int *count, Error *error) {
    CairnMethod *wholes = NULL;
    ALLOCATE(pool, wholes, guests->count);
    for (int i = 0; i < guests->count; i++) {
        wholes[i] =
            (CairnMethod){guests->methods[i].name, &guests->methods[i], .trusts_flags = true};
        TRY(own_method_check(&wholes[i], error));
    }
    for (int i = 0; i < guests->count + attached.method_count; i++) {
        const CairnMethod *const own =
            i < guests->count ? &wholes[i] : &attached.methods[i - guests->count];
        contestants[(*count)++] = (Contestant){.spec = own->name, .own = own};
    }
    return CAIRN_OK;
}

static void hide_history(const Guests *guests, CairnRecords *records) {
    for (int i = 0; guests->hides_history && i < cairn_records_count(records); i++) {
        json_object_del(json_array_get(records_json(records), i), "history");
    }
}

static Status show_standings(void *context, const Contestant *contestants, int count,
                             Error *error) {
    const Guests *const guests = context;
    CairnRecords *standings = NULL;
    TRY(cairn_records_create(&standings, error));
    const Status status = append_ranked(contestants, count, standings, error);
    if (status == CAIRN_OK) {
        hide_history(guests, standings);
        guests->watcher(guests->context, &standings);
    }
    cairn_records_destroy(&standings);
    return status;
}

/* Only a run shows that a bare matrix is indefinite, and so calls for LU after all. */
static bool is_lu_missing(const System *system, const Contestant *contestants, int count) {
    bool is_indefinite = false;
    for (int i = 0; i < count; i++) {
        const CairnRecord *const record = record_from_json(contestants[i].record);
        if (strcmp(contestants[i].spec, method_lu.name) == 0) {
            return false;
        }
        is_indefinite |= strcmp(cairn_record_text(record, "status"), "not_spd") == 0;
    }
    return is_indefinite && system->space == NULL;
}

static Status compare_methods(const CairnProblem *problem, const CairnOptions *options,
                              Guests guests, CairnRecords *records, Error *error) {
    SCRATCH_POOL(scratch);
    RunOptions run_options;
    TRY(run_options_read(&scratch, options, &run_options, error));
    bool will_tune = false;
    TRY(options_read(&scratch, options, tune_settings, &will_tune, error));
    int count = run_options.pcs.count;
    int methods = 0;
    while (method_table[methods] != NULL) {
        methods++;
    }
    const Attachments attached = options_attachments(options);
    Contestant *contestants = NULL;
    ALLOCATE(&scratch, contestants, MAX(count, 2 * methods) + guests.count + attached.method_count);
    for (int i = 0; i < count; i++) {
        contestants[i] = (Contestant){.spec = run_options.pcs.items[i]};
    }
    const bool enters_all = count == 0 && !attached.methods_stand_alone;
    if (enters_all) {
        enter_every_method(&problem->system, will_tune, contestants, &count);
    }
    TRY(enter_guests(&scratch, &guests, attached, contestants, &count, error));
    double *x = NULL;
    ALLOCATE(&scratch, x, problem->system.matrix.rows);
    for (int i = 0; will_tune && i < count; i++) {
        contestants[i].will_be_tuned = true;
    }
    const Spectator spectator = {guests.watcher != NULL ? show_standings : NULL, &guests};
    TRY(race_watched(&scratch, problem, options, contestants, count, x, spectator, error));
    if (enters_all && is_lu_missing(&problem->system, contestants, count)) {
        contestants[count] = (Contestant){.spec = method_lu.name};
        TRY(race(&scratch, problem, options, &contestants[count++], 1, x, error));
    }
    return append_ranked(contestants, count, records, error);
}

/* The page draws the residual histories, whether or not the caller wants them in the records. */
static Status compare_for_page(const CairnProblem *problem, const CairnOptions *options,
                               Guests guests, CairnRecords *shown, CairnRecords *records,
                               Error *error) {
    SCRATCH_POOL(scratch);
    RunOptions wanted;
    CairnOptions *detailed = NULL;
    TRY(check_compare(options, error));
    TRY(run_options_read(&scratch, options, &wanted, error));
    TRY(options_copy(&scratch, options, &detailed, error));
    TRY(cairn_options_set(detailed, "history", "yes", error));
    guests.hides_history = !wanted.history;
    TRY(compare_methods(problem, detailed, guests, shown, error));
    if (problem->ranks.rank == 0) {
        TRY(report_save_page(shown, options, cairn_options_get(options, "report"), error));
    }
    hide_history(&guests, shown);
    for (int i = 0; i < cairn_records_count(shown); i++) {
        TRY(records_append(records, json_array_get(records_json(shown), i), error));
    }
    return CAIRN_OK;
}

static Status compare(const CairnProblem *problem, const CairnOptions *options, Guests guests,
                      CairnRecords *records, Error *error) {
    if (cairn_options_get(options, "report") == NULL) {
        return compare_methods(problem, options, guests, records, error);
    }
    CairnRecords *shown = NULL;
    TRY(cairn_records_create(&shown, error));
    const Status status = compare_for_page(problem, options, guests, shown, records, error);
    cairn_records_destroy(&shown);
    return status;
}

Status cairn_compare_with(const CairnProblem *problem, const CairnOptions *options,
                          const CairnPreconditioner *own, int count, CairnRecords *records,
                          Error *error) {
    const Guests guests = {.methods = own, .count = MAX(0, count)};
    return team_settle(problem->ranks.team, compare(problem, options, guests, records, error),
                       error);
}

Status cairn_compare_watched(const CairnProblem *problem, const CairnOptions *options,
                             CairnWatcher *watcher, void *context, CairnRecords *records,
                             Error *error) {
    const Guests guests = {.watcher = watcher, .context = context};
    return team_settle(problem->ranks.team, compare(problem, options, guests, records, error),
                       error);
}

Status cairn_compare(const CairnProblem *problem, const CairnOptions *options,
                     CairnRecords *records, Error *error) {
    return cairn_compare_with(problem, options, NULL, 0, records, error);
}
