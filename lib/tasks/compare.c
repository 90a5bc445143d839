#include <cairn/tasks.h>

#include "agglom/amg/amg.h"
#include "run/methods.h"
#include "run/race.h"
#include "run/tune.h"
#include "tasks/report_task.h"

#include <math.h>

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
        PROBLEM_SECTIONS, &method_list_section, &tune_section,
        &krylov_section,  &threads_section,     &timing_section,
        &report_section,  &detail_section,      NULL};
    static const OptionSet set = {sections, check_compare};
    return options_create(&set, options, error);
}

/* `amg` suits any system, so it goes first and sets the pace that the others are held to. A
 * baseline always runs to the end. */
static Status enter_every_method(Pool *pool, const System *system, bool will_tune,
                                 Contestant *contestants, int *count, Error *error) {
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
            Text label = {.pool = pool};
            TRY(text_append(&label, error, "%s (tuned)", method->name));
            contestants[(*count)++] =
                (Contestant){.spec = method->tuned(system), .label = label.chars};
        }
    }
    return CAIRN_OK;
}

/* Infinite for a method that did not solve the problem. */
static double finishing_time(const Contestant *contestant) {
    const CairnRecord *const record = record_from_json(contestant->record);
    return cairn_record_solved(record) ? cairn_record_real(record, "total_s") : INFINITY;
}

/* Stable, so that those who did not finish keep their order. */
static void rank(Contestant *contestants, int count) {
    for (int i = 1; i < count; i++) {
        const Contestant moving = contestants[i];
        int place = i;
        for (; place > 0 && finishing_time(&contestants[place - 1]) > finishing_time(&moving);
             place--) {
            contestants[place] = contestants[place - 1];
        }
        contestants[place] = moving;
    }
}

/* From how many right-hand sides on a method would beat the winner; infinite if never. */
static double break_even(const Contestant *contestant, const Contestant *winner) {
    const CairnRecord *const own = record_from_json(contestant->record);
    const CairnRecord *const best = record_from_json(winner->record);
    const double saved = (cairn_record_real(best, "solve_s") - cairn_record_real(own, "solve_s")) /
                         cairn_record_real(own, "solves");
    const double behind = cairn_record_real(own, "setup_s") - cairn_record_real(best, "setup_s");
    return saved > 0 && behind < 1e9 * saved ? floor(behind / saved) + 1 : INFINITY;
}

static Status record_place(const Contestant *ranked, int place, Error *error) {
    const Contestant *const contestant = &ranked[place];
    const double seconds = finishing_time(contestant);
    const double overtaking = isfinite(seconds) ? break_even(contestant, &ranked[0]) : INFINITY;
    return RECORD_SET(
        contestant->record,
        text_field("label", contestant->label != NULL ? contestant->label : contestant->spec),
        isfinite(seconds) ? integer_field("place", place + 1) : null_field("place"),
        real_field("relative_time", seconds / finishing_time(&ranked[0])),
        count_field("break_even", isfinite(overtaking),
                    isfinite(overtaking) ? (int64_t)overtaking : 0));
}

typedef struct {
    const CairnPreconditioner *methods;
    int count;
} Guests;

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
    Contestant *contestants = NULL;
    ALLOCATE(&scratch, contestants, MAX(count, 2 * methods) + guests.count);
    for (int i = 0; i < count; i++) {
        contestants[i] = (Contestant){.spec = run_options.pcs.items[i]};
    }
    if (count == 0) {
        TRY(enter_every_method(&scratch, &problem->system, will_tune, contestants, &count, error));
    }
    for (int i = 0; i < guests.count; i++) {
        const CairnPreconditioner *const own = &guests.methods[i];
        REQUIRE(own->name != NULL && own->apply != NULL, CAIRN_ERROR_INPUT,
                "a preconditioner needs a name and a function that applies it");
        contestants[count++] = (Contestant){.spec = own->name, .own = own};
    }
    double *x = NULL;
    ALLOCATE(&scratch, x, problem->system.matrix.rows);
    for (int i = 0; will_tune && i < count; i++) {
        TRY(tune(&scratch, problem, options, &contestants[i], x, error));
    }
    TRY(race(&scratch, problem, options, contestants, count, x, error));
    rank(contestants, count);
    for (int place = 0; place < count; place++) {
        TRY(record_place(contestants, place, error));
        TRY(records_append(records, contestants[place].record, error));
    }
    return CAIRN_OK;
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
    TRY(compare_methods(problem, detailed, guests, shown, error));
    if (problem->ranks.rank == 0) {
        TRY(report_save_page(shown, options, cairn_options_get(options, "report"), error));
    }
    for (int i = 0; i < cairn_records_count(shown); i++) {
        json_t *const record = json_array_get(records_json(shown), i);
        if (!wanted.history) {
            json_object_del(record, "history");
        }
        TRY(records_append(records, record, error));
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
    const Guests guests = {own, MAX(0, count)};
    return team_settle(problem->ranks.team, compare(problem, options, guests, records, error),
                       error);
}

Status cairn_compare(const CairnProblem *problem, const CairnOptions *options,
                     CairnRecords *records, Error *error) {
    return cairn_compare_with(problem, options, NULL, 0, records, error);
}
