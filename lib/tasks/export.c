#include <cairn/tasks.h>

#include "fem/assembly/mass.h"
#include "io/formats/matrix_market.h"
#include "tasks/export_levels.h"

enum { OUT_MATRIX, OUT_RHS, OUT_MASS, OUT_FILES };

typedef struct {
    const char *files[OUT_FILES];
    const char *levels;
} ExportOptions;

#define FIELD(name) offsetof(ExportOptions, name)

static const Setting export_settings[] = {
    [OUT_MATRIX] = {"out-matrix", SETTING_TEXT, FIELD(files[OUT_MATRIX]), NULL, "where to write A",
                    "FILE", 0, 0},
    [OUT_RHS] = {"out-rhs", SETTING_TEXT, FIELD(files[OUT_RHS]), NULL, "where to write b", "FILE",
                 0, 0},
    [OUT_MASS] = {"out-mass", SETTING_TEXT, FIELD(files[OUT_MASS]), NULL,
                  "where to write the mass matrix, the integral of u v on the same unknowns",
                  "FILE", 0, 0},
    {"out-levels", SETTING_TEXT, FIELD(levels), NULL,
     "a folder for each level's A, P and aggregates under the method --pc", "DIR", 0, 0},
    {0},
};

static Status read_paths(Pool *pool, const CairnOptions *options, ExportOptions *paths,
                         Error *error) {
    *paths = (ExportOptions){0};
    TRY(options_read(pool, options, export_settings, paths, error));
    const char *const *const files = paths->files;
    bool has_output = paths->levels != NULL;
    for (int i = 0; i < OUT_FILES; i++) {
        has_output |= files[i] != NULL;
        for (int j = 0; j < i && files[i] != NULL; j++) {
            REQUIRE(files[j] == NULL || !name_same_file(files[j], files[i]), CAIRN_ERROR_INPUT,
                    "--%s and --%s name the same file", export_settings[j].name,
                    export_settings[i].name);
        }
        TRY(check_output_option(options, export_settings[i].name, error));
    }
    REQUIRE(has_output, CAIRN_ERROR_INPUT,
            "export needs --out-matrix, --out-rhs, --out-mass or --out-levels");
    return export_levels_check(options, error);
}

static Status check_export(const CairnOptions *options, Error *error) {
    SCRATCH_POOL(scratch);
    ExportOptions paths;
    TRY(problem_options_check(options, error));
    return read_paths(&scratch, options, &paths, error);
}

Status cairn_export_options(CairnOptions **options, Error *error) {
    static const OptionSection export_section = {"Output", export_settings, NULL};
    static const OptionSection *const sections[] = {PROBLEM_SECTIONS, &method_section,
                                                    &threads_section, &export_section, NULL};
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
    REQUIRE(paths.files[OUT_MASS] == NULL || system->space != NULL, CAIRN_ERROR_INPUT,
            "--out-mass needs a mesh, and this is a bare matrix");
    options_notify(options, CAIRN_EVENT_PROGRESS, "writing");
    if (paths.files[OUT_MATRIX] != NULL) {
        TRY(matrix_market_write(paths.files[OUT_MATRIX], &system->matrix, error));
    }
    if (paths.files[OUT_RHS] != NULL) {
        TRY(matrix_market_write_columns(paths.files[OUT_RHS], system->rhs, system->matrix.rows, 1,
                                        error));
    }
    if (paths.files[OUT_MASS] != NULL) {
        Csr mass;
        TRY(assemble_mass(&scratch, system->space, &mass, error));
        TRY(matrix_market_write(paths.files[OUT_MASS], &mass, error));
    }
    json_t *record = NULL;
    TRY(problem_record(&scratch, problem, &record, error));
    TRY(RECORD_SET(record, flag_field("symmetric", system->symmetric),
                   real_field("assemble_s", problem->assemble_seconds),
                   text_field("out_matrix", paths.files[OUT_MATRIX]),
                   text_field("out_rhs", paths.files[OUT_RHS]),
                   text_field("out_mass", paths.files[OUT_MASS])));
    TRY(export_levels(problem, options, record, error));
    return records_append(records, record, error);
}
