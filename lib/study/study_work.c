/* Working through the runs of a study, and going on where an earlier sweep stopped. */
#include "run/problem/problem_options.h"
#include "study/checked_study.h"

#include "core/timer.h"
#include "run/records/results.h"
#include "study/checksum.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool has_text(const CairnRecord *record, const char *field, const char *text) {
    const char *const value = cairn_record_text(record, field);
    return strcmp(value != NULL ? value : "", text) == 0;
}

/* A limit that was not stated reads as NaN from the record, and is 0 in the run. */
static bool may_be_raised(double before, double now) {
    return isnan(before) ? now > 0 : now == 0 || now > before;
}

static bool still_stands(const CairnRun *run, const CairnRecord *record) {
    const ChecksumText inputs = checksum_format(run->input_checksum);
    if (!has_text(record, "input_checksum", run->has_inputs ? inputs.digits : "") ||
        (run->study->settings.retry && has_text(record, "status", "failed"))) {
        return false;
    }
    if (has_text(record, "failure", "time_limit")) {
        return !may_be_raised(cairn_record_real(record, "time_limit_s"), run->time_limit);
    }
    return !has_text(record, "failure", "memory_limit") ||
           !may_be_raised(cairn_record_real(record, "memory_limit_bytes"),
                          floor(run->memory_limit));
}

static Status adopt_records(Pool *pool, Study *study, const Results *results, Error *error) {
    for (CairnRun *run = study->runs; run != study->runs + study->count; run++) {
        json_t *const record = json_object_get(results->latest, checksum_format(run->id).digits);
        if (record != NULL && still_stands(run, record_from_json(record))) {
            TRY(json_keep(pool, json_incref(record), error));
            run->record = record;
        }
    }
    return CAIRN_OK;
}

Status study_recall(Pool *pool, Study *study, Error *error) {
    SCRATCH_POOL(scratch);
    const char *const path = study->settings.out;
    if (path == NULL || access(path, F_OK) != 0) {
        return CAIRN_OK;
    }
    Results results;
    TRY(results_read(&scratch, path, RECORD_FORMAT_VERSION, &results, error));
    return adopt_records(pool, study, &results, error);
}

/* The time of a run depends most on its level, so each level has its own mean. */
typedef struct {
    int waiting[MOST_REFINEMENTS + 1];
    int finished[MOST_REFINEMENTS + 1];
    double seconds[MOST_REFINEMENTS + 1];
    int done; /* those of an earlier sweep too */
} Forecast;

static int level_of(const CairnRun *run) {
    const Choice *const refine = point_find(&run->point, "refine");
    int64_t level = 0;
    return refine != NULL && text_to_integer(refine->line.value, &level) ? (int)level : 0;
}

/* NaN until a run has finished. */
static double seconds_left(const Forecast *forecast) {
    const double growth = 6; /* from one level to the next: between those of 2D and 3D */
    double mean = NAN;
    double left = 0;
    int waiting_below = 0; /* on levels below the lowest that has been timed */
    for (int level = 0; level <= MOST_REFINEMENTS; level++) {
        const int finished = forecast->finished[level];
        mean = finished > 0 ? forecast->seconds[level] / finished : growth * mean;
        waiting_below += forecast->waiting[level];
        if (!isnan(mean)) {
            left += waiting_below * mean;
            waiting_below = 0;
        }
    }
    return waiting_below > 0 ? NAN : left;
}

static void announce(const CairnRun *run, const Forecast *forecast) {
    const Study *const study = run->study;
    const double left = seconds_left(forecast);
    char remaining[64] = "";
    if (!isnan(left)) {
        const int unit = left < 90 ? 1 : left < 5400 ? 60 : 3600;
        snprintf(remaining, sizeof remaining, ", about %.0f %s left", ceil(left / unit),
                 unit == 1    ? "s"
                 : unit == 60 ? "min"
                              : "h");
    }
    options_notify(study->options, CAIRN_EVENT_PROGRESS, "%s %d/%d%s: [%s] %s",
                   basename(study->file.path), forecast->done + 1, study->count, remaining,
                   study->file.sections[run->section].name, run->label);
}

/* A problem that could not be assembled is not tried again for each of its methods. */
static bool shares_failure(const CairnJob *job, const CairnJob *last,
                           const CairnJobResult *result) {
    return result->in_assembly && job->problem_key == last->problem_key &&
           job->assembly_seconds == last->assembly_seconds &&
           job->memory_bytes == last->memory_bytes;
}

Status study_work(Pool *pool, Study *study, CairnRunner runner, Error *error) {
    SCRATCH_POOL(scratch);
    const char *const out = study->settings.out;
    Results results;
    if (out != NULL) {
        TRY(results_open(&scratch, out, RECORD_FORMAT_VERSION, &results, error));
        TRY(adopt_records(pool, study, &results, error));
    }
    Forecast forecast = {0};
    for (int i = 0; i < study->count; i++) {
        forecast.done += study->runs[i].record != NULL;
        forecast.waiting[level_of(&study->runs[i])] += study->runs[i].record == NULL;
    }
    if (forecast.done > 0) {
        options_notify(study->options, CAIRN_EVENT_NOTE, "%s has %d of the %d runs of %s", out,
                       forecast.done, study->count, study->file.path);
    }
    CairnJob last = {0};
    CairnJobResult result = {0};
    for (CairnRun *run = study->runs; run != study->runs + study->count; run++) {
        if (run->record != NULL) {
            continue;
        }
        announce(run, &forecast);
        const double start = timer_now();
        const CairnJob job = run_job(run);
        if (!shares_failure(&job, &last, &result)) {
            result = (CairnJobResult){0};
            TRY(runner.carry_out(runner.context, &job, &result, error));
        }
        last = job;
        TRY(job_record(pool, &job, &result, &run->record, error));
        if (out != NULL) {
            TRY(results_append(&results, run->record, error));
        }
        const int level = level_of(run);
        forecast.waiting[level]--;
        forecast.finished[level]++;
        forecast.seconds[level] += timer_now() - start;
        forecast.done++;
    }
    return CAIRN_OK;
}
