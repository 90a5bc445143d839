#include <cairn/tasks.h>

#include "io/formats/matrix_market.h"
#include "run/run.h"

typedef struct {
    const char *matrix;
    const char *rhs;
} ExportOptions;

static const Setting export_settings[] = {
    {"out-matrix", SETTING_TEXT, offsetof(ExportOptions, matrix), NULL, "where to write A", "FILE",
     0, 0},
    {"out-rhs", SETTING_TEXT, offsetof(ExportOptions, rhs), NULL, "where to write b", "FILE", 0, 0},
    {0},
};

static Status read_paths(Pool *pool, const CairnOptions *options, ExportOptions *paths,
                         Error *error) {
    *paths = (ExportOptions){0};
    TRY(options_read(pool, options, export_settings, paths, error));
    REQUIRE(paths->matrix != NULL || paths->rhs != NULL, CAIRN_ERROR_INPUT,
            "export needs --out-matrix, --out-rhs or both");
    REQUIRE(paths->matrix == NULL || paths->rhs == NULL ||
                !name_same_file(paths->matrix, paths->rhs),
            CAIRN_ERROR_INPUT, "--out-matrix and --out-rhs name the same file");
    TRY(check_output_option(options, "out-matrix", error));
    return check_output_option(options, "out-rhs", error);
}

static Status check_export(const CairnOptions *options, Error *error) {
    SCRATCH_POOL(scratch);
    ExportOptions paths;
    TRY(problem_options_check(options, error));
    return read_paths(&scratch, options, &paths, error);
}

Status cairn_export_options(CairnOptions **options, Error *error) {
    static const OptionSection export_section = {"Output", export_settings, NULL};
    static const OptionSection *const sections[] = {PROBLEM_SECTIONS, &threads_section,
                                                    &export_section, NULL};
    static const OptionSet set = {sections, check_export};
    return options_create(&set, options, error);
}

Status cairn_export(const CairnProblem *problem, const CairnOptions *options, CairnRecords *records,
                    Error *error) {
    REQUIRE(problem->ranks.team == NULL, CAIRN_ERROR_INPUT,
            "a system is exported from one rank only");
    SCRATCH_POOL(scratch);
    ExportOptions paths;
    TRY(read_paths(&scratch, options, &paths, error));
    const System *const system = &problem->system;
    options_notify(options, CAIRN_EVENT_PROGRESS, "writing");
    if (paths.matrix != NULL) {
        TRY(matrix_market_write(paths.matrix, &system->matrix, error));
    }
    if (paths.rhs != NULL) {
        TRY(matrix_market_write_columns(paths.rhs, system->rhs, system->matrix.rows, 1, error));
    }
    json_t *record = NULL;
    TRY(problem_record(&scratch, problem, &record, error));
    TRY(RECORD_SET(record, flag_field("symmetric", system->symmetric),
                   real_field("assemble_s", problem->assemble_seconds),
                   text_field("out_matrix", paths.matrix), text_field("out_rhs", paths.rhs)));
    return records_append(records, record, error);
}
