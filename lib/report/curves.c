#include "report/curves.h"

#include "report/escape.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static double x_of(const Trend *trend, const Entry *entry) {
    if (trend->over_sizes) {
        const double size = trend->per_unknown ? entry->unknowns : entry_number(entry, trend->x);
        return size > 0 ? size : NAN;
    }
    const Trait *const trait = entry_trait(entry, trend->x);
    double x = 0;
    return trait != NULL && text_to_real(trait->value, &x) ? x : NAN;
}

static double y_of(const Trend *trend, const Entry *entry) {
    const double y = entry_number(entry, trend->y);
    if (!entry->solved || y <= 0) {
        return NAN;
    }
    return trend->per_unknown ? 1e6 * y / entry->unknowns : y;
}

Status trend_describe_problem(const Trend *trend, const Entry *entry, Text *text, Error *error) {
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
        curve->unknowns = fmax(curve->unknowns, entry->unknowns);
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
    TRY(trend_describe_problem(trend, curve->entry, &problem, error));
    TRY(describe_method(trend, curve->entry, &method, error));
    curve->problem = problem.chars;
    curve->line = (Series){.name = method.chars, .points = points, .count = count > 1 ? count : 0};
    return CAIRN_OK;
}

Status curves_gather(Pool *pool, const Trend *trend, Entries entries, Curve **curves, int *count,
                     Error *error) {
    SCRATCH_POOL(scratch);
    Groups groups = {.pool = &scratch};
    const bool is_of_spectra = is_field_of_spectra(trend->y);
    for (int i = 0; i < entries.count; i++) {
        const Entry *const entry = &entries.items[i];
        const bool has_failed = !entry->solved && strcmp(entry->status, "skipped") != 0;
        if (entry->is_spectrum == is_of_spectra && isfinite(x_of(trend, entry)) &&
            (has_failed || isfinite(y_of(trend, entry)))) {
            Text key = {.pool = &scratch};
            TRY(describe_method(trend, entry, &key, error));
            WRITE(&key, "\n");
            TRY(trend_describe_problem(trend, entry, &key, error));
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
