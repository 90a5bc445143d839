#include "tasks/report_task.h"

#include "core/output_file.h"
#include "report/drawing.h"
#include "report/entries.h"
#include "report/gallery.h"
#include "report/page.h"
#include "run/options/overwrite.h"
#include "run/records/record_fields.h"
#include "run/records/results.h"
#include "run/records/standings.h"

#include <cairn/report.h>

#include <string.h>
#include <strings.h>

typedef enum { REPORT_HTML, REPORT_MARKDOWN, REPORT_LATEX, REPORT_CSV } ReportFormat;

typedef struct {
    const char *out;
    int format; /* a ReportFormat, or SETTING_AUTO */
    const char *title;
    const char *folder;
    int most_charts;
    PivotRequest pivot;
    int digits;
} ReportOptions;

#define FIELD(name) offsetof(ReportOptions, name)

static const Setting output_settings[] = {
    {"out", SETTING_TEXT, FIELD(out), NULL, "where to write the report, if not to standard output",
     "FILE", 0, 0},
    {"format", SETTING_CHOICE, FIELD(format), "auto",
     "the page, or a pivot table; auto goes by the ending of --out, and is markdown without it",
     "html|markdown|latex|csv", 0, 0},
    {"title", SETTING_TEXT, FIELD(title), NULL, "of the page, if not that of the study", "TEXT", 0,
     0},
    {"figures", SETTING_TEXT, FIELD(folder), NULL,
     "keep each figure in this folder as SVG, PDF, data and gnuplot scripts", "DIR", 0, 0},
    {"max-figures", SETTING_INTEGER, FIELD(most_charts), "3", "the most figures of each kind", "N",
     0, 1000},
    {0},
};

static const Setting pivot_settings[] = {
    {"rows", SETTING_TEXT, FIELD(pivot.rows), "case",
     "fields, parameters or options, with commas between them; 'case' names the whole problem",
     "FIELDS", 0, 0},
    {"columns", SETTING_TEXT, FIELD(pivot.columns), "method",
     "likewise; 'method' is the spec as it was given", "FIELDS", 0, 0},
    {"value", SETTING_TEXT, FIELD(pivot.value), "iterations", "what the cells show", "FIELD", 0, 0},
    {"combine", SETTING_CHOICE, FIELD(pivot.combine), "median",
     "the rule for several records in one cell", "median|min|max|count", 0, 0},
    {"digits", SETTING_INTEGER, FIELD(digits), "3", "significant digits; CSV has them all", "N", 1,
     15},
    {0},
};

static Status format_from_ending(const char *path, int *format, Error *error) {
    static const struct {
        const char *ending;
        ReportFormat format;
    } endings[] = {{".html", REPORT_HTML},
                   {".htm", REPORT_HTML},
                   {".md", REPORT_MARKDOWN},
                   {".tex", REPORT_LATEX},
                   {".csv", REPORT_CSV}};
    const char *const dot = strrchr(path, '.');
    for (int i = 0; i < COUNT_OF(endings) && dot != NULL; i++) {
        if (strcasecmp(dot, endings[i].ending) == 0) {
            *format = endings[i].format;
            return CAIRN_OK;
        }
    }
    return FAIL(CAIRN_ERROR_INPUT,
                "--out: %s does not end in .html, .md, .tex or .csv; name a --format", path);
}

static Status read_options(Pool *pool, const CairnOptions *options, ReportOptions *report,
                           Error *error) {
    *report = (ReportOptions){0};
    TRY(options_read(pool, options, output_settings, report, error));
    TRY(options_read(pool, options, pivot_settings, report, error));
    if (report->format == SETTING_AUTO && report->out == NULL) {
        report->format = REPORT_MARKDOWN;
    } else if (report->format == SETTING_AUTO) {
        TRY(format_from_ending(report->out, &report->format, error));
    }
    REQUIRE(report->title == NULL || report->format == REPORT_HTML, CAIRN_ERROR_INPUT,
            "--title is for the page: add --out report.html");
    REQUIRE(report->folder == NULL || *report->folder != '\0', CAIRN_ERROR_INPUT,
            "--figures needs the name of a folder");
    return CAIRN_OK;
}

