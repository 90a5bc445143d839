#include "tasks/explain/explain_page.h"

#include "core/output_file.h"
#include "report/escape.h"
#include "report/page_frame.h"
#include "report/pivot.h"
#include "tasks/explain/error_picture.h"

#include <string.h>

typedef struct {
    const char *field;
    const char *heading;
    bool is_text;
} Heading;

static Status write_cell(const CairnRecord *row, const Heading *heading, Text *html, Error *error) {
    const char *const text = cairn_record_text(row, heading->field);
    const double number = cairn_record_real(row, heading->field);
    if (text != NULL || isnan(number)) {
        return html_wrap(html, "<td>", text != NULL ? text : "", "</td>", error);
    }
    WRITE(html, "<td class=\"number\" data-value=\"%.9g\">", number);
    if (strcmp(heading->field, "factor") == 0) {
        WRITE(html, "%.3f <meter value=\"%.3f\" high=\"0.7\" optimum=\"0\"></meter>", number,
              number);
    } else {
        TRY(write_rounded(html, number, 3, error));
    }
    return text_append(html, error, "</td>");
}

static Status write_table(const CairnRecords *rows, const Heading *headings, Text *html,
                          Error *error) {
    WRITE(html, "<div class=\"table\"><table>\n<thead><tr>");
    for (const Heading *heading = headings; heading->field != NULL; heading++) {
        WRITE(html, "<th%s><button>%s</button></th>", heading->is_text ? "" : " class=\"number\"",
              heading->heading);
    }
    WRITE(html, "</tr></thead>\n<tbody>\n");
    for (int i = 0; i < cairn_records_count(rows); i++) {
        const CairnRecord *const row = cairn_records_at(rows, i);
        WRITE(html, "<tr%s>", cairn_record_flag(row, "at_fault") ? " class=\"failed\"" : "");
        for (const Heading *heading = headings; heading->field != NULL; heading++) {
            TRY(write_cell(row, heading, html, error));
        }
        WRITE(html, "</tr>\n");
    }
    return text_append(html, error, "</tbody></table></div>\n");
}

static Status write_causes(const CairnRecord *record, Text *html, Error *error) {
    const int count = cairn_record_length(record, "causes");
    WRITE(html, "<h2>Causes</h2>\n%s", count > 0 ? "<ul>\n" : "<p>None was found.</p>\n");
    for (int i = 0; i < count; i++) {
        TRY(html_wrap(html, "<li>", cairn_record_item_text(record, "causes", i), "</li>\n", error));
    }
    return text_append(html, error, "%s", count > 0 ? "</ul>\n" : "");
}

static Status write_levels(const CairnRecord *record, Text *html, Error *error) {
    static const Heading headings[] = {
        {"level", "level", false},      {"unknowns", "unknowns", false},
        {"nonzeros", "entries", false}, {"coarsening", "coarsening", true},
        {"ratio", "by", false},         {"solver", "solver", true},
        {"setup_s", "setup s", false},  {"visit_s", "visit s", false},
        {"factor", "factor", false},    {0}};
    const CairnRecords *const rows = cairn_record_rows(record, "level_table");
    if (rows == NULL) {
        return CAIRN_OK;
    }
    TRY(html_wrap(html, "<h2>Levels</h2>\n<p class=\"note\">",
                  cairn_record_text(record, "level_note"), "</p>\n", error));
    return write_table(rows, headings, html, error);
}

static Status write_advice(const CairnRecord *record, Text *html, Error *error) {
    static const Heading headings[] = {{"pc", "tried", true},
                                       {"outcome", "outcome", true},
                                       {"iterations", "iterations", false},
                                       {"total_s", "total s", false},
                                       {0}};
    TRY(html_wrap(html, "<h2>Advice</h2>\n<p>", cairn_record_text(record, "advice_note"), "</p>\n",
                  error));
    const CairnRecords *const rows = cairn_record_rows(record, "trials");
    return rows != NULL ? write_table(rows, headings, html, error) : CAIRN_OK;
}

Status explain_page_save(const CairnRecord *record, const ErrorPlace *place, const char *path,
                         Error *error) {
    SCRATCH_POOL(scratch);
    Text title = {.pool = &scratch};
    Text page = {.pool = &scratch};
    Text *const html = &page;
    WRITE(&title, "%s on %s", cairn_record_text(record, "requested"),
          cairn_record_text(record, "problem"));
    TRY(page_begin("Cairn explains", title.chars, html, error));
    TRY(html_wrap(html, "<p class=\"verdict\">", cairn_record_text(record, "summary"),
                  "</p>\n</header>\n<main>\n", error));
    TRY(write_causes(record, html, error));
    TRY(write_advice(record, html, error));
    TRY(write_levels(record, html, error));
    if (place != NULL) {
        TRY(html_wrap(html, "<h2>Where the slowest error lives</h2>\n<p>",
                      cairn_record_text(record, "slowest_error"), "</p>\n<div class=\"figures\">\n",
                      error));
        TRY(error_picture_as_html(place, html, error));
        WRITE(html, "</div>\n");
    }
    const char *const settings = cairn_record_text(record, "explained");
    TRY(html_wrap(html, "</main>\n<footer>", settings != NULL ? settings : "", "</footer>\n",
                  error));
    TRY(page_end(html, error));
    return output_file_save(path, page.chars, (size_t)page.length, error);
}
