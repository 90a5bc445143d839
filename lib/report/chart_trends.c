/* The charts of one field against another. */
#include "report/chart.h"

#include "report/curves.h"
#include "report/escape.h"

#include <math.h>
#include <string.h>

enum { MOST_NAMED_FAILURES = 4 };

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
    chart->x = (Axis){trend->x_label, trend->over_sizes || is_wide, low.x <= 0};
    chart->y = (Axis){trend->y_label, trend->is_error || high.y >= 16 * low.y, low.y <= 0};
}

static Axis *axis_of(Chart *chart, bool is_x) {
    return is_x ? &chart->x : &chart->y;
}

/* Whether some panel needs the quantity on a logarithmic axis, and all allow it. */
static bool is_logarithmic(const Gallery *gallery, bool is_x, const char *label) {
    bool is_needed = false;
    for (const Topic *topic = gallery->topics; topic < gallery->topics + gallery->count; topic++) {
        for (Chart *chart = topic->charts; chart < topic->charts + topic->count; chart++) {
            const Axis *const axis = axis_of(chart, is_x);
            if (chart->kind != CHART_LINES || strcmp(axis->label, label) != 0) {
                continue;
            }
            if (axis->reaches_zero) {
                return false;
            }
            is_needed |= axis->logarithmic;
        }
    }
    return is_needed;
}

/* Panels are compared by eye, so a quantity has one kind of axis in all of them. */
static void share_scales(const Gallery *gallery, bool is_x) {
    for (const Topic *topic = gallery->topics; topic < gallery->topics + gallery->count; topic++) {
        for (Chart *chart = topic->charts; chart < topic->charts + topic->count; chart++) {
            if (chart->kind == CHART_LINES) {
                Axis *const axis = axis_of(chart, is_x);
                axis->logarithmic = is_logarithmic(gallery, is_x, axis->label);
            }
        }
    }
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
        WRITE(note, "%d more %s not drawn.", left_out, left_out == 1 ? "curve is" : "curves are");
    }
    chart->note = note->chars;
    return CAIRN_OK;
}

/* Describes the traits of a curve's problem that all in its panel share, or the others. */
static Status describe_part(const Trend *trend, const Curve *curves, const Group *panel,
                            const Entry *entry, bool shared, Text *text, Error *error) {
    SCRATCH_POOL(scratch);
    Entry part = {0};
    ALLOCATE(&scratch, part.traits, entry->trait_count);
    for (const Trait *trait = entry->traits; trait < entry->traits + entry->trait_count; trait++) {
        bool is_shared = true;
        for (int i = 0; i < panel->count; i++) {
            const Trait *const other = entry_trait(curves[panel->members[i]].entry, trait->name);
            is_shared &= other != NULL && strcmp(other->value, trait->value) == 0;
        }
        if (is_shared == shared) {
            part.traits[part.trait_count++] = *trait;
        }
    }
    return trend_describe_problem(trend, &part, text, error);
}

/* The slope between the two finest meshes is the observed order. */
static Status write_order(const Trend *trend, const Curve *curve, Text *name, Error *error) {
    const Point *const finest = curve->line.points;
    const double order = log(finest[1].y / finest[0].y) / log(finest[1].x / finest[0].x);
    if (strcmp(trend->x, "h") == 0 && isfinite(order)) {
        WRITE(name, name->length > 0 ? " (order %.2f)" : "order %.2f", order);
    }
    return CAIRN_OK;
}

static Status fill_chart(Gallery *gallery, const Trend *trend, const Curve *curves,
                         const Group *panel, Chart *chart, Error *error) {
    bool is_mixed = false;
    const Curve *const first = &curves[panel->members[0]];
    for (int i = 0; i < panel->count; i++) {
        is_mixed |= strcmp(curves[panel->members[i]].problem, first->problem) != 0;
    }
    Text title = {.pool = gallery->pool};
    WRITE(&title, "%s", is_mixed ? first->line.name : "");
    TRY(describe_part(trend, curves, panel, first->entry, true, &title, error));
    *chart = (Chart){.kind = CHART_LINES, .title = title.chars};
    for (int i = 0; i < MIN(panel->count, MOST_LINES); i++) {
        const Curve *const curve = &curves[panel->members[i]];
        Text name = {.pool = gallery->pool};
        WRITE(&name, "%s", is_mixed ? "" : curve->line.name);
        TRY(describe_part(trend, curves, panel, curve->entry, false, &name, error));
        TRY(write_order(trend, curve, &name, error));
        Series line = curve->line;
        line.name = name.chars;
        TRY(chart_add_line(gallery, chart, is_mixed ? NULL : curve->entry, line, error));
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

/* If not all fit, the panels that compare several methods go first. */
static void drop_lone_curves(Groups *panels) {
    int kept = 0;
    for (int i = 0; i < panels->count; i++) {
        if (panels->items[i].count > 1) {
            panels->items[kept++] = panels->items[i];
        }
    }
    panels->count = kept > 0 ? kept : panels->count;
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
    TRY(curves_gather(gallery->pool, trend, entries, &curves, &count, error));
    Groups panels = {.pool = &scratch};
    /* With a single method, it is the problems that are compared. */
    bool is_mixed = count <= MOST_LINES;
    for (int i = 1; i < count; i++) {
        is_mixed &= strcmp(curves[i].line.name, curves[0].line.name) == 0;
    }
    for (int i = 0; i < count; i++) {
        TRY(groups_add(&panels, is_mixed ? "" : curves[i].problem, i, NULL, error));
    }
    drop_panels_without_values(curves, &panels);
    const int available = panels.count;
    if (available > gallery->most_charts) {
        drop_lone_curves(&panels);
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
    share_scales(gallery, true);
    share_scales(gallery, false);
    return CAIRN_OK;
}