static Status check_report(const CairnOptions *options, Error *error) {
    SCRATCH_POOL(scratch);
    ReportOptions report;
    TRY(read_options(&scratch, options, &report, error));
    if (report.out != NULL && output_file_check(report.out, error) != CAIRN_OK) {
        return error_prefix(error, "--out");
    }
    return CAIRN_OK;
}

Status cairn_report_options(CairnOptions **options, Error *error) {
    static const OptionSection output_section = {"Output", output_settings, NULL};
    static const OptionSection pivot_section = {"Pivot table", pivot_settings, NULL};
    static const OptionSection *const sections[] = {&output_section, &pivot_section, NULL};
    static const OptionSet set = {sections, check_report};
    return options_create(&set, options, error);
}

static Status make_pivot(Pool *pool, Entries entries, const CairnOptions *options,
                         const ReportOptions *report, Pivot *pivot, Error *error) {
    TRY(pivot_create(pool, entries, &report->pivot, pivot, error));
    if (pivot->shared_cells > 0 && cairn_options_get(options, "combine") == NULL) {
        options_notify(options, CAIRN_EVENT_NOTE,
                       "%d of the cells hold the median of several records; add a field to --rows "
                       "or --columns, or choose a rule with --combine",
                       pivot->shared_cells);
    }
    return CAIRN_OK;
}

static Status compose(Entries entries, const CairnOptions *options, const ReportOptions *report,
                      bool has_pivot, Text *text, int *figures, Error *error) {
    SCRATCH_POOL(scratch);
    const bool is_page = report->format == REPORT_HTML;
    Pivot pivot = {0};
    if (has_pivot) {
        TRY(make_pivot(&scratch, entries, options, report, &pivot, error));
    }
    Races races;
    Gallery gallery;
    Drawing drawing;
    TRY(races_create(&scratch, entries, &races, error));
    TRY(gallery_create(&scratch, entries, races,
                       is_page || report->folder != NULL ? report->most_charts : 0, &gallery,
                       error));
    TRY(gallery_draw(&gallery, report->folder, &drawing, error));
    *figures = drawing.drawn;
    if (drawing.hint != NULL) {
        options_notify(options, CAIRN_EVENT_NOTE, "%s", drawing.hint);
    }
    switch (report->format) {
    case REPORT_MARKDOWN:
        return pivot_write_markdown(&pivot, report->digits, text, error);
    case REPORT_LATEX:
        return pivot_write_latex(&pivot, report->digits, text, error);
    case REPORT_CSV:
        return pivot_write_csv(&pivot, text, error);
    default:
        return page_write(&(Page){.title = report->title,
                                  .entries = entries,
                                  .races = races,
                                  .gallery = &gallery,
                                  .hint = drawing.hint,
                                  .pivot = has_pivot ? &pivot : NULL,
                                  .pivot_value = report->pivot.value,
                                  .digits = report->digits},
                          text, error);
    }
}

Status report_save_page(const CairnRecords *records, const CairnOptions *options, const char *path,
                        Error *error) {
    SCRATCH_POOL(scratch);
    Entries entries;
    Text page = {.pool = &scratch};
    int figures = 0;
    TRY(entries_create(&scratch, (const json_t *)records, &entries, error));
    TRY(compose(entries, options, &(ReportOptions){.format = REPORT_HTML, .most_charts = 1}, false,
                &page, &figures, error));
    return output_file_save(path, page.chars, (size_t)page.length, error);
}

