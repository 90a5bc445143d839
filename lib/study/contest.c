#include "study/contest.h"

#include "run/records/standings.h"
#include "study/checksum.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A baseline is stopped at this multiple of the best time so far, plus a margin for starting MPI.
 */
static const double stopping_factor = 1.5;
static const double stopping_margin_seconds = 1;

/* A family is the baselines that differ in the values of their keys only. A larger one than this is
 * searched, and the search moves on for a gain that is not just noise. */
enum { LARGEST_FULLY_SCREENED = 8 };
static const double clear_gain = 0.97;

Status contest_turn(const Contest *contest, const char *stage, Entrant *entrant,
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

double contest_seconds(const CairnRecord *record) {
    return record != NULL ? finishing_seconds(record_json(record)) : INFINITY;
}

static const char *spec_of(const Entrant *baseline) {
    return point_find(&baseline->run->point, "baseline")->line.value;
}

/* In how many keys two baselines of one family differ; -1 for those of two families. */
static int distance(const Entrant *one, const Entrant *other) {
    const char *a = spec_of(one);
    const char *b = spec_of(other);
    int differences = 0;
    while (*a != '\0' || *b != '\0') {
        if (strncmp(a, b, strcspn(a, "=") + 1) != 0) {
            return -1;
        }
        const size_t lengths[] = {strcspn(a, ","), strcspn(b, ",")};
        differences += lengths[0] != lengths[1] || strncmp(a, b, lengths[0]) != 0;
        a += lengths[0] + (a[lengths[0]] == ',');
        b += lengths[1] + (b[lengths[1]] == ',');
    }
    return differences;
}

/* Lowers the limit if the baseline is fast. */
static Status screen_one(const Contest *contest, Entrant *baseline, double *limit, Error *error) {
    TRY(contest_turn(contest, "screening", baseline, *limit, &baseline->first, error));
    if (cairn_record_solved(baseline->first)) {
        *limit = fmin(*limit, stopping_factor * baseline->wall_seconds + stopping_margin_seconds);
    }
    return CAIRN_OK;
}

/* Tries all that differ from the best so far in one key, until none is faster. Its limit is its
 * own: a search whose runs were all stopped would have nothing to go by. */
static Status search_family(const Contest *contest, Entrant *start, double *limit, Error *error) {
    double own_limit = INFINITY;
    TRY(screen_one(contest, start, &own_limit, error));
    const Entrant *best = start;
    for (int i = 0; i < contest->baseline_count; i++) {
        Entrant *const next = &contest->baselines[i];
        const int steps = distance(best, next);
        if (next->first != NULL || steps < 0 || (steps > 1 && cairn_record_solved(best->first))) {
            continue;
        }
        TRY(screen_one(contest, next, &own_limit, error));
        if (contest_seconds(next->first) < clear_gain * contest_seconds(best->first)) {
            best = next;
            i = -1;
        }
    }
    *limit = fmin(*limit, own_limit);
    return CAIRN_OK;
}

/* Equal for the contests whose baselines have the same work to do. */
static uint64_t work_key(const Contest *contest) {
    static const char *const ignored[] = {"pc", "baseline", "bare", NULL};
    const CairnRun *const run = contest->own.run;
    uint64_t key = run->problem_id;
    for (int i = 0; i < run->point.count; i++) {
        const StudyLine *const line = &run->point.choices[i].line;
        if (line->key[0] != '$' && !is_one_of(line->key, ignored)) {
            key += checksum_text(checksum_text(CHECKSUM_START, line->key), line->value);
        }
    }
    return key;
}

static Entrant *find_baseline(const Contest *contest, const char *spec) {
    for (int i = 0; i < contest->baseline_count; i++) {
        if (strcmp(spec_of(&contest->baselines[i]), spec) == 0) {
            return &contest->baselines[i];
        }
    }
    return NULL;
}

/* The baseline that did best in an earlier contest which had them all; or NULL. */
static Entrant *known_best(const Contest *contest, const Contest *earlier) {
    bool covers = earlier->own.first != NULL && work_key(earlier) == work_key(contest);
    for (int i = 0; covers && i < contest->baseline_count; i++) {
        covers = find_baseline(earlier, spec_of(&contest->baselines[i])) != NULL;
    }
    for (int i = 0; covers && i < earlier->baseline_count; i++) {
        Entrant *const same = find_baseline(contest, spec_of(&earlier->baselines[i]));
        if (same != NULL && isfinite(contest_seconds(earlier->baselines[i].first))) {
            return same;
        }
    }
    return NULL;
}

static Status screen_all(const Contest *contest, bool is_exhaustive, Error *error) {
    double limit = INFINITY;
    for (int i = 0; i < contest->baseline_count; i++) {
        Entrant *const baseline = &contest->baselines[i];
        int family = 0;
        bool is_its_first = true;
        for (int k = 0; k < contest->baseline_count; k++) {
            const bool is_kin = distance(baseline, &contest->baselines[k]) >= 0;
            family += is_kin;
            is_its_first &= !is_kin || k >= i;
        }
        if (is_exhaustive || family <= LARGEST_FULLY_SCREENED) {
            TRY(screen_one(contest, baseline, &limit, error));
        } else if (is_its_first) {
            TRY(search_family(contest, baseline, &limit, error));
        }
    }
    return CAIRN_OK;
}

static int compare_screening(const void *left, const void *right) {
    const CairnRecord *const a = ((const Entrant *)left)->first;
    const CairnRecord *const b = ((const Entrant *)right)->first;
    if (contest_seconds(a) != contest_seconds(b)) {
        return contest_seconds(a) < contest_seconds(b) ? -1 : 1;
    }
    return (a == NULL) - (b == NULL);
}

Status contest_screen(Contest *contest, const Contest *earlier, int earlier_count, Error *error) {
    const bool is_exhaustive = contest->own.run->study->settings.exhaustive;
    Entrant *best = NULL;
    for (int i = 0; i < earlier_count && best == NULL && !is_exhaustive; i++) {
        best = known_best(contest, &earlier[i]);
    }
    if (best != NULL) {
        TRY(screen_one(contest, best, &(double){INFINITY}, error));
    }
    /* It may need the mesh that this contest withholds. */
    if (best == NULL || !cairn_record_solved(best->first)) {
        TRY(screen_all(contest, is_exhaustive, error));
    }
    qsort(contest->baselines, (size_t)contest->baseline_count, sizeof(Entrant), compare_screening);
    return CAIRN_OK;
}
