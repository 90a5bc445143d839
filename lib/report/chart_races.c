/* The charts that set the methods on one problem side by side. */
#include "report/chart.h"

#include "report/escape.h"
#include "report/pivot.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *heading;
    const char *name;
    Chart blank;
    int most_series;
    bool (*has_figures)(const Entry *entry);

    Status (*add)(Gallery *gallery, const Entry *entry, Chart *chart, Error *error);
} RaceTopic;

static bool has_times(const Entry *entry) {
    return isfinite(finishing_time(entry)) && entry_number(entry, "setup_s") >= 0 &&
           entry_number(entry, "solve_s") >= 0;
}

static double history_length(const Entry *entry) {
    return (double)json_array_size(json_object_get(entry->record, "history")) - 1;
}

static bool has_history(const Entry *entry) {
    return history_length(entry) > 0;
}

static bool has_spectrum(const Entry *entry) {
    return entry->solved && entry_number(entry, "lambda_min") > 0 &&
           entry_number(entry, "lambda_max") > 0;
}

static Status add_row(Pool *pool, const Entry *entry, Point point, const char *remark, Chart *chart,
                      Error *error) {
    if (chart->series == NULL) {
        ALLOCATE(pool, chart->series, MOST_BARS);
    }
    Series *const row = &chart->series[chart->count++];
    *row = (Series){.name = entry->method, .remark = remark, .count = 1};
    ALLOCATE(pool, row->points, 1);
    row->points[0] = entry->solved ? point : (Point){NAN, NAN, entry->status};
    return CAIRN_OK;
}

static Status add_bar(Gallery *gallery, const Entry *entry, Chart *chart, Error *error) {
    const Point times = {entry_number(entry, "setup_s"), entry_number(entry, "solve_s"), NULL};
    Text remark = {.pool = gallery->pool};
    if (entry->solved) {
        TRY(write_rounded(&remark, finishing_time(entry), 3, error));
    }
    return add_row(gallery->pool, entry, times, remark.chars, chart, error);
}

static Status add_spectrum(Gallery *gallery, const Entry *entry, Chart *chart, Error *error) {
    const Point ends = {entry_number(entry, "lambda_min"), entry_number(entry, "lambda_max"), NULL};
    Text remark = {.pool = gallery->pool};
    WRITE(&remark, "%.3g", ends.y / ends.x);
    if (entry_number(entry, "effective_condition") > 0) {
        WRITE(&remark, " (%.3g)", entry_number(entry, "effective_condition"));
    }
    return add_row(gallery->pool, entry, ends, remark.chars, chart, error);
}

static Status add_history(Gallery *gallery, const Entry *entry, Chart *chart, Error *error) {
    const json_t *const history = json_object_get(entry->record, "history");
    Text name = {.pool = gallery->pool};
    WRITE(&name, entry->solved ? "%s%.0s" : "%s (%s)", entry->method, entry->status);
    Series line = {.name = name.chars};
    ALLOCATE(gallery->pool, line.points, json_array_size(history));
    for (size_t i = 0; i < json_array_size(history); i++) {
        const double residual = json_number_value(json_array_get(history, i));
        if (residual > 0) {
            line.points[line.count++] = (Point){(double)i, residual, NULL};
        }
    }
    return line.count > 0 ? chart_add_line(gallery, chart, entry, line, error) : CAIRN_OK;
}

static const RaceTopic race_topics[] = {
    {"Setup and solve time",
     "times",
     {.kind = CHART_BARS, .x = {.label = "seconds"}},
     MOST_BARS,
     has_times,
     add_bar},
    {"Residual histories",
     "residuals",
     {.kind = CHART_HISTORIES,
      .x = {.label = "iteration"},
      .y = {"relative residual", .logarithmic = true}},
     MOST_LINES,
     has_history,
     add_history},
    {"Spectra",
     "spectra",
     {.kind = CHART_SPECTRA,
      .x = {"eigenvalues of BA", .logarithmic = true},
      .note = "At the right: the condition number, and in brackets the effective one."},
     MOST_BARS,
     has_spectrum,
     add_spectrum},
};

/* Slow methods must not squeeze the others against the axis. It holds the whole history of the
 * quickest, and of the multilevel methods within five times as many iterations. */
static double last_iteration_shown(const Race *race) {
    double fewest = INFINITY;
    for (int i = 0; i < race->count; i++) {
        const double length = history_length(race->ranked[i]);
        fewest = length > 2 && race->ranked[i]->solved ? fmin(fewest, length) : fewest;
    }
    double last = 2 * fewest;
    for (int i = 0; i < race->count; i++) {
        const double length = history_length(race->ranked[i]);
        if (entry_number(race->ranked[i], "levels") != 1 && length <= 5 * fewest) {
            last = fmax(last, length);
        }
    }
    return last;
}

