/* The charts of one field against another. A curve joins runs that differ in nothing else. */
#include "report/chart.h"

#include "report/escape.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* So few curves share one chart, even if they are for different problems. */
enum { MOST_MIXED_LINES = 6, MOST_NAMED_FAILURES = 6 };

typedef struct {
    const char *heading;
    const char *name;
    const char *x; /* a trait, or if `over_sizes` a field */
    const char *y;
    const char *x_label;
    const char *y_label;
    bool over_sizes;  /* all traits of size vary along a curve */
    bool per_unknown; /* y is shown in microseconds for each unknown */
    bool is_error;    /* y is the same for every method */
} Trend;

typedef struct {
    const Entry *entry;  /* the first */
    const char *problem; /* the traits that stay fixed */
    Series line;
    double unknowns; /* the most */
    bool has_value;  /* or else every run failed */
} Curve;

static double x_of(const Trend *trend, const Entry *entry) {
    if (trend->over_sizes) {
        return entry_number(entry, trend->x) > 0 ? entry_number(entry, trend->x) : NAN;
    }
    const Trait *const trait = entry_trait(entry, trend->x);
    double x = 0;
    return trait != NULL && text_to_real(trait->value, &x) ? x : NAN;
}

/* The iterations and times of `spectrum` are not those of a solve. */
static double y_of(const Trend *trend, const Entry *entry) {
    const bool is_spectrum = !isnan(entry_number(entry, "lambda_max"));
    const double y = entry_number(entry, trend->y);
    if (!entry->solved || y <= 0 || is_spectrum != (strstr(trend->y, "condition") != NULL)) {
        return NAN;
    }
    return trend->per_unknown ? 1e6 * y / entry_number(entry, "unknowns") : y;
}

static Status describe_problem(const Trend *trend, const Entry *entry, Text *text, Error *error) {
    return entry_describe(entry, trend->over_sizes ? ROLE_PROBLEM : ROLE_PROBLEM | ROLE_SIZE,
                          trend->x, text, error);
}

static Status describe_method(const Trend *trend, const Entry *entry, Text *text, Error *error) {
    const Trait *const x = entry_trait(entry, trend->x);
    if (trend->is_error || x == NULL || x->role != ROLE_METHOD) {
        return text_append(text, error, "%s", trend->is_error ? "" : entry->method);
    }
    WRITE(text, "%s", entry->spec);
    return entry_describe(entry, ROLE_METHOD, trend->x, text, error);
}

/* At one x, a run with a value goes before one without. */
static int compare_points(const void *left, const void *right) {
    const Point *const a = left;
    const Point *const b = right;
    return a->x != b->x ? (a->x > b->x) - (a->x < b->x)
                        : (a->failure != NULL) - (b->failure != NULL);
}

/* The line stays empty unless it has two points. */
static Status trace(Pool *pool, const Trend *trend, Entries entries, const Group *group,
                    Curve *curve, Error *error) {
    *curve = (Curve){.entry = &entries.items[group->members[0]]};
    Point *points = NULL;
    ALLOCATE(pool, points, group->count);
    for (int i = 0; i < group->count; i++) {
        const Entry *const entry = &entries.items[group->members[i]];
        points[i] =
            (Point){x_of(trend, entry), y_of(trend, entry), entry->solved ? NULL : entry->status};
        curve->has_value |= entry->solved;
        curve->unknowns = fmax(curve->unknowns, entry_number(entry, "unknowns"));
    }
    qsort(points, group->count, sizeof *points, compare_points);
    int count = 1;
    for (int i = 1; i < group->count; i++) {
        if (points[i].x != points[count - 1].x) {
            points[count++] = points[i];
        }
    }
    Text problem = {.pool = pool};
    Text method = {.pool = pool};
    TRY(describe_problem(trend, curve->entry, &problem, error));
    TRY(describe_method(trend, curve->entry, &method, error));
    curve->problem = problem.chars;
    curve->line = (Series){.name = method.chars, .points = points, .count = count > 1 ? count : 0};
    return CAIRN_OK;
}

