/* From a study file to its list of runs. */
#include "study/checked_study.h"

#include "run/records/results.h"
#include "study/checksum.h"
#include "study/file/values.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define FIELD(name) offsetof(StudyOptions, name)

static const Setting study_settings[] = {
    {"section", SETTING_LIST, FIELD(sections), NULL, "only this section", "NAME", 0, 0},
    {"set", SETTING_LIST, FIELD(changes), NULL, "as if every section had this line", "KEY=VALUE", 0,
     0},
    {"time-limit", SETTING_TEXT, FIELD(time_limit), NULL,
     "for assembly, and again for each run, as 90s, 5m or 2h", "TIME", 0, 0},
    {"memory-limit", SETTING_TEXT, FIELD(memory_limit), NULL,
     "resident memory, as 500M or 4G, if not 90 % of what is available", "SIZE", 0, 0},
    {0},
};

static const Setting results_settings[] = {
    {"out", SETTING_TEXT, FIELD(out), NULL,
     "append each run to this file, and skip those that it has", "RESULTS.jsonl", 0, 0},
    {"retry", SETTING_FLAG, FIELD(retry), "no", "run again what it has as failed", NULL, 0, 0},
    {0},
};

static Status check_study_value(const char *name, const char *value, Error *error) {
    REQUIRE(strcmp(name, "set") != 0 || strchr(value, '=') != NULL, CAIRN_ERROR_INPUT,
            "'%s' is not KEY=VALUE", value);
    return CAIRN_OK;
}

const OptionSection study_section = {"Runs", study_settings, check_study_value};
const OptionSection results_section = {"Output", results_settings, NULL};

Status study_start(Pool *pool, const CairnOptions *options, const Setting *table, Study *study,
                   Error *error) {
    *study = (Study){.options = options};
    StudyOptions *const settings = &study->settings;
    TRY(options_read(pool, options, study_settings, settings, error));
    TRY(options_read(pool, options, results_settings, settings, error));
    REQUIRE(!settings->retry || settings->out != NULL, CAIRN_ERROR_INPUT, "--retry needs --out");
    return options_read(pool, options, table, settings, error);
}

/* What the command line lays over every section. */
static Status read_changes(Pool *pool, const StudyOptions *settings, StudySection *changes,
                           Error *error) {
    *changes = (StudySection){0};
    for (int i = 0; i < settings->changes.count; i++) {
        const char *const text = settings->changes.items[i];
        const char *const equals = strchr(text, '=');
        StudyLine line = {.origin = "--set"};
        TRY(copy_trimmed(pool, text, equals, &line.key, error));
        TRY(copy_trimmed(pool, equals + 1, strchr(text, '\0'), &line.value, error));
        TRY(section_add(pool, changes, line, error));
    }
    const StudyLine limits[] = {{"time-limit", settings->time_limit, "--time-limit"},
                                {"memory-limit", settings->memory_limit, "--memory-limit"}};
    for (int i = 0; i < COUNT_OF(limits); i++) {
        if (limits[i].value != NULL) {
            TRY(section_add(pool, changes, limits[i], error));
        }
    }
    return CAIRN_OK;
}

static bool list_has(TextList list, const char *name) {
    for (int i = 0; i < list.count; i++) {
        if (strcasecmp(list.items[i], name) == 0) {
            return true;
        }
    }
    return false;
}

static Status check_section_names(const Study *study, Error *error) {
    SCRATCH_POOL(scratch);
    TextList known = {0};
    for (int i = 0; i < study->file.count; i++) {
        TRY(text_list_add(&scratch, &known, study->file.sections[i].name, error));
    }
    const TextList wanted = study->settings.sections;
    for (int i = 0; i < wanted.count; i++) {
        if (!list_has(known, wanted.items[i])) {
            return text_fail_unknown("section", wanted.items[i], known, error);
        }
    }
    return CAIRN_OK;
}

