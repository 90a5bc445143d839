/* A method against the best of its baselines, by the rule of docs/bench.md. */
#include "study/checked_study.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_FINALISTS = 3, TIMED_ROUNDS = 3 };

/* Screening stops a baseline at this multiple of the best time so far, plus a margin for starting
 * MPI. The multiple allows for a first run on fresh memory pages. */
static const double stopping_factor = 2.5;
static const double stopping_margin_seconds = 2;

/* One run is noisy, so the runners-up join the final unless they took this multiple of the best. */
static const double finalist_factor = 1.5;

static const Setting bench_settings[] = {
    {"inputs", SETTING_TEXT, offsetof(StudyOptions, inputs), ".",
     "the folder of the input files that are not beside the suite: large meshes and SPE10",
     "FOLDER", 0, 0},
    {"study", SETTING_TEXT, offsetof(StudyOptions, suite), NULL,
     "a suite of your own, in place of the standard one", "FILE", 0, 0},
    {0},
};

Status cairn_bench_options(CairnOptions **options, Error *error) {
    static const OptionSection bench_section = {"Runs", bench_settings, NULL};
    static const OptionSection *const sections[] = {&bench_section, &study_section, NULL};
    static const OptionSet set = {sections, NULL};
    return options_create(&set, options, error);
}

typedef struct {
    const CairnRun *run;
    const CairnRecord *first; /* from the screening */
    double wall_seconds;      /* of that run */
    const CairnRecord *timed[TIMED_ROUNDS];
} Entrant;

typedef struct {
    Pool *pool;
    CairnRunner runner;
    const StudySection *section;
    double required; /* NaN if the section gives none */
    double goal;
    Entrant own;
    Entrant *baselines;
    int baseline_count;
} Contest;

static Status read_ratio(const StudySection *section, const char *key, double *ratio,
                         Error *error) {
    const StudyLine *const line = section_find(section, key);
    *ratio = NAN;
    REQUIRE(line == NULL || text_to_real(line->value, ratio), CAIRN_ERROR_INPUT,
            "%s: '%s' is not a number", line->origin, line->value);
    return CAIRN_OK;
}

/* A section that was not asked for gets no entrants. */
static Status enter(const Study *study, int section, Contest *contest, Error *error) {
    contest->section = &study->file.sections[section];
    ALLOCATE_ZEROED(contest->pool, contest->baselines, study->count + 1);
    const CairnRun *first = NULL;
    int count = 0;
    bool is_fair = true;
    for (const CairnRun *run = study->runs; run != study->runs + study->count; run++) {
        if (run->section == section) {
            first = count++ == 0 ? run : first;
            is_fair &= run->problem_key == first->problem_key && run->command == COMMAND_SOLVE;
            (run->is_baseline ? &contest->baselines[contest->baseline_count++] : &contest->own)
                ->run = run;
        }
    }
    REQUIRE(count == 0 || (is_fair && count > 1 && count == contest->baseline_count + 1),
            CAIRN_ERROR_INPUT, "%s: [%s] must solve one problem, with one 'pc' and a 'baseline'",
            contest->section->origin, contest->section->name);
    TRY(read_ratio(contest->section, "required", &contest->required, error));
    return read_ratio(contest->section, "goal", &contest->goal, error);
}

static Status take_turn(const Contest *contest, const char *stage, Entrant *entrant,
                        double limit_seconds, const CairnRecord **record, Error *error) {
    CairnJob job = run_job(entrant->run);
    if (isfinite(limit_seconds) && (job.run_seconds == 0 || limit_seconds < job.run_seconds)) {
        job.run_seconds = limit_seconds;
    }
    options_notify(job.run->study->options, CAIRN_EVENT_PROGRESS, "%s, %s: %s",
                   contest->section->name, stage, job.run->label);
    CairnJobResult result = {0};
    TRY(contest->runner.carry_out(contest->runner.context, &job, &result, error));
    entrant->wall_seconds = result.run_seconds;
    json_t *json = NULL;
    TRY(job_record(contest->pool, &job, &result, &json, error));
    *record = record_from_json(json);
    return CAIRN_OK;
}

