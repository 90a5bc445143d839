#include "study/published/verdicts.h"

#include <math.h>
#include <string.h>

/* One quantity of one cell. */
typedef struct {
    const GridPoint *point; /* of one of its runs, or NULL if it has none */
    double value;
    VerdictKind kind; /* VERDICT_OK if it has a value */
    const char *reason;
} Computed;

static double quantity_of(const json_t *record, const char *quantity) {
    const bool is_complement = strncmp(quantity, "1-", 2) == 0;
    const json_t *const field = json_object_get(record, quantity + (is_complement ? 2 : 0));
    const double value = json_is_number(field) ? json_number_value(field) : NAN;
    return is_complement ? 1 - value : value;
}

static bool field_is(const json_t *record, const char *field, const char *text) {
    const char *const value = json_string_value(json_object_get(record, field));
    return value != NULL && strcmp(value, text) == 0;
}

static Computed compute(const CellRun *run, const char *quantity) {
    const json_t *const record = run->record;
    const char *const reason = json_string_value(json_object_get(record, "reason"));
    if (field_is(record, "failure", "time_limit") || field_is(record, "failure", "memory_limit")) {
        return (Computed){run->point, NAN, VERDICT_NOT_RUN, reason};
    }
    if (!field_is(record, "status", "converged") && !field_is(record, "status", "limited")) {
        return (Computed){run->point, NAN, VERDICT_MISS, reason};
    }
    const double value = quantity_of(record, quantity);
    return isfinite(value)
               ? (Computed){run->point, value, VERDICT_OK, NULL}
               : (Computed){run->point, NAN, VERDICT_MISS, "the run does not give this quantity"};
}

/* A cell holds the maximum over its runs, or the worst of their failures. */
static Status compute_cells(Pool *pool, const Figures *figures, int quantity, const CellRun *runs,
                            int run_count, Computed **cells, Error *error) {
    const int columns = figures->column_names.count;
    ALLOCATE_ZEROED(pool, *cells, (Offset)figures->row_count * columns);
    for (int i = 0; i < run_count; i++) {
        const Computed next = compute(&runs[i], figures->quantities.items[quantity]);
        Computed *const cell = &(*cells)[runs[i].row * columns + runs[i].column];
        if (cell->point == NULL || next.kind > cell->kind || next.value > cell->value) {
            *cell = next;
        }
    }
    return CAIRN_OK;
}

static Status add_verdict(Pool *pool, Verdicts *verdicts, Verdict verdict, Error *error) {
    RESERVE(pool, verdicts->items, verdicts->capacity, verdicts->count + 1);
    verdicts->items[verdicts->count++] = verdict;
    return CAIRN_OK;
}

/* The slack keeps rounding from excluding an end, as 0.8 times 15. */
static bool lies_within(double value, double low, double high) {
    const double slack = 1e-14 * fabs(value);
    return value >= low - slack && value <= high + slack;
}

/* NaN where the table has no figure. */
static double figure_value(const char *text) {
    double value = 0;
    return text != NULL && text_to_real(text, &value) ? value : NAN;
}

static Verdict judge_figure(const Figures *figures, int row, int column, int quantity,
                            const Computed *cell) {
    Verdict verdict = {.quantity = figures->quantities.items[quantity],
                       .row = figures->rows[row].name,
                       .column = figures->column_names.items[column],
                       .row_index = row,
                       .column_index = column,
                       .published = figures_at(figures, row, column, quantity),
                       .computed = cell->value,
                       .low = -INFINITY,
                       .high = INFINITY,
                       .kind = cell->kind,
                       .reason = cell->reason};
    const double published = figure_value(verdict.published);
    for (int i = 0; i < figures->tolerance_count; i++) {
        const Tolerance *const tolerance = &figures->tolerances[i];
        if (tolerance->quantity == quantity &&
            condition_holds(&tolerance->condition, cell->point, verdict.published)) {
            bounds_interval(&tolerance->bounds, published, &verdict.low, &verdict.high);
        }
    }
    if (cell->kind == VERDICT_OK) {
        verdict.kind = isinf(verdict.low) && isinf(verdict.high)             ? VERDICT_SHOWN
                       : lies_within(cell->value, verdict.low, verdict.high) ? VERDICT_OK
                                                                             : VERDICT_MISS;
    }
    return verdict;
}

/* What a trend's bounds accept. Without a published ratio, that is anything. */
static void ratio_interval(const Figures *figures, const Trend *trend, int from, int to,
                           double *low, double *high) {
    const int columns = figures->column_names.count;
    const double published =
        figure_value(figures_at(figures, to / columns, to % columns, trend->quantity)) /
        figure_value(figures_at(figures, from / columns, from % columns, trend->quantity));
    *low = -INFINITY;
    *high = INFINITY;
    if (isfinite(published)) {
        bounds_interval(&trend->bounds, published, low, high);
    }
}