/* Of the records of one run on the same input, that of the last file counts. */
static Status add_records(Pool *pool, const char *path, Groups *runs, json_t *all, Error *error) {
    Results results;
    TRY(results_read(pool, path, RECORD_FORMAT_VERSION, &results, error));
    const char *name = NULL;
    json_t *record = NULL;
    json_object_foreach(results.latest, name, record) {
        REQUIRE(is_record_of_run(record), CAIRN_ERROR_INPUT,
                "%s: a record has no 'status' or no 'pc'; reports are on the records of solve, "
                "compare, spectrum, converge and sweep",
                path);
        Text key = {.pool = pool};
        if (json_is_string(json_object_get(record, "run"))) {
            const char *const input = json_string_value(json_object_get(record, "input_checksum"));
            TRY(text_append(&key, error, "run %s %s", name, input != NULL ? input : ""));
        } else {
            TRY(text_append(&key, error, "%d", runs->count));
        }
        int place = 0;
        TRY(groups_add(runs, key.chars, 0, &place, error));
        const int failure = (size_t)place < json_array_size(all)
                                ? json_array_set(all, (size_t)place, record)
                                : json_array_append(all, record);
        REQUIRE(failure == 0, CAIRN_ERROR_MEMORY, "out of memory for a list of records");
    }
    return CAIRN_OK;
}

static Status read_entries(Pool *pool, const char *const *paths, int path_count, const char *out,
                           Entries *entries, Error *error) {
    json_t *const all = json_array();
    TRY(json_keep(pool, all, error));
    Groups runs = {.pool = pool};
    for (int i = 0; i < path_count; i++) {
        REQUIRE(!would_overwrite(out, paths[i]), CAIRN_ERROR_INPUT,
                "--out: %s would overwrite the results", out);
        TRY(add_records(pool, paths[i], &runs, all, error));
    }
    REQUIRE(runs.count > 0 || path_count != 1, CAIRN_ERROR_INPUT, "%s holds no records", paths[0]);
    return entries_create(pool, all, entries, error);
}

Status cairn_report(const char *const *paths, int path_count, const CairnOptions *options,
                    CairnRecords *records, Error *error) {
    SCRATCH_POOL(scratch);
    ReportOptions report;
    Entries entries;
    TRY(check_report(options, error));
    TRY(read_options(&scratch, options, &report, error));
    TRY(read_entries(&scratch, paths, path_count, report.out, &entries, error));
    const bool has_pivot =
        report.format != REPORT_HTML || options_first_given(options, pivot_settings) != NULL;
    Text text = {.pool = &scratch};
    int figures = 0;
    TRY(compose(entries, options, &report, has_pivot, &text, &figures, error));
    if (report.out != NULL) {
        TRY(output_file_save(report.out, text.chars, (size_t)text.length, error));
    }
    json_t *record = NULL;
    TRY(record_create(&scratch, &record, error));
    TRY(RECORD_SET(record, integer_field("runs", entries.count),
                   integer_field("unsolved", entries_unsolved(entries)),
                   integer_field("figures", figures), text_field("out", report.out),
                   text_field("text", report.out == NULL ? text.chars : NULL)));
    return records_append(records, record, error);
}

static Status rank_race(const Race *race, Error *error) {
    SCRATCH_POOL(scratch);
    json_t **ranked = NULL;
    ALLOCATE(&scratch, ranked, race->finishers);
    for (int i = 0; i < race->finishers; i++) {
        ranked[i] = race->ranked[i]->record;
        TRY(RECORD_SET(ranked[i], text_field("method", race->ranked[i]->method)));
    }
    return standings_record(ranked, race->finishers, error);
}

Status cairn_report_rank(CairnRecords *records, Error *error) {
    SCRATCH_POOL(scratch);
    for (int i = 0; i < cairn_records_count(records); i++) {
        REQUIRE(is_record_of_run(json_array_get(records_json(records), i)), CAIRN_ERROR_INPUT,
                "record %d has no 'status' or no 'pc', so it is not that of a run", i + 1);
    }
    Entries entries;
    Races races;
    TRY(entries_create(&scratch, records_json(records), &entries, error));
    TRY(races_create(&scratch, entries, &races, error));
    for (int i = 0; i < races.count; i++) {
        if (race_runner_up(&races.items[i]) != NULL) {
            TRY(rank_race(&races.items[i], error));
        }
    }
    return CAIRN_OK;
}