static double seconds_of(const CairnRecord *record) {
    return cairn_record_solved(record) ? cairn_record_real(record, "total_s") : INFINITY;
}

static int compare_times(const void *left, const void *right) {
    const double a = seconds_of(*(const CairnRecord *const *)left);
    const double b = seconds_of(*(const CairnRecord *const *)right);
    return (a > b) - (a < b);
}

static int compare_screening(const void *left, const void *right) {
    return compare_times(&((const Entrant *)left)->first, &((const Entrant *)right)->first);
}

/* Runs each baseline once, and sorts them by their times. */
static Status screen(Contest *contest, Error *error) {
    double limit = INFINITY;
    for (int i = 0; i < contest->baseline_count; i++) {
        Entrant *const baseline = &contest->baselines[i];
        /* The first has the memory at its coldest, so it gets a second try. */
        for (int attempt = 0; attempt < (i == 0 && contest->baseline_count > 1 ? 2 : 1);
             attempt++) {
            TRY(take_turn(contest, "screening", baseline, limit, &baseline->first, error));
        }
        if (cairn_record_solved(baseline->first)) {
            limit = fmin(limit, stopping_factor * baseline->wall_seconds + stopping_margin_seconds);
        }
    }
    qsort(contest->baselines, (size_t)contest->baseline_count, sizeof(Entrant), compare_screening);
    return CAIRN_OK;
}

/* The median run, or one that did not solve. */
static const CairnRecord *median_of(Entrant *entrant) {
    qsort(entrant->timed, TIMED_ROUNDS, sizeof *entrant->timed, compare_times);
    const CairnRecord *const slowest = entrant->timed[TIMED_ROUNDS - 1];
    return cairn_record_solved(slowest) ? entrant->timed[TIMED_ROUNDS / 2] : slowest;
}

/* The entrants take turns: a round to warm up, which is then overwritten, and the timed ones. */
static Status hold_final(Contest *contest, Entrant **winner, Error *error) {
    Entrant *entrants[1 + MOST_FINALISTS] = {&contest->own};
    int count = 1;
    const double cutoff = finalist_factor * seconds_of(contest->baselines[0].first);
    for (int i = 0; i < MIN(MOST_FINALISTS, contest->baseline_count); i++) {
        if (seconds_of(contest->baselines[i].first) <= cutoff) {
            entrants[count++] = &contest->baselines[i];
        }
    }
    for (int round = -1; round < TIMED_ROUNDS; round++) {
        for (int i = 0; i < count; i++) {
            TRY(take_turn(contest, round < 0 ? "warm-up" : "timing", entrants[i], INFINITY,
                          &entrants[i]->timed[MAX(round, 0)], error));
        }
    }
    *winner = entrants[1];
    for (int i = 2; i < count; i++) {
        if (seconds_of(median_of(entrants[i])) < seconds_of(median_of(*winner))) {
            *winner = entrants[i];
        }
    }
    return CAIRN_OK;
}

static Field copied_field(const char *name, const CairnRecord *record, const char *field) {
    const json_t *const value = json_object_get(record_json(record), field);
    return (Field){name, value != NULL ? json_deep_copy(value) : json_null()};
}

/* Peak memory is that of the first run, which has the least left over from others. */
static Status record_entrant(const char *prefix, Entrant *entrant, json_t *record, Error *error) {
    const CairnRecord *const median = median_of(entrant);
    const Field fields[] = {
        copied_field("requested", median, "requested"),
        copied_field("settings", median, "settings"),
        copied_field("iterations", median, "iterations"),
        copied_field("setup_s", median, "setup_s"),
        copied_field("solve_s", median, "solve_s"),
        copied_field("total_s", median, "total_s"),
        copied_field("total_min_s", entrant->timed[0], "total_s"),
        copied_field("total_max_s", entrant->timed[TIMED_ROUNDS - 1], "total_s"),
        copied_field("peak_memory_bytes", entrant->first, "peak_memory_bytes")};
    Field renamed[COUNT_OF(fields)];
    char names[COUNT_OF(fields)][48];
    for (int i = 0; i < COUNT_OF(fields); i++) {
        snprintf(names[i], sizeof names[i], "%s%s", prefix, fields[i].name);
        renamed[i] = (Field){names[i], fields[i].value};
    }
    return record_set(record, renamed, COUNT_OF(fields), error);
}