static Status write_note(const Chart *chart, int left_out, Text *note, Error *error) {
    const char *separator = "Cut off: ";
    for (int i = 0; chart->kind == CHART_HISTORIES && i < chart->count; i++) {
        const Series *const line = &chart->series[i];
        if (line->points[line->count - 1].x > chart->last_x) {
            WRITE(note, "%s%s (%g iterations)", separator, line->name,
                  line->points[line->count - 1].x);
            separator = "; ";
        }
    }
    if (note->length > 0) {
        WRITE(note, ". ");
    }
    if (left_out > 0) {
        WRITE(note, "%d more %s not drawn. ", left_out, left_out == 1 ? "run is" : "runs are");
    }
    return chart->note != NULL ? text_append(note, error, "%s", chart->note) : CAIRN_OK;
}

static Status fill_chart(Gallery *gallery, const RaceTopic *kind, const Race *race, Chart *chart,
                         Error *error) {
    *chart = kind->blank;
    chart->title = race->ranked[0]->problem;
    int left_out = 0;
    for (int i = 0; i < race->count; i++) {
        const Entry *const entry = race->ranked[i];
        const bool is_failed_row =
            !entry->solved && chart->kind == (entry->is_spectrum ? CHART_SPECTRA : CHART_BARS);
        if (!kind->has_figures(entry) && !is_failed_row) {
            continue;
        }
        if (chart->count < kind->most_series) {
            TRY(kind->add(gallery, entry, chart, error));
        } else {
            left_out++;
        }
    }
    chart->last_x = last_iteration_shown(race);
    Text note = {.pool = gallery->pool};
    TRY(write_note(chart, left_out, &note, error));
    chart->note = note.chars;
    return CAIRN_OK;
}

static bool supports(const Race *race, const RaceTopic *kind) {
    for (int i = 0; i < race->count; i++) {
        if (kind->has_figures(race->ranked[i])) {
            return true;
        }
    }
    return false;
}

static int compare_sizes(const void *left, const void *right) {
    const Race *const a = *(const Race *const *)left;
    const Race *const b = *(const Race *const *)right;
    const double difference = fmax(b->ranked[0]->unknowns, 0) - fmax(a->ranked[0]->unknowns, 0);
    return difference != 0 ? (difference > 0) - (difference < 0) : (a > b) - (a < b);
}

/* If not all fit, each problem is shown at its largest size only. */
static Status keep_largest(const Race **races, int *count, Error *error) {
    SCRATCH_POOL(scratch);
    Groups seen = {.pool = &scratch};
    qsort(races, *count, sizeof *races, compare_sizes);
    int kept = 0;
    for (int i = 0; i < *count; i++) {
        Text key = {.pool = &scratch};
        TRY(entry_describe(races[i]->ranked[0], ROLE_PROBLEM, NULL, &key, error));
        TRY(groups_add(&seen, key.chars, i, NULL, error));
        if (seen.count > kept) {
            races[kept++] = races[i];
        }
    }
    *count = kept;
    return CAIRN_OK;
}

static Status add_topic(Gallery *gallery, const RaceTopic *kind, Races races, Error *error) {
    SCRATCH_POOL(scratch);
    const Race **chosen = NULL;
    ALLOCATE(&scratch, chosen, races.count);
    int available = 0;
    for (int i = 0; i < races.count; i++) {
        const bool is_lone_bar = kind->blank.kind == CHART_BARS && races.items[i].starters == 1;
        if (supports(&races.items[i], kind) && (!is_lone_bar || races.count == 1)) {
            chosen[available++] = &races.items[i];
        }
    }
    int count = available;
    if (count > gallery->most_charts) {
        TRY(keep_largest(chosen, &count, error));
    }
    Topic *topic = NULL;
    TRY(gallery_add_topic(gallery, kind->heading, kind->name, count, &topic, error));
    if (topic == NULL) {
        return CAIRN_OK;
    }
    for (int i = 0; i < topic->count; i++) {
        TRY(fill_chart(gallery, kind, chosen[topic_choice(topic, i)], &topic->charts[i], error));
    }
    topic->available = available;
    return CAIRN_OK;
}

Status gallery_add_races(Gallery *gallery, Races races, Error *error) {
    for (int i = 0; i < COUNT_OF(race_topics); i++) {
        TRY(add_topic(gallery, &race_topics[i], races, error));
    }
    return CAIRN_OK;
}