/* `row` is -1 for a section without figures. */
static Status add_runs(Pool *pool, Study *study, int section, int row, Error *error) {
    const Figures *const figures = &study->figures[section];
    GridPoints grid;
    TRY(grid_expand(pool, row < 0 ? &study->file.sections[section] : &figures->rows[row].settings,
                    &grid, error));
    for (int i = 0; i < grid.count; i++) {
        CairnRun run = {.study = study, .section = section, .row = row, .point = grid.points[i]};
        run.column = figures_column(figures, &run.point);
        if (row >= 0 && figures_cell_is_empty(figures, row, run.column)) {
            continue;
        }
        if (study->quick_only && !condition_holds(&figures->quick, &run.point, NULL)) {
            continue;
        }
        REQUIRE(study->count < MOST_RUNS, CAIRN_ERROR_INPUT, "%s: a study has at most %d runs",
                study->file.path, MOST_RUNS);
        TRY(run_prepare(pool, &run, error));
        RESERVE(pool, study->runs, study->capacity, study->count + 1);
        study->runs[study->count++] = run;
    }
    return CAIRN_OK;
}

static int compare_order(const void *left, const void *right) {
    const int *const a = ((const CairnRun *)left)->order;
    const int *const b = ((const CairnRun *)right)->order;
    return a[0] != b[0] ? a[0] - b[0] : a[1] - b[1];
}

Status first_seen(json_t *seen, uint64_t key, int index, int *first, Error *error) {
    const ChecksumText name = checksum_format(key);
    if (json_object_get(seen, name.digits) == NULL) {
        TRY(RECORD_SET(seen, integer_field(name.digits, index)));
    }
    *first = (int)json_integer_value(json_object_get(seen, name.digits));
    return CAIRN_OK;
}

static Status check_own_output(const CairnRun *run, int index, json_t *seen, Error *error) {
    const Choice *const out = point_find(&run->point, "out");
    int first = index;
    if (out != NULL) {
        TRY(first_seen(seen, checksum_text(CHECKSUM_START, out->line.value), index, &first, error));
        REQUIRE(first == index, CAIRN_ERROR_INPUT,
                "%s: several runs would write '%s'; put a parameter in the name, or give --out to "
                "the sweep if you meant the results file",
                out->line.origin, out->line.value);
    }
    return CAIRN_OK;
}

static Status gather_by_problem(Study *study, Error *error) {
    SCRATCH_POOL(scratch);
    json_t *const seen = json_object();
    TRY(json_keep(&scratch, seen, error));
    for (int i = 0; i < study->count; i++) {
        CairnRun *const run = &study->runs[i];
        TRY(first_seen(seen, run->problem_key, i, &run->order[0], error));
        TRY(first_seen(seen, run->id, i, &run->order[1], error));
        const StudySection *const section = &study->file.sections[run->section];
        REQUIRE(run->order[1] == i, CAIRN_ERROR_INPUT, "%s: [%s] has the run '%s' twice",
                section->origin, section->name, run->label);
        TRY(check_own_output(run, i, seen, error));
    }
    if (study->count > 0) {
        qsort(study->runs, (size_t)study->count, sizeof *study->runs, compare_order);
    }
    return CAIRN_OK;
}

Status study_read(Pool *pool, const char *path, Study *study, Error *error) {
    StudyFile *const file = &study->file;
    TRY(study_file_read(pool, path, file, error));
    if (file->recoded) {
        options_notify(study->options, CAIRN_EVENT_NOTE,
                       "%s: lines that are not UTF-8 are read as Windows-1252", path);
    }
    TRY_AT(path, check_section_names(study, error));
    StudySection changes;
    TRY(read_changes(pool, &study->settings, &changes, error));
    for (int i = 0; i < file->count; i++) {
        TRY(section_merge(pool, &file->sections[i], &changes, &file->sections[i], error));
    }
    study->file_checksums = json_object();
    TRY(json_keep(pool, study->file_checksums, error));
    ALLOCATE_ZEROED(pool, study->figures, file->count);
    const TextList wanted = study->settings.sections;
    for (int i = 0; i < file->count; i++) {
        if (wanted.count > 0 && !list_has(wanted, file->sections[i].name)) {
            continue;
        }
        TRY(figures_read(pool, &file->sections[i], &study->figures[i], error));
        const int rows = study->figures[i].row_count;
        for (int row = rows > 0 ? 0 : -1; row < rows; row++) {
            TRY(add_runs(pool, study, i, row, error));
        }
    }
    TRY(check_parameters_used(file, error));
    return gather_by_problem(study, error);
}