static Status record_failure(const CairnRecord *run, json_t *record, Error *error) {
    SCRATCH_POOL(scratch);
    Text reason = {.pool = &scratch};
    TRY(text_append(&reason, error, "%s: %s", cairn_record_text(run, "label"),
                    cairn_record_text(run, "reason")));
    return RECORD_SET(record, text_field("verdict", "failed"), text_field("reason", reason.chars));
}

static Status hold(Contest *contest, json_t *record, Error *error) {
    Entrant *const own = &contest->own;
    TRY(take_turn(contest, "screening", own, INFINITY, &own->first, error));
    TRY(RECORD_SET(
        record, copied_field("unknowns", own->first, "unknowns"),
        copied_field("pc", own->first, "pc"), copied_field("threads", own->first, "threads"),
        copied_field("cpu", own->first, "cpu"), copied_field("versions", own->first, "versions")));
    if (!cairn_record_solved(own->first)) {
        return record_failure(own->first, record, error);
    }
    TRY(screen(contest, error));
    if (!cairn_record_solved(contest->baselines[0].first)) {
        return record_failure(contest->baselines[0].first, record, error);
    }
    Entrant *winner = NULL;
    TRY(hold_final(contest, &winner, error));
    const CairnRecord *const ours = median_of(own);
    const CairnRecord *const theirs = median_of(winner);
    if (!cairn_record_solved(ours) || !cairn_record_solved(theirs)) {
        return record_failure(cairn_record_solved(ours) ? theirs : ours, record, error);
    }
    TRY(record_entrant("", own, record, error));
    TRY(record_entrant("baseline_", winner, record, error));
    const double ratio = seconds_of(theirs) / seconds_of(ours);
    const char *const verdict = ratio < contest->required  ? "miss"
                                : ratio >= contest->goal   ? "goal"
                                : isnan(contest->required) ? "shown"
                                                           : "ok";
    return RECORD_SET(record, real_field("ratio", ratio), text_field("verdict", verdict));
}

static Status append_result(Contest *contest, CairnRecords *records, Error *error) {
    json_t *record = NULL;
    TRY(record_create(contest->pool, &record, error));
    TRY(RECORD_SET(record, text_field("case", contest->section->name), null_field("verdict"),
                   null_field("reason"), null_field("ratio"),
                   real_field("required", contest->required), real_field("goal", contest->goal)));
    const char *const missing = contest->own.run->missing_input;
    if (missing == NULL) {
        TRY(hold(contest, record, error));
    } else {
        const char *note = NULL;
        TRY(section_text(contest->pool, contest->section, "note", &note, error));
        Text reason = {.pool = contest->pool};
        TRY(text_append(&reason, error, "%s%s%s", missing, note ? ". " : "", note ? note : ""));
        TRY(RECORD_SET(record, text_field("verdict", "skipped"),
                       text_field("reason", reason.chars)));
    }
    return records_append(records, record, error);
}

Status cairn_bench(const char *path, const CairnOptions *options, CairnRunner runner,
                   CairnRecords *records, Error *error) {
    SCRATCH_POOL(scratch);
    Study study;
    TRY(study_start(&scratch, options, bench_settings, &study, error));
    study.tolerates_missing_inputs = true;
    TRY(study_read(&scratch, study.settings.suite != NULL ? study.settings.suite : path, &study,
                   error));
    Contest *contests = NULL;
    ALLOCATE(&scratch, contests, study.file.count);
    for (int i = 0; i < study.file.count; i++) {
        contests[i] = (Contest){.pool = &scratch, .runner = runner};
        TRY(enter(&study, i, &contests[i], error));
    }
    for (int i = 0; i < study.file.count; i++) {
        if (contests[i].own.run != NULL) {
            TRY(append_result(&contests[i], records, error));
        }
    }
    return CAIRN_OK;
}
