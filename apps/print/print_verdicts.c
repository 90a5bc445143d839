#include "print/print_verdicts.h"

#include "print/print.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_COLUMNS = 64, CELL_SIZE = 96 };

/* Some neighbouring records. */
typedef struct {
    const CairnRecords *records;
    int first;
    int end;
} Span;

static const char *text_at(Span span, int index, const char *field) {
    const char *const text = cairn_record_text(cairn_records_at(span.records, index), field);
    return text != NULL ? text : "";
}

static double number_at(Span span, int index, const char *field) {
    return cairn_record_real(cairn_records_at(span.records, index), field);
}

/* The records from `first` on that agree in a field. */
static Span group_at(Span span, int first, const char *field) {
    int end = first;
    while (end < span.end && strcmp(text_at(span, end, field), text_at(span, first, field)) == 0) {
        end++;
    }
    return (Span){span.records, first, end};
}

#define FOR_EACH_GROUP(group, span, field)                                                         \
    for (Span group = group_at(span, (span).first, field); (group).first < (span).end;             \
         (group) = group_at(span, (group).end, field))

enum { REPRODUCED, LOOSE, UNCHECKED, MISSED, NOT_RUN, TREND_HELD, TREND_MISSED, KINDS };

/* A word is a value of `agreement`, and the field of a summary that counts it. */
static const struct {
    const char *word;
    const char *heading;
} kinds[KINDS] = {[REPRODUCED] = {"reproduced", "reproduced"},
                  [LOOSE] = {"loose", "loosely bounded"},
                  [UNCHECKED] = {"unchecked", "unchecked"},
                  [MISSED] = {"missed", "missed"},
                  [NOT_RUN] = {"not_run", "not run"},
                  [TREND_HELD] = {"trend_held", "trends held"},
                  [TREND_MISSED] = {"trend_missed", "trends missed"}};

static bool is_kind(Span span, int index, int kind) {
    return strcmp(text_at(span, index, "agreement"), kinds[kind].word) == 0;
}

static int count_of(Span span, int kind) {
    int count = 0;
    for (int i = span.first; i < span.end; i++) {
        count += is_kind(span, i, kind) +
                 (int)cairn_record_integer(cairn_records_at(span.records, i), kinds[kind].word);
    }
    return count;
}

static int checks_held(Span span) {
    return count_of(span, REPRODUCED) + count_of(span, LOOSE) + count_of(span, TREND_HELD);
}

static int checks_missed(Span span) {
    return count_of(span, MISSED) + count_of(span, TREND_MISSED);
}

bool verdicts_pass(const CairnRecords *records) {
    const Span all = {records, 0, cairn_records_count(records)};
    return checks_missed(all) == 0 &&
           (count_of(all, NOT_RUN) == 0 || checks_held(all) + count_of(all, UNCHECKED) > 0);
}

static const char *verdict_of(Span span) {
    return checks_missed(span) > 0         ? "MISS"
           : checks_held(span) > 0         ? "ok"
           : count_of(span, UNCHECKED) > 0 ? "not judged"
                                           : "not run";
}

static void print_tally(const char *name, Span span) {
    printf("%s: %s. %d of %d checks hold.\n", name, verdict_of(span), checks_held(span),
           checks_held(span) + checks_missed(span));
    printf("Figures: %d reproduced, %d loosely bounded (~), %d unchecked, %d missed (!)",
           count_of(span, REPRODUCED), count_of(span, LOOSE), count_of(span, UNCHECKED),
           count_of(span, MISSED));
    if (count_of(span, NOT_RUN) > 0) {
        printf(", %d not run", count_of(span, NOT_RUN));
    }
    puts(".");
    if (count_of(span, TREND_HELD) + count_of(span, TREND_MISSED) > 0) {
        printf("Trends: %d held, %d missed.\n", count_of(span, TREND_HELD),
               count_of(span, TREND_MISSED));
    }
}

static int max(int a, int b) {
    return a > b ? a : b;
}