/* Judges the step between two cells of a row or column, given by their places in the grid. */
static Status judge_step(Pool *pool, const Figures *figures, const Trend *trend,
                         const Computed *cells, int from, int to, Verdicts *verdicts,
                         Error *error) {
    const int columns = figures->column_names.count;
    const char *const rows[] = {figures->rows[from / columns].name,
                                figures->rows[to / columns].name};
    const char *const names[] = {figures->column_names.items[from % columns],
                                 figures->column_names.items[to % columns]};
    const char *const *const ends = trend->is_down ? rows : names;
    Text span = {.pool = pool};
    TRY(text_append(&span, error, "%s to %s", ends[0], ends[1]));
    const double ratio = cells[to].value / cells[from].value;
    double low = 0;
    double high = 0;
    ratio_interval(figures, trend, from, to, &low, &high);
    const bool has_shape = trend->is_stepwise ? lies_within(ratio, trend->low, trend->high)
                                              : ratio > trend->low && ratio < trend->high;
    const Verdict verdict = {.quantity = trend->text,
                             .row = trend->is_down ? span.chars : rows[0],
                             .column = trend->is_down ? names[0] : span.chars,
                             .row_index = -1,
                             .column_index = -1,
                             .computed = ratio,
                             .low = fmax(trend->low, low),
                             .high = fmin(trend->high, high),
                             .kind = has_shape && lies_within(ratio, low, high) ? VERDICT_OK
                                                                                : VERDICT_MISS};
    return add_verdict(pool, verdicts, verdict, error);
}

static Status judge_trend(Pool *pool, const Figures *figures, const Trend *trend,
                          const Computed *cells, Verdicts *verdicts, Error *error) {
    const int columns = figures->column_names.count;
    for (int line = 0; line < (trend->is_down ? columns : figures->row_count); line++) {
        int first = -1;
        int last = -1;
        for (int i = 0; i < (trend->is_down ? figures->row_count : columns); i++) {
            const int at = trend->is_down ? i * columns + line : line * columns + i;
            const char *const published =
                figures_at(figures, at / columns, at % columns, trend->quantity);
            if (cells[at].point == NULL || cells[at].kind != VERDICT_OK ||
                !condition_holds(&trend->condition, cells[at].point, published)) {
                continue;
            }
            if (trend->is_stepwise && last >= 0) {
                TRY(judge_step(pool, figures, trend, cells, last, at, verdicts, error));
            }
            first = first < 0 ? at : first;
            last = at;
        }
        if (!trend->is_stepwise && first != last) {
            TRY(judge_step(pool, figures, trend, cells, first, last, verdicts, error));
        }
    }
    return CAIRN_OK;
}

Status figures_judge(Pool *pool, const Figures *figures, const CellRun *runs, int run_count,
                     Verdicts *verdicts, Error *error) {
    SCRATCH_POOL(scratch);
    *verdicts = (Verdicts){0};
    const int columns = figures->column_names.count;
    Computed *cells = NULL;
    for (int quantity = 0; quantity < figures->quantities.count; quantity++) {
        TRY(compute_cells(&scratch, figures, quantity, runs, run_count, &cells, error));
        for (int at = 0; at < figures->row_count * columns; at++) {
            const int row = at / columns;
            const int column = at % columns;
            if (cells[at].point != NULL && figures_at(figures, row, column, quantity) != NULL) {
                TRY(add_verdict(pool, verdicts,
                                judge_figure(figures, row, column, quantity, &cells[at]), error));
            }
        }
    }
    for (int i = 0; i < figures->trend_count; i++) {
        const Trend *const trend = &figures->trends[i];
        TRY(compute_cells(&scratch, figures, trend->quantity, runs, run_count, &cells, error));
        TRY(judge_trend(pool, figures, trend, cells, verdicts, error));
    }
    return CAIRN_OK;
}

/* The same for every table, so that no tolerance can widen it. A count may differ by one, since
 * any change moves a residual that ends near the stopping tolerance across it. */
static bool is_close(const Verdict *verdict) {
    const double published = figure_value(verdict->published);
    const bool is_count = strcmp(verdict->quantity, "iterations") == 0;
    const double distance = fmax(0.05 * fabs(published), is_count ? 1 : 0);
    return lies_within(verdict->computed, published - distance, published + distance);
}

Agreement verdict_agreement(const Verdict *verdict) {
    if (verdict->published == NULL) {
        return verdict->kind == VERDICT_OK ? AGREEMENT_TREND_HELD : AGREEMENT_TREND_MISSED;
    }
    if (verdict->kind == VERDICT_OK) {
        const bool has_two_sides = isfinite(verdict->low) && isfinite(verdict->high);
        return has_two_sides && is_close(verdict) ? AGREEMENT_REPRODUCED : AGREEMENT_LOOSE;
    }
    return verdict->kind == VERDICT_SHOWN     ? AGREEMENT_UNCHECKED
           : verdict->kind == VERDICT_NOT_RUN ? AGREEMENT_NOT_RUN
                                              : AGREEMENT_MISSED;
}