static Status gather_curves(Pool *pool, const Trend *trend, Entries entries, Curve **curves,
                            int *count, Error *error) {
    SCRATCH_POOL(scratch);
    Groups groups = {.pool = &scratch};
    for (int i = 0; i < entries.count; i++) {
        const Entry *const entry = &entries.items[i];
        const bool has_failed = !entry->solved && strcmp(entry->status, "skipped") != 0;
        if (isfinite(x_of(trend, entry)) && (has_failed || isfinite(y_of(trend, entry)))) {
            Text key = {.pool = &scratch};
            TRY(describe_method(trend, entry, &key, error));
            WRITE(&key, "\n");
            TRY(describe_problem(trend, entry, &key, error));
            TRY(groups_add(&groups, key.chars, i, NULL, error));
        }
    }
    ALLOCATE(pool, *curves, groups.count);
    *count = 0;
    for (int i = 0; i < groups.count; i++) {
        TRY(trace(pool, trend, entries, &groups.items[i], &(*curves)[*count], error));
        *count += (*curves)[*count].line.count > 0;
    }
    return CAIRN_OK;
}

static void choose_scales(const Trend *trend, Chart *chart) {
    Point low = {INFINITY, INFINITY, NULL};
    Point high = {-INFINITY, -INFINITY, NULL};
    for (const Series *line = chart->series; line < chart->series + chart->count; line++) {
        for (const Point *point = line->points; point < line->points + line->count; point++) {
            low = (Point){fmin(low.x, point->x), fmin(low.y, point->y), NULL};
            high = (Point){fmax(high.x, point->x), fmax(high.y, point->y), NULL};
        }
    }
    const bool is_wide = low.x > 0 && high.x >= 16 * low.x;
    chart->x = (Axis){trend->x_label, trend->over_sizes || is_wide};
    chart->y = (Axis){trend->y_label, trend->is_error || high.y >= 16 * low.y};
}

static Status write_note(Chart *chart, int left_out, Text *note, Error *error) {
    int failures = 0;
    for (const Series *line = chart->series; line < chart->series + chart->count; line++) {
        for (const Point *point = line->points; point < line->points + line->count; point++) {
            if (point->failure != NULL && ++failures <= MOST_NAMED_FAILURES) {
                WRITE(note, "%s %s at %g (%s)", failures == 1 ? "Not solved:" : ";", line->name,
                      point->x, point->failure);
            }
        }
    }
    if (failures > MOST_NAMED_FAILURES) {
        WRITE(note, "; and %d more", failures - MOST_NAMED_FAILURES);
    }
    if (failures > 0) {
        WRITE(note, ". ");
    }
    if (left_out > 0) {
        WRITE(note, "%d more curves are not drawn.", left_out);
    }
    chart->note = note->chars;
    return CAIRN_OK;
}

/* The slope between the two finest meshes is the observed order. */
static Status name_line(const Trend *trend, const Curve *curve, bool is_mixed, Text *name,
                        Error *error) {
    const char *const method = curve->line.name;
    const char *const problem = is_mixed || *method == '\0' ? curve->problem : "";
    WRITE(name, "%s%s%s", method, *method != '\0' && *problem != '\0' ? ", " : "", problem);
    const Point *const finest = curve->line.points;
    const double order = log(finest[1].y / finest[0].y) / log(finest[1].x / finest[0].x);
    if (strcmp(trend->x, "h") == 0 && isfinite(order)) {
        WRITE(name, " (order %.2f)", order);
    }
    return CAIRN_OK;
}

static Status fill_chart(Gallery *gallery, const Trend *trend, const Curve *curves,
                         const Group *panel, Chart *chart, Error *error) {
    bool is_mixed = false;
    const char *const problem = curves[panel->members[0]].problem;
    for (int i = 0; i < panel->count; i++) {
        is_mixed |= strcmp(curves[panel->members[i]].problem, problem) != 0;
    }
    *chart = (Chart){.kind = CHART_LINES, .title = is_mixed ? "" : problem};
    for (int i = 0; i < MIN(panel->count, MOST_LINES); i++) {
        const Curve *const curve = &curves[panel->members[i]];
        Text name = {.pool = gallery->pool};
        TRY(name_line(trend, curve, is_mixed, &name, error));
        Series line = curve->line;
        line.name = name.chars;
        TRY(chart_add_line(gallery, chart, curve->entry, line, error));
    }
    choose_scales(trend, chart);
    Text note = {.pool = gallery->pool};
    return write_note(chart, panel->count - chart->count, &note, error);
}

/* Of panels that differ only in the size of their problem, the largest stands for all. */
static Status keep_largest(const Trend *trend, const Curve *curves, Groups *panels, Error *error) {
    SCRATCH_POOL(scratch);
    Groups seen = {.pool = &scratch};
    for (int i = 0; i < panels->count; i++) {
        const Group panel = panels->items[i];
        const Curve *const first = &curves[panel.members[0]];
        Text key = {.pool = &scratch};
        TRY(entry_describe(first->entry, ROLE_PROBLEM, trend->x, &key, error));
        int place = 0;
        TRY(groups_add(&seen, key.chars, i, &place, error));
        if (seen.items[place].count == 1 ||
            first->unknowns > curves[panels->items[place].members[0]].unknowns) {
            panels->items[place] = panel;
        }
    }
    panels->count = seen.count;
    return CAIRN_OK;
}

