/* The tables of the page. */
#include "report/page.h"

#include "report/escape.h"

#include <math.h>
#include <string.h>

typedef enum { SHOW_COUNT, SHOW_ROUNDED, SHOW_RATIO, SHOW_SMALL, SHOW_MEGABYTES } Show;

typedef struct {
    const char *field;
    const char *heading;
    Show show;
} RunColumn;

static const RunColumn run_columns[] = {
    {"total_s", "total s", SHOW_ROUNDED},   {"setup_s", "setup s", SHOW_ROUNDED},
    {"solve_s", "solve s", SHOW_ROUNDED},   {"iterations", "iterations", SHOW_COUNT},
    {"residual", "residual", SHOW_SMALL},   {"unknowns", "unknowns", SHOW_COUNT},
    {"levels", "levels", SHOW_COUNT},       {"operator_complexity", "complexity", SHOW_ROUNDED},
    {"memory_bytes", "MB", SHOW_MEGABYTES}, {0},
};

/* In a table of their own, since no page is wide enough for all. */
static const RunColumn accuracy_columns[] = {
    {"condition", "condition", SHOW_ROUNDED},
    {"effective_condition", "effective", SHOW_ROUNDED},
    {"l2_error", "L2 error", SHOW_SMALL},
    {"h1_error", "H1 error", SHOW_SMALL},
    {0},
};

static Status open_table(Text *html, const char *id, Error *error) {
    return text_append(html, error, "<div class=\"table\"><table id=\"%s-table\">\n<thead><tr>",
                       id);
}

static Status write_heading(Text *html, const char *heading, bool is_number, Error *error) {
    return html_wrap(html, is_number ? "<th class=\"number\"><button>" : "<th><button>", heading,
                     "</button></th>", error);
}

/* A leading # marks the heading of a column of numbers. */
static Status write_headings(Text *html, const char *const *headings, Error *error) {
    for (; *headings != NULL; headings++) {
        const bool is_number = **headings == '#';
        TRY(write_heading(html, *headings + is_number, is_number, error));
    }
    return CAIRN_OK;
}

static const char open_body[] = "</tr></thead>\n<tbody>\n";
static const char close_table[] = "</tbody></table></div>\n";

/* A long spec may break after its commas, so that the table stays within the page. */
static Status write_breakable(Text *html, const char *text, Error *error) {
    SCRATCH_POOL(scratch);
    for (const char *comma = strchr(text, ','); comma != NULL; comma = strchr(comma + 1, ',')) {
        if (comma[1] != ' ') {
            char *piece = NULL;
            TRY(text_copy(&scratch, text, (size_t)(comma + 1 - text), &piece, error));
            TRY(html_wrap(html, "", piece, "<wbr>", error));
            text = comma + 1;
        }
    }
    return escape_html(html, text, error);
}

static Status write_text(Text *html, const char *style, const char *text, Error *error) {
    WRITE(html, *style != '\0' ? "<td class=\"%s\"><span>" : "<td>%s<span>", style);
    TRY(write_breakable(html, text != NULL ? text : "", error));
    return text_append(html, error, "</span></td>");
}

static Status write_number(Text *html, double number, Show show, Error *error) {
    if (!isfinite(number)) {
        return text_append(html, error, "<td></td>");
    }
    WRITE(html, "<td class=\"number\" data-value=\"%.9g\">", number);
    if (show == SHOW_RATIO) {
        WRITE(html, "%.*f×", number < 10 ? 2 : 0, number);
    } else if (show == SHOW_SMALL || number >= 1e9) {
        WRITE(html, "%.1e", number);
    } else {
        TRY(write_rounded(html, show == SHOW_MEGABYTES ? number / 1e6 : number, 3, error));
    }
    return text_append(html, error, "</td>");
}

static Status write_status(Text *html, const Entry *entry, Error *error) {
    const char *const style = strcmp(entry->status, "skipped") == 0 ? "skipped" : "failed";
    return write_text(html, entry->solved ? "" : style, entry->status, error);
}

/* The iterations and times of a spectrum must not pass for those of a solve. */
static Status write_method(Text *html, const Entry *entry, Error *error) {
    WRITE(html, "<td><span>");
    TRY(write_breakable(html, entry->method, error));
    return text_append(html, error, "%s</span></td>", entry->is_spectrum ? " (spectrum)" : "");
}

static Status write_winner(const Race *race, Text *html, Error *error) {
    const Entry *const first = race->ranked[0];
    const Entry *const second = race_runner_up(race);

    WRITE(html, "<tr>");
    TRY(write_text(html, "", first->problem, error));
    TRY(race->finishers > 0
            ? write_text(html, race_is_tied(race) ? "" : "winner", first->method, error)
            : write_text(html, "failed", "none finished", error));
    const double lead = second != NULL ? finishing_time(second) / finishing_time(first) : NAN;
    if (race_is_tied(race)) {
        WRITE(html, "<td class=\"number skipped\" data-value=\"%.9g\">tie, %.2f×</td>", lead, lead);
    } else {
        TRY(write_number(html, lead, SHOW_RATIO, error));
    }
    TRY(write_text(html, "", second != NULL ? second->method : NULL, error));
    TRY(write_number(html, finishing_time(first), SHOW_ROUNDED, error));
    TRY(write_number(html, first->unknowns, SHOW_COUNT, error));
    return text_append(html, error, "<td class=\"number\">%d of %d</td></tr>\n", race->finishers,
                       race->starters);
}

