/* A study that has been read and checked: what sweep, reproduce and bench share. */
#ifndef CAIRN_STUDY_CHECKED_STUDY_H
#define CAIRN_STUDY_CHECKED_STUDY_H

#include "run/records/record_options.h"
#include "study/published/figures.h"

#include <cairn/study.h>

/* The options of all three tasks. Each reads its own tables into it. */
typedef struct {
    const char *out;
    bool retry;
    TextList sections;
    TextList changes; /* each KEY=VALUE */
    const char *time_limit;
    const char *memory_limit;
    const char *shard;
    bool dry_run;
    bool list;
    bool full;
    const char *inputs;
    const char *suite;
    bool exhaustive;
} StudyOptions;

extern const OptionSection study_section;
extern const OptionSection results_section;

typedef enum { COMMAND_SOLVE, COMMAND_SPECTRUM, COMMAND_CONVERGE } RunCommand;

typedef struct Study Study;

struct CairnRun {
    const Study *study;
    int section;
    int row; /* of the section's figures, if it has any */
    int column;
    GridPoint point;
    const char *label;

    RunCommand command;
    int ranks;            /* 0 or 1 for a run in this process */
    const char *launcher; /* or NULL */
    bool is_bare;
    bool is_baseline;
    bool is_trial; /* it only reads the input, and looks up the names of regions and boundaries */
    double time_limit; /* 0 for none */
    double memory_limit;

    uint64_t id;
    uint64_t problem_id;
    uint64_t problem_key;
    uint64_t input_checksum;
    bool has_inputs;
    const char *missing_input; /* why a file cannot be read; only if the study tolerates that */

    int order[2];   /* the first appearance of its problem, and its own */
    json_t *record; /* once it is done */
};

struct Study {
    const CairnOptions *options; /* of the task */
    StudyOptions settings;
    bool quick_only;
    bool tolerates_missing_inputs;
    bool is_timed;     /* the times of its runs will be held against each other */
    bool repeats_runs; /* those that are short, unless they have a "repeat" */

    StudyFile file;
    Figures *figures; /* for each section */
    json_t *file_checksums;
    CairnRun *runs; /* those of one problem stand together */
    int count;
    Offset capacity;
};

/* Fills in the first group of fields but for the flags. `table` has the task's own options. */
Status study_start(Pool *pool, const CairnOptions *options, const Setting *table, Study *study,
                   Error *error);

/* Reads the file, and checks every run. The study must not move afterwards. */
Status study_read(Pool *pool, const char *path, Study *study, Error *error);

/* Fills in the rest of a run from its point, and checks all that needs no mesh. */
Status run_prepare(Pool *pool, CairnRun *run, Error *error);

/* The options of the run's command. Paths are as written, or lead from the working folder. */
Status run_build_options(Pool *pool, const CairnRun *run, bool resolve_paths,
                         CairnOptions **options, Error *error);

const char *run_command_name(const CairnRun *run);

/* The launcher and the count of ranks, as the first words of a command line. */
Status run_launcher_words(Pool *pool, const CairnRun *run, TextList *words, Error *error);

/* Carries out a run on several ranks, and appends its record. */
Status run_launch(const CairnRun *run, const CairnOptions *options, CairnRecords *records,
                  Error *error);

/* Puts the run's place in the study before the message, and returns the status. */
Status run_locate_error(const CairnRun *run, Error *error);

/* The index of the first run that had this key. `seen` is an object, empty at first. */
Status first_seen(json_t *seen, uint64_t key, int index, int *first, Error *error);

/* Refuses an input that cannot be read, and a region or boundary that its mesh lacks. */
Status study_try_inputs(Pool *pool, const Study *study, CairnRunner runner, Error *error);

/* The list ends with NULL. */
bool is_one_of(const char *key, const char *const *keys);

const char *option_of_key(const char *key);
bool key_is_option(const char *key);
bool key_shapes_mesh(const char *key);
bool key_names_inputs(const char *key);

/* The files that a line names, as paths from the working folder. */
Status study_resolve(Pool *pool, const Study *study, const StudyLine *line, TextList *paths,
                     Error *error);

/* The file that a line's method spec names, or NULL. It ends at a comma or with the value. */
const char *method_input(const StudyLine *line);

/* Fills in the hashes of a run, for which it reads its input files. */
Status run_identify(Pool *pool, CairnRun *run, Error *error);

/* Adds the fields that say which run this is and how to repeat it. */
Status run_describe(const CairnRun *run, json_t *record, Error *error);

/* A published table counts iterations, and a trial does not solve. */
static inline bool run_is_timed(const CairnRun *run) {
    return run->study->is_timed && run->command == COMMAND_SOLVE && run->row < 0 && !run->is_trial;
}

CairnJob run_job(const CairnRun *run);

/* The full record of a job, however it ended. The pool holds it. */
Status job_record(Pool *pool, const CairnJob *job, const CairnJobResult *result, json_t **record,
                  Error *error);

/* Gives the runs the records that the results file has for them, without changing it. */
Status study_recall(Pool *pool, Study *study, Error *error);

/* Does the runs that have no record yet, and appends each to the results file if there is one. */
Status study_work(Pool *pool, Study *study, CairnRunner runner, Error *error);

#endif
