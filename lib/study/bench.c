/* A method against the best of its baselines, by the rule of docs/bench.md. */
#include "study/contest.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* One run is noisy, so the runner-up joins the final unless it took this multiple of the best. */
static const double finalist_factor = 1.15;
enum { MOST_FINALISTS = 2 };

static const Setting bench_settings[] = {
    {"inputs", SETTING_TEXT, offsetof(StudyOptions, inputs), ".",
     "the folder of the input files that are not beside the suite: large meshes and SPE10",
     "FOLDER", 0, 0},
    {"study", SETTING_TEXT, offsetof(StudyOptions, suite), NULL,
     "a suite of your own, in place of the standard one", "FILE", 0, 0},
    {"exhaustive", SETTING_FLAG, offsetof(StudyOptions, exhaustive), "no",
     "run every baseline in every case, where a search would pass most of them over", NULL, 0, 0},
    {0},
};

Status cairn_bench_options(CairnOptions **options, Error *error) {
    static const OptionSection bench_section = {"Runs", bench_settings, NULL};
    static const OptionSection *const sections[] = {&bench_section, &study_section, NULL};
    static const OptionSet set = {sections, NULL};
    return options_create(&set, options, error);
}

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

static int compare_times(const void *left, const void *right) {
    const double a = contest_seconds(*(const CairnRecord *const *)left);
    const double b = contest_seconds(*(const CairnRecord *const *)right);
    return (a > b) - (a < b);
}

/* The median run, or one that did not solve. */
static const CairnRecord *median_of(Entrant *entrant) {
    qsort(entrant->timed, TIMED_ROUNDS, sizeof *entrant->timed, compare_times);
    const CairnRecord *const slowest = entrant->timed[TIMED_ROUNDS - 1];
    return cairn_record_solved(slowest) ? entrant->timed[TIMED_ROUNDS / 2] : slowest;
}

/* The entrants take turns; the screening was their warm-up. The best baseline ends up first. */
static Status hold_final(Contest *contest, Error *error) {
    Entrant *entrants[1 + MOST_FINALISTS] = {&contest->own};
    int count = 1;
    const double cutoff = finalist_factor * contest_seconds(contest->baselines[0].first);
    for (int i = 0; i < MIN(MOST_FINALISTS, contest->baseline_count); i++) {
        if (contest_seconds(contest->baselines[i].first) <= cutoff) {
            entrants[count++] = &contest->baselines[i];
        }
    }
    for (int round = 0; round < TIMED_ROUNDS; round++) {
        for (int i = 0; i < count; i++) {
            TRY(contest_turn(contest, "timing", entrants[i], INFINITY, &entrants[i]->timed[round],
                             error));
        }
    }
    for (int i = 2; i < count; i++) {
        if (contest_seconds(median_of(entrants[i])) < contest_seconds(median_of(entrants[1]))) {
            const Entrant beaten = *entrants[1];
            *entrants[1] = *entrants[i];
            *entrants[i] = beaten;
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
        copied_field("status", median, "status"),
        copied_field("residual", median, "residual"),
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

static Status hold(Contest *contests, int index, json_t *record, Error *error) {
    Contest *const contest = &contests[index];
    Entrant *const own = &contest->own;
    TRY(contest_turn(contest, "screening", own, INFINITY, &own->first, error));
    TRY(RECORD_SET(
        record, copied_field("unknowns", own->first, "unknowns"),
        copied_field("pc", own->first, "pc"), copied_field("threads", own->first, "threads"),
        copied_field("cpu", own->first, "cpu"), copied_field("versions", own->first, "versions")));
    if (!cairn_record_solved(own->first)) {
        return record_failure(own->first, record, error);
    }
    TRY(contest_screen(contest, contests, index, error));
    if (!cairn_record_solved(contest->baselines[0].first)) {
        return record_failure(contest->baselines[0].first, record, error);
    }
    TRY(hold_final(contest, error));
    Entrant *const winner = &contest->baselines[0];
    const CairnRecord *const ours = median_of(own);
    const CairnRecord *const theirs = median_of(winner);
    if (!cairn_record_solved(ours) || !cairn_record_solved(theirs)) {
        return record_failure(cairn_record_solved(ours) ? theirs : ours, record, error);
    }
    TRY(record_entrant("", own, record, error));
    TRY(record_entrant("baseline_", winner, record, error));
    const double ratio = contest_seconds(theirs) / contest_seconds(ours);
    const char *const verdict = ratio < contest->required  ? "miss"
                                : ratio >= contest->goal   ? "goal"
                                : isnan(contest->required) ? "shown"
                                                           : "ok";
    return RECORD_SET(record, real_field("ratio", ratio), text_field("verdict", verdict));
}

static Status append_result(Contest *contests, int index, CairnRecords *records, Error *error) {
    const Contest *const contest = &contests[index];
    json_t *record = NULL;
    TRY(record_create(contest->pool, &record, error));
    TRY(RECORD_SET(record, text_field("case", contest->section->name), null_field("verdict"),
                   null_field("reason"), null_field("ratio"),
                   real_field("required", contest->required), real_field("goal", contest->goal)));
    const char *const missing = contest->own.run->missing_input;
    if (missing == NULL) {
        TRY(hold(contests, index, record, error));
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
    study.is_timed = true;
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
            TRY(append_result(contests, i, records, error));
        }
    }
    return CAIRN_OK;
}
