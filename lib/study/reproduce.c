#include "study/checked_study.h"

#include "study/file/values.h"
#include "study/published/verdicts.h"

#include <math.h>
#include <string.h>

static const Setting reproduce_settings[] = {
    {"list", SETTING_FLAG, offsetof(StudyOptions, list), "no", "only name the tables", NULL, 0, 0},
    {"full", SETTING_FLAG, offsetof(StudyOptions, full), "no",
     "every level that fits in memory, and not only the small ones", NULL, 0, 0},
    {0},
};

static const Setting summary_settings[] = {
    {"summary", SETTING_FLAG, 0, "no", "only the counts of each table, and not its figures", NULL,
     0, 0},
    {0},
};

/* The values of `agreement`, and the fields of a summary that count them. */
static const char *const agreement_words[AGREEMENT_KINDS] = {
    [AGREEMENT_REPRODUCED] = "reproduced",    [AGREEMENT_LOOSE] = "loose",
    [AGREEMENT_UNCHECKED] = "unchecked",      [AGREEMENT_MISSED] = "missed",
    [AGREEMENT_NOT_RUN] = "not_run",          [AGREEMENT_TREND_HELD] = "trend_held",
    [AGREEMENT_TREND_MISSED] = "trend_missed"};

Status cairn_reproduce_options(CairnOptions **options, Error *error) {
    static const OptionSection reproduce_section = {"Runs", reproduce_settings, NULL};
    static const OptionSection summary_section = {"Output", summary_settings, NULL};
    static const OptionSection *const sections[] = {&reproduce_section, &study_section,
                                                    &results_section, &summary_section, NULL};
    static const OptionSet set = {sections, NULL};
    return options_create(&set, options, error);
}

/* A record with the name of the table, and what one of its sections says about it. */
static Status table_record(Pool *pool, const char *path, const StudySection *section,
                           json_t **record, Error *error) {
    static const char *const texts[][2] = {
        {"title", "title"}, {"citation", "citation"}, {"stand-in", "stand_in"}, {"note", "note"}};
    const char *name = basename(path);
    const char *const end = strchr(name, '\0');
    const bool has_extension = end - name > 4 && strcmp(end - 4, ".ini") == 0;
    TRY(copy_trimmed(pool, name, has_extension ? end - 4 : end, &name, error));
    TRY(record_create(pool, record, error));
    TRY(RECORD_SET(*record, text_field("table", name)));
    for (int i = 0; i < COUNT_OF(texts); i++) {
        const char *text = NULL;
        TRY(section_text(pool, section, texts[i][0], &text, error));
        TRY(RECORD_SET(*record, text_field(texts[i][1], text)));
    }
    return CAIRN_OK;
}

static Status list_table(const char *path, CairnRecords *records, Error *error) {
    SCRATCH_POOL(scratch);
    StudyFile file;
    TRY(study_file_read(&scratch, path, &file, error));
    json_t *record = NULL;
    TRY(table_record(&scratch, path, &file.sections[0], &record, error));
    return records_append(records, record, error);
}

static Status append_verdict(const Study *study, int section, const Verdict *verdict,
                             CairnRecords *records, Error *error) {
    static const char *const words[] = {[VERDICT_OK] = "ok",
                                        [VERDICT_SHOWN] = "shown",
                                        [VERDICT_NOT_RUN] = "not_run",
                                        [VERDICT_MISS] = "miss"};
    SCRATCH_POOL(scratch);
    const Figures *const figures = &study->figures[section];
    const bool is_figure = verdict->published != NULL;
    double published = NAN;
    if (is_figure) {
        text_to_real(verdict->published, &published);
    }
    json_t *record = NULL;
    TRY(table_record(&scratch, study->file.path, &study->file.sections[section], &record, error));
    TRY(RECORD_SET(record, text_field("section", study->file.sections[section].name),
                   text_field("quantity", verdict->quantity), text_field("row", verdict->row),
                   text_field("column", verdict->column), real_field("published", published),
                   real_field("computed", verdict->computed), real_field("low", verdict->low),
                   real_field("high", verdict->high), text_field("verdict", words[verdict->kind]),
                   text_field("reason", verdict->reason),
                   text_field("published_text", verdict->published),
                   text_field("row_heading", figures->row_heading),
                   text_field("column_heading", figures->column_heading),
                   count_field("row_index", is_figure, verdict->row_index),
                   count_field("column_index", is_figure, verdict->column_index),
                   text_field("agreement", agreement_words[verdict_agreement(verdict)])));
    return records_append(records, record, error);
}