Status page_write_winners(Races races, Text *html, Error *error) {
    static const char *const headings[] = {"problem",  "winner",    "#lead",   "runner-up",
                                           "#total s", "#unknowns", "#solved", NULL};
    TRY(open_table(html, "winners", error));
    TRY(write_headings(html, headings, error));
    WRITE(html, "%s", open_body);
    for (int i = 0; i < races.count; i++) {
        if (races.items[i].starters > 1) {
            TRY(write_winner(&races.items[i], html, error));
        }
    }
    return text_append(html, error, "%s", close_table);
}

static bool is_filled(Races races, const char *field) {
    for (const Race *race = races.items; race < races.items + races.count; race++) {
        for (int i = 0; i < race->count; i++) {
            if (!isnan(entry_number(race->ranked[i], field))) {
                return true;
            }
        }
    }
    return false;
}

static bool fills_any(const Entry *entry, const RunColumn *columns) {
    while (columns->field != NULL && isnan(entry_number(entry, columns->field))) {
        columns++;
    }
    return columns->field != NULL;
}

typedef struct {
    const char *id;
    const RunColumn *columns;
    bool ranks; /* it has every run, with its status and relative time */
    bool names_problem;
    bool filled[COUNT_OF(run_columns)];
} RunTable;

static Status write_run(const RunTable *table, const Race *race, int place, Text *html,
                        Error *error) {
    const Entry *const entry = race->ranked[place];
    const char *const details = entry_text(entry, "command_line") != NULL
                                    ? entry_text(entry, "command_line")
                                    : entry_text(entry, "settings");
    WRITE(html, "<tr%s",
          place == 0 && race->finishers > 1 && !race_is_tied(race) ? " class=\"first\"" : "");
    TRY(html_wrap(html, " title=\"", details != NULL ? details : "", "\">", error));
    if (table->names_problem) {
        TRY(write_text(html, "", entry->problem, error));
    }
    TRY(write_method(html, entry, error));
    if (table->ranks) {
        TRY(write_status(html, entry, error));
        TRY(write_number(html, finishing_time(entry) / finishing_time(race->ranked[0]), SHOW_RATIO,
                         error));
    }
    for (const RunColumn *column = table->columns; column->field != NULL; column++) {
        if (table->filled[column - table->columns]) {
            TRY(write_number(html, entry_number(entry, column->field), column->show, error));
        }
    }
    return text_append(html, error, "</tr>\n");
}

static Status write_run_table(Races races, RunTable table, Text *html, Error *error) {
    SCRATCH_POOL(scratch);
    Text headings = {.pool = &scratch};
    for (int k = 0; table.columns[k].field != NULL; k++) {
        table.filled[k] = is_filled(races, table.columns[k].field);
        if (table.filled[k]) {
            TRY(write_heading(&headings, table.columns[k].heading, true, error));
        }
    }
    if (headings.length == 0 && !table.ranks) {
        return CAIRN_OK;
    }
    const char *const first[] = {"problem", "method", table.ranks ? "status" : NULL, "#relative",
                                 NULL};
    table.names_problem = races.count > 1;
    TRY(open_table(html, table.id, error));
    TRY(write_headings(html, first + !table.names_problem, error));
    WRITE(html, "%s%s", headings.length > 0 ? headings.chars : "", open_body);
    for (const Race *race = races.items; race < races.items + races.count; race++) {
        for (int place = 0; place < race->count; place++) {
            if (table.ranks || fills_any(race->ranked[place], table.columns)) {
                TRY(write_run(&table, race, place, html, error));
            }
        }
    }
    return text_append(html, error, "%s", close_table);
}

Status page_write_runs(Races races, Text *html, Error *error) {
    TRY(write_run_table(races, (RunTable){"runs", run_columns, .ranks = true}, html, error));
    return write_run_table(races, (RunTable){"accuracy", .columns = accuracy_columns}, html, error);
}

Status page_write_failures(Entries entries, Text *html, Error *error) {
    static const char *const headings[] = {"problem", "method", "status", "reason", NULL};
    TRY(open_table(html, "unsolved", error));
    TRY(write_headings(html, headings, error));
    WRITE(html, "%s", open_body);
    for (const Entry *entry = entries.items; entry < entries.items + entries.count; entry++) {
        if (!entry->solved) {
            WRITE(html, "<tr>");
            TRY(write_text(html, "", entry->problem, error));
            TRY(write_method(html, entry, error));
            TRY(write_status(html, entry, error));
            TRY(write_text(html, "reason", entry_text(entry, "reason"), error));
            WRITE(html, "</tr>\n");
        }
    }
    return text_append(html, error, "%s", close_table);
}

static Status write_pivot_cell(Cell cell, bool is_label, int digits, Text *html, Error *error) {
    double number = cell.number;
    const bool is_number = cell.text != NULL ? text_to_real(cell.text, &number) : !isnan(number);
    WRITE(html, "<td%s", is_label ? "" : " class=\"number\"");
    WRITE(html, is_number ? " data-value=\"%.17g\">" : ">", number);
    if (cell.text != NULL) {
        TRY(escape_html(html, cell.text, error));
    } else if (is_number) {
        TRY(write_rounded(html, number, digits, error));
    }
    return text_append(html, error, "</td>");
}

Status page_write_pivot(const Pivot *pivot, int digits, Text *html, Error *error) {
    TRY(open_table(html, "pivot", error));
    for (int column = 0; column < pivot->columns; column++) {
        TRY(write_heading(html, pivot->cells[column].text, column >= pivot->labels, error));
    }
    WRITE(html, "%s", open_body);
    for (int row = 1; row < pivot->rows; row++) {
        WRITE(html, "<tr>");
        for (int column = 0; column < pivot->columns; column++) {
            TRY(write_pivot_cell(pivot->cells[row * pivot->columns + column],
                                 column < pivot->labels, digits, html, error));
        }
        WRITE(html, "</tr>\n");
    }
    return text_append(html, error, "%s", close_table);
}