static void drop_panels_without_values(const Curve *curves, Groups *panels) {
    int kept = 0;
    for (int i = 0; i < panels->count; i++) {
        bool has_value = false;
        for (int k = 0; k < MIN(panels->items[i].count, MOST_LINES); k++) {
            has_value |= curves[panels->items[i].members[k]].has_value;
        }
        panels->items[kept] = panels->items[i];
        kept += has_value;
    }
    panels->count = kept;
}

static Status add_trend(Gallery *gallery, const Trend *trend, Entries entries, Error *error) {
    SCRATCH_POOL(scratch);
    Curve *curves = NULL;
    int count = 0;
    TRY(gather_curves(gallery->pool, trend, entries, &curves, &count, error));
    Groups panels = {.pool = &scratch};
    const bool is_mixed = count <= (trend->is_error ? MOST_LINES : MOST_MIXED_LINES);
    for (int i = 0; i < count; i++) {
        TRY(groups_add(&panels, is_mixed ? "" : curves[i].problem, i, NULL, error));
    }
    drop_panels_without_values(curves, &panels);
    const int available = panels.count;
    if (available > gallery->most_charts) {
        TRY(keep_largest(trend, curves, &panels, error));
    }
    Topic *topic = NULL;
    TRY(gallery_add_topic(gallery, trend->heading, trend->name, panels.count, &topic, error));
    if (topic == NULL) {
        return CAIRN_OK;
    }
    for (int i = 0; i < topic->count; i++) {
        TRY(fill_chart(gallery, trend, curves, &panels.items[topic_choice(topic, i)],
                       &topic->charts[i], error));
    }
    topic->available = available;
    return CAIRN_OK;
}

static Status add_against_trait(Gallery *gallery, const Trait *trait, Entries entries,
                                Error *error) {
    static const struct {
        const char *field;
        const char *heading;
        const char *label;
        int roles;
    } quantities[] = {
        {"iterations", "Iterations", "iterations", ROLE_METHOD | ROLE_SIZE | ROLE_PROBLEM},
        {"total_s", "Time", "setup + solve, seconds", ROLE_METHOD},
        {"condition", "Condition number", "condition number",
         ROLE_METHOD | ROLE_SIZE | ROLE_PROBLEM},
        {"effective_condition", "Effective condition number", "effective condition number",
         ROLE_PROBLEM},
    };
    const char *const x_label = strcmp(trait->name, "refine") == 0 ? "level" : trait->name;
    for (int i = 0; i < COUNT_OF(quantities); i++) {
        Text heading = {.pool = gallery->pool};
        Text name = {.pool = gallery->pool};
        WRITE(&heading, "%s against %s", quantities[i].heading, x_label);
        WRITE(&name, "%s-%s", quantities[i].field, x_label);
        const Trend trend = {heading.chars, name.chars,          trait->name, quantities[i].field,
                             x_label,       quantities[i].label, false,       false,
                             false};
        if ((quantities[i].roles & trait->role) != 0) {
            TRY(add_trend(gallery, &trend, entries, error));
        }
    }
    return CAIRN_OK;
}

Status gallery_add_trends(Gallery *gallery, Entries entries, Error *error) {
    static const Trend over_sizes[] = {
        {"Time per unknown against size", "time-per-unknown", "unknowns", "total_s", "unknowns",
         "microseconds per unknown", true, true, false},
        {"L2 error against h", "l2-error", "h", "l2_error", "h", "L2 error", true, false, true},
        {"H1 error against h", "h1-error", "h", "h1_error", "h", "H1 error", true, false, true},
    };
    SCRATCH_POOL(scratch);
    Groups names = {.pool = &scratch};
    for (const Entry *entry = entries.items; entry < entries.items + entries.count; entry++) {
        for (const Trait *trait = entry->traits; trait < entry->traits + entry->trait_count;
             trait++) {
            const int known = names.count;
            TRY(groups_add(&names, trait->name, 0, NULL, error));
            if (names.count > known && trait->varies && strcmp(trait->name, "set") != 0) {
                TRY(add_against_trait(gallery, trait, entries, error));
            }
        }
    }
    for (int i = 0; i < COUNT_OF(over_sizes); i++) {
        TRY(add_trend(gallery, &over_sizes[i], entries, error));
    }
    return CAIRN_OK;
}
