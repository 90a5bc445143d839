#include "study/checked_study.h"

#include <string.h>

static const Setting sweep_settings[] = {
    {"dry-run", SETTING_FLAG, offsetof(StudyOptions, dry_run), "no",
     "check the study and list its runs", NULL, 0, 0},
    {"shard", SETTING_TEXT, offsetof(StudyOptions, shard), "1/1",
     "only the I-th of N shares of the runs, counted from 1", "I/N", 0, 0},
    {0},
};

Status cairn_sweep_options(CairnOptions **options, Error *error) {
    static const OptionSection sweep_section = {"Runs", sweep_settings, NULL};
    static const OptionSection *const sections[] = {&sweep_section, &study_section,
                                                    &results_section, NULL};
    static const OptionSet set = {sections, NULL};
    return options_create(&set, options, error);
}

static Status read_shard(const char *text, int64_t *shard, int64_t *shards, Error *error) {
    SCRATCH_POOL(scratch);
    TextList numbers;
    TRY(text_split(&scratch, text, '/', &numbers, error));
    REQUIRE(numbers.count == 2 && text_to_integer(numbers.items[0], shard) &&
                text_to_integer(numbers.items[1], shards) && *shard >= 1 && *shard <= *shards,
            CAIRN_ERROR_INPUT, "--shard: '%s' is not I/N with I from 1 to N", text);
    return CAIRN_OK;
}

/* Deals out whole problems if there are enough, so that each is assembled once and its methods are
 * timed on one machine. */
static void keep_shard(Study *study, int64_t shard, int64_t shards) {
    int problems = 0;
    for (int i = 0; i < study->count; i++) {
        problems += study->runs[i].order[0] == study->runs[i].order[1];
    }
    int dealt = 0;
    int kept = 0;
    for (int i = 0; i < study->count; i++) {
        dealt += problems < shards || study->runs[i].order[0] == study->runs[i].order[1];
        if ((dealt - 1) % shards == shard - 1) {
            study->runs[kept++] = study->runs[i];
        }
    }
    study->count = kept;
}

static Status list_run(const CairnRun *run, CairnRecords *records, Error *error) {
    SCRATCH_POOL(scratch);
    json_t *record = NULL;
    TRY(record_create(&scratch, &record, error));
    TRY(run_describe(run, record, error));
    if (run->study->settings.out != NULL) {
        TRY(RECORD_SET(record, flag_field("done", run->record != NULL)));
    }
    return records_append(records, record, error);
}

Status cairn_sweep(const char *path, const CairnOptions *options, CairnRunner runner,
                   CairnRecords *records, Error *error) {
    SCRATCH_POOL(scratch);
    Study study;
    TRY(study_start(&scratch, options, sweep_settings, &study, error));
    study.is_timed = study.repeats_runs = true;
    int64_t shard = 0;
    int64_t shards = 0;
    TRY(read_shard(study.settings.shard, &shard, &shards, error));
    TRY(study_read(&scratch, path, &study, error));
    keep_shard(&study, shard, shards);
    if (study.count == 0) {
        options_notify(options, CAIRN_EVENT_NOTE, "there are no runs for this shard");
    }
    TRY(study_try_inputs(&scratch, &study, runner, error));
    const bool dry_run = study.settings.dry_run;
    TRY(dry_run ? study_recall(&scratch, &study, error)
                : study_work(&scratch, &study, runner, error));
    for (int i = 0; i < study.count; i++) {
        TRY(dry_run ? list_run(&study.runs[i], records, error)
                    : records_append(records, study.runs[i].record, error));
    }
    return CAIRN_OK;
}