/* The computed figure gets as many digits as the published one. */
static void format_cell(Span span, int index, char cell[CELL_SIZE]) {
    const char *const published = text_at(span, index, "published_text");
    const double computed = number_at(span, index, "computed");
    const char *const mark = is_kind(span, index, MISSED)  ? "!"
                             : is_kind(span, index, LOOSE) ? "~"
                                                           : " ";
    const char *const point = strchr(published, '.');
    const int decimals = point != NULL ? (int)strspn(point + 1, "0123456789") : 0;
    if (isnan(computed)) {
        snprintf(cell, CELL_SIZE, "%.30s / -%s", published, mark);
    } else if (strpbrk(published, "eE") != NULL || fabs(computed) >= 1e9) {
        snprintf(cell, CELL_SIZE, "%.30s / %.*e%s", published, max(decimals, 3), computed, mark);
    } else {
        const bool needs_decimal = decimals == 0 && computed != rint(computed);
        snprintf(cell, CELL_SIZE, "%.30s / %.*f%s", published, decimals + needs_decimal, computed,
                 mark);
    }
}

/* Up to MOST_COLUMNS columns of a grid, from `offset` on. */
typedef struct {
    int offset;
    int row_width;
    int widths[MOST_COLUMNS]; /* 0 for a column without figures */
    const char *names[MOST_COLUMNS];
} Layout;

static int place_of(Span grid, int index, const Layout *layout) {
    const int place = (int)number_at(grid, index, "column_index") - layout->offset;
    return place >= 0 && place < MOST_COLUMNS ? place : -1;
}

static void print_padded(const char *text, int before, int after) {
    printf("%*s%s%*s", max(0, before - printed_width(text)), "", text,
           max(0, after - printed_width(text)), "");
}

static void print_row(Span row, const Layout *layout) {
    print_padded(text_at(row, row.first, "row"), 0, layout->row_width);
    for (int place = 0; place < MOST_COLUMNS; place++) {
        char cell[CELL_SIZE] = "";
        for (int i = row.first; i < row.end; i++) {
            if (place_of(row, i, layout) == place) {
                format_cell(row, i, cell);
            }
        }
        print_padded(cell, layout->widths[place], 0);
    }
    printf(" %s\n", verdict_of(row));
}

/* Returns whether there are more columns. */
static bool print_columns(Span grid, int offset) {
    char corner[2 * CELL_SIZE];
    const char *const rows = text_at(grid, grid.first, "row_heading");
    const char *const columns = text_at(grid, grid.first, "column_heading");
    snprintf(corner, sizeof corner, "%s%s%s", rows, rows[0] && columns[0] ? " \\ " : "", columns);
    Layout layout = {.offset = offset, .row_width = printed_width(corner)};
    bool has_more = false;
    for (int i = grid.first; i < grid.end; i++) {
        const int place = place_of(grid, i, &layout);
        layout.row_width = max(layout.row_width, printed_width(text_at(grid, i, "row")));
        has_more |= number_at(grid, i, "column_index") >= offset + MOST_COLUMNS;
        if (place >= 0) {
            char cell[CELL_SIZE];
            format_cell(grid, i, cell);
            layout.names[place] = text_at(grid, i, "column");
            const int width = max(printed_width(cell), printed_width(layout.names[place]) + 1);
            layout.widths[place] = max(layout.widths[place], width + 2);
        }
    }
    print_padded(corner, 0, layout.row_width);
    int gap = 1;
    for (int place = 0; place < MOST_COLUMNS; place++) {
        if (layout.widths[place] > 0) {
            print_padded(layout.names[place], layout.widths[place] - gap, 0);
            gap = 0;
        }
    }
    putchar('\n');
    FOR_EACH_GROUP(row, grid, "row") {
        print_row(row, &layout);
    }
    return has_more;
}