static Status judge_section(Pool *pool, const Study *study, int section, Verdicts *verdicts,
                            Error *error) {
    SCRATCH_POOL(scratch);
    CellRun *cell_runs = NULL;
    ALLOCATE(&scratch, cell_runs, study->count + 1);
    int count = 0;
    for (const CairnRun *run = study->runs; run != study->runs + study->count; run++) {
        if (run->section == section) {
            cell_runs[count++] = (CellRun){run->row, run->column, &run->point, run->record};
        }
    }
    return figures_judge(pool, &study->figures[section], cell_runs, count, verdicts, error);
}

static Status append_summary(const Study *study, const int counts[AGREEMENT_KINDS],
                             CairnRecords *records, Error *error) {
    SCRATCH_POOL(scratch);
    json_t *record = NULL;
    TRY(table_record(&scratch, study->file.path, &study->file.sections[0], &record, error));
    for (int i = 0; i < AGREEMENT_KINDS; i++) {
        TRY(RECORD_SET(record, integer_field(agreement_words[i], counts[i])));
    }
    return records_append(records, record, error);
}

static Status judge_table(const Study *study, bool only_counts, CairnRecords *records,
                          Error *error) {
    SCRATCH_POOL(scratch);
    int counts[AGREEMENT_KINDS] = {0};
    for (int section = 0; section < study->file.count; section++) {
        Verdicts verdicts;
        TRY(judge_section(&scratch, study, section, &verdicts, error));
        for (int i = 0; i < verdicts.count; i++) {
            counts[verdict_agreement(&verdicts.items[i])]++;
            if (!only_counts) {
                TRY(append_verdict(study, section, &verdicts.items[i], records, error));
            }
        }
    }
    return only_counts ? append_summary(study, counts, records, error) : CAIRN_OK;
}

static Status read_table(Pool *pool, const char *path, Study *study, Error *error) {
    study->quick_only = !study->settings.full;
    TRY(study_read(pool, path, study, error));
    for (int i = 0; i < study->count; i++) {
        const StudySection *const section = &study->file.sections[study->runs[i].section];
        REQUIRE(study->runs[i].row >= 0, CAIRN_ERROR_INPUT,
                "%s: [%s] has no 'row' of published figures; 'cairn sweep' runs a plain study",
                section->origin, section->name);
    }
    if (study->count == 0) {
        options_notify(study->options, CAIRN_EVENT_NOTE, "%s has no quick runs: it needs --full",
                       path);
    }
    return CAIRN_OK;
}

Status cairn_reproduce(const char *const *paths, int count, const CairnOptions *options,
                       CairnRunner runner, CairnRecords *records, Error *error) {
    SCRATCH_POOL(scratch);
    bool only_counts = false;
    TRY(options_read(&scratch, options, summary_settings, &only_counts, error));
    Study *studies = NULL;
    ALLOCATE(&scratch, studies, count + 1);
    for (int i = 0; i < count; i++) {
        TRY(study_start(&scratch, options, reproduce_settings, &studies[i], error));
        TRY(studies[i].settings.list ? list_table(paths[i], records, error)
                                     : read_table(&scratch, paths[i], &studies[i], error));
    }
    for (Study *study = studies; study < studies + count && !study->settings.list; study++) {
        TRY(study_work(&scratch, study, runner, error));
        TRY(judge_table(study, only_counts, records, error));
    }
    return CAIRN_OK;
}