/* A line for each miss, and one for each run of figures that are absent for the same reason. */
static void print_details(Span span) {
    FOR_EACH_GROUP(group, span, "reason") {
        const char *const reason = text_at(group, group.first, "reason");
        for (int i = group.first; i < (reason[0] != '\0' ? group.first + 1 : group.end); i++) {
            if (reason[0] == '\0' && strcmp(text_at(span, i, "verdict"), "miss") != 0) {
                continue;
            }
            printf("  at %s; %s", text_at(span, i, "row"), text_at(span, i, "column"));
            const double low = number_at(span, i, "low");
            const double high = number_at(span, i, "high");
            if (reason[0] != '\0') {
                printf("%s: %s\n", group.end > i + 1 ? " and others" : "", reason);
            } else {
                printf(": %.8g is not between %.8g and %.8g\n", number_at(span, i, "computed"),
                       isnan(low) ? -INFINITY : low, isnan(high) ? INFINITY : high);
            }
        }
    }
}

static void print_quantity(Span span) {
    const char *const section = text_at(span, span.first, "section");
    const char *const quantity = text_at(span, span.first, "quantity");
    if (text_at(span, span.first, "published_text")[0] == '\0') {
        printf("\n[%s] trend, %s: %s\n", section, quantity, verdict_of(span));
    } else {
        printf("\n[%s] %s, published / computed\n", section, quantity);
        for (int offset = 0; print_columns(span, offset); offset += MOST_COLUMNS) {
        }
    }
    print_details(span);
}

/* Prints each line of a text, once for all neighbouring sections that share it. */
static void print_remarks(Span table, const char *field, const char *heading) {
    FOR_EACH_GROUP(group, table, field) {
        for (const char *text = text_at(group, group.first, field); *text != '\0';) {
            char line[4 * CAIRN_MESSAGE_SIZE];
            const int length = (int)strcspn(text, "\n");
            snprintf(line, sizeof line, "%.*s", length, text);
            print_wrapped(line, printf("%s", heading));
            text += strlen(line) + (text[strlen(line)] == '\n');
        }
    }
}

static void print_published(Span table) {
    const char *const name = text_at(table, table.first, "table");
    print_wrapped(text_at(table, table.first, "title"), printf("== %s: ", name));
    print_remarks(table, "citation", "");
    print_remarks(table, "stand_in", "STAND-IN: ");
    FOR_EACH_GROUP(section, table, "section") {
        FOR_EACH_GROUP(quantity, section, "quantity") {
            print_quantity(quantity);
        }
    }
    putchar('\n');
    print_remarks(table, "note", "Note: ");
    print_tally(name, table);
}

static int width_of_names(Span all) {
    int width = 0;
    for (int i = 0; i < all.end; i++) {
        width = max(width, printed_width(text_at(all, i, "table")));
    }
    return width;
}

static void print_list(Span all) {
    const int width = width_of_names(all) + 2;
    for (int i = 0; i < all.end; i++) {
        print_padded(text_at(all, i, "table"), 0, width);
        printf("%s%s\n", text_at(all, i, "title"),
               text_at(all, i, "stand_in")[0] != '\0' ? " (stand-in)" : "");
    }
}

static void print_counts(const char *name, int width, Span span) {
    print_padded(name, 0, width);
    for (int kind = 0; kind < KINDS; kind++) {
        printf("  %*d", printed_width(kinds[kind].heading), count_of(span, kind));
    }
    putchar('\n');
}

static void print_summary(Span all) {
    const int width = max(width_of_names(all), printed_width("table"));
    print_padded("table", 0, width);
    for (int kind = 0; kind < KINDS; kind++) {
        printf("  %s", kinds[kind].heading);
    }
    putchar('\n');
    FOR_EACH_GROUP(table, all, "table") {
        print_counts(text_at(all, table.first, "table"), width, table);
    }
    putchar('\n');
    print_tally("All tables", all);
}

void print_verdicts(const CairnRecords *records) {
    const Span all = {records, 0, cairn_records_count(records)};
    if (!isnan(number_at(all, 0, kinds[REPRODUCED].word))) {
        print_summary(all);
    } else if (text_at(all, 0, "verdict")[0] == '\0') {
        print_list(all);
    } else {
        const bool are_several = group_at(all, 0, "table").end < all.end;
        FOR_EACH_GROUP(table, all, "table") {
            print_published(table);
            printf("%s", are_several ? "\n" : "");
        }
        if (are_several) {
            print_summary(all);
        }
    }
}
