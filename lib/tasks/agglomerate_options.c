#include "tasks/agglomerate_options.h"

#include "core/output_file.h"
#include "run/options/thread_count.h"

#include <cairn/agglomerate.h>

#include <string.h>
#include <strings.h>

#define FIELD(name) offsetof(AgglomerateOptions, name)

static const Setting level_settings[] = {
    {"size", SETTING_REAL, FIELD(plan.size), "8", "the mean number of cells in an agglomerate", "N",
     1, INDEX_MAX},
    {"parts", SETTING_INTEGER, FIELD(plan.parts), NULL, "instead, the number of agglomerates", "N",
     1, INDEX_MAX},
    {"diameter", SETTING_REAL, FIELD(plan.diameter), NULL, "instead, their largest diameter", "X",
     1e-300, 1e300},
    {"labels", SETTING_TEXT, FIELD(labels), NULL,
     "instead, your own agglomerates to measure: a line for each cell, a column for each level",
     "FILE", 0, 0},
    {"levels", SETTING_TEXT, FIELD(levels), NULL, "nested levels, if more than one", "N|all", 0, 0},
    {"factor", SETTING_REAL, FIELD(plan.factor), "auto",
     "how many agglomerates join into one of the next level: the size, or else 4 in 2D and 8 in 3D",
     "X", 1.5, INDEX_MAX},
    {0},
};

static const Setting partition_settings[] = {
    {"mix-regions", SETTING_FLAG, FIELD(plan.mix_regions), "no",
     "lets an agglomerate hold cells of several regions", NULL, 0, 0},
    {"partitioner", SETTING_CHOICE, FIELD(plan.partition.partitioner), "fast",
     "METIS recursive bisection or k-way, or a blend with lighter splitters", PARTITIONER_NAMES, 0,
     0},
    {"weights", SETTING_CHOICE, FIELD(weights), "auto",
     "what makes a face costly to cut: its area, or like kappa on its two sides", WEIGHTS_NAMES, 0,
     0},
    {"kappa", SETTING_LIST, FIELD(equation.kappa), NULL, "a coefficient whose jumps attract cuts",
     "[REGION=]EXPR", 0, 0},
    {"kappa-file", SETTING_TEXT, FIELD(equation.kappa_file), NULL,
     "the same, a value for each cell", "FILE", 0, 0},
    {"seed", SETTING_INTEGER, FIELD(plan.partition.seed), "0",
     "the same seed gives the same labels", "N", 0, INDEX_MAX},
    {"threads", SETTING_INTEGER, FIELD(threads), "auto",
     "for the quality measures; the labels do not depend on it", "N", 1, MAX_THREADS},
    {0},
};

static const Setting output_settings[] = {
    {"out", SETTING_LIST, FIELD(out), NULL,
     "labels as .txt, the mesh with its labels as .vtu, or a picture as .svg", "FILE", 0, 0},
    {"out-mesh", SETTING_TEXT, FIELD(out_mesh), NULL,
     "the agglomerates themselves, as polygons or polyhedra", "FILE.vtu", 0, 0},
    {"out-level", SETTING_INTEGER, FIELD(out_level), "1",
     "the level of the picture and of --out-mesh; 1 is the finest", "N", 1,
     MAX_AGGLOMERATION_LEVELS},
    {"view", SETTING_CHOICE, FIELD(view), "cutaway", "what a picture of a 3D mesh shows",
     "cutaway|surface", 0, 0},
    {0},
};

OutputKind agglomerate_output_kind(const char *path) {
    static const char *const endings[] = {".txt", ".vtu", ".svg"};
    const char *const ending = strrchr(path, '.');
    for (int kind = 0; ending != NULL && kind < COUNT_OF(endings); kind++) {
        if (strcasecmp(ending, endings[kind]) == 0) {
            return (OutputKind)kind;
        }
    }
    return OUTPUT_UNKNOWN;
}

static Status parse_levels(const char *text, int *levels, Error *error) {
    int64_t count = MAX_AGGLOMERATION_LEVELS;
    REQUIRE(strcmp(text, "all") == 0 ||
                (text_to_integer(text, &count) && count >= 1 && count <= MAX_AGGLOMERATION_LEVELS),
            CAIRN_ERROR_INPUT, "'%s' is neither a whole number from 1 to %d nor 'all'", text,
            MAX_AGGLOMERATION_LEVELS);
    *levels = (int)count;
    return CAIRN_OK;
}

static Status check_value(const char *name, const char *value, Error *error) {
    REQUIRE(strcmp(name, "out") != 0 || agglomerate_output_kind(value) != OUTPUT_UNKNOWN,
            CAIRN_ERROR_INPUT, "'%s' does not end in .txt, .vtu or .svg", value);
    REQUIRE(strcmp(name, "out-mesh") != 0 || agglomerate_output_kind(value) == OUTPUT_VTU,
            CAIRN_ERROR_INPUT, "'%s' does not end in .vtu", value);
    int levels = 0;
    return strcmp(name, "levels") == 0 ? parse_levels(value, &levels, error) : CAIRN_OK;
}

static Status check_one_target(const CairnOptions *options, Error *error) {
    static const char *const targets[] = {"size", "parts", "diameter", "labels"};
    const char *given = NULL;
    for (int i = 0; i < COUNT_OF(targets); i++) {
        if (cairn_options_get(options, targets[i]) != NULL) {
            REQUIRE(given == NULL, CAIRN_ERROR_INPUT, "--%s and --%s cannot be combined", given,
                    targets[i]);
            given = targets[i];
        }
    }
    return CAIRN_OK;
}

static Status decide_weights(AgglomerateOptions *values, Error *error) {
    const bool has_kappa = values->equation.kappa.count > 0 || values->equation.kappa_file != NULL;
    if (values->weights == SETTING_AUTO) {
        values->weights = has_kappa ? WEIGHTS_KAPPA : WEIGHTS_NONE;
    }
    REQUIRE(has_kappa || !weights_use_kappa(values->weights), CAIRN_ERROR_INPUT,
            "--weights kappa and both need --kappa or --kappa-file");
    /* Naming the area adds it to a kappa that was given. */
    if (has_kappa && values->weights == WEIGHTS_AREA) {
        values->weights = WEIGHTS_BOTH;
    }
    REQUIRE(!has_kappa || values->weights != WEIGHTS_NONE, CAIRN_ERROR_INPUT,
            "kappa has no effect with --weights none");
    return CAIRN_OK;
}

static Status check_outputs(const CairnOptions *options, const AgglomerateOptions *values,
                            Error *error) {
    bool has_picture = false;
    for (int i = 0; i < values->out.count; i++) {
        const char *const path = values->out.items[i];
        has_picture |= agglomerate_output_kind(path) == OUTPUT_PICTURE;
        REQUIRE(values->out_mesh == NULL || strcmp(path, values->out_mesh) != 0, CAIRN_ERROR_INPUT,
                "--out and --out-mesh both name '%s'", path);
        TRY(output_file_check(path, error));
    }
    REQUIRE(has_picture || cairn_options_get(options, "view") == NULL, CAIRN_ERROR_INPUT,
            "--view needs --out FILE.svg");
    REQUIRE(has_picture || values->out_mesh != NULL ||
                cairn_options_get(options, "out-level") == NULL,
            CAIRN_ERROR_INPUT, "--out-level needs --out FILE.svg or --out-mesh");
    return values->out_mesh != NULL ? output_file_check(values->out_mesh, error) : CAIRN_OK;
}

Status agglomerate_options_read(Pool *pool, const CairnOptions *options, AgglomerateOptions *values,
                                Error *error) {
    *values = (AgglomerateOptions){.plan.levels = 1};
    TRY(options_read(pool, options, mesh_file_section.table, &values->source, error));
    TRY(options_read(pool, options, refine_section.table, &values->source, error));
    TRY(options_read(pool, options, problem_settings, &values->equation, error));
    values->equation.functions = options_functions(options);
    TRY(options_read(pool, options, level_settings, values, error));
    TRY(options_read(pool, options, partition_settings, values, error));
    TRY(options_read(pool, options, output_settings, values, error));
    if (values->levels != NULL) {
        TRY(parse_levels(values->levels, &values->plan.levels, error));
    }
    REQUIRE(values->levels != NULL || values->plan.factor == SETTING_AUTO, CAIRN_ERROR_INPUT,
            "--factor needs --levels");
    if (values->plan.factor == SETTING_AUTO && cairn_options_get(options, "size") != NULL) {
        values->plan.factor = MAX(2, values->plan.size);
    }
    TRY(threads_resolve(&values->threads, error));
    TRY(check_one_target(options, error));
    TRY(decide_weights(values, error));
    return check_outputs(options, values, error);
}

static Status check(const CairnOptions *options, Error *error) {
    SCRATCH_POOL(scratch);
    AgglomerateOptions values;
    return agglomerate_options_read(&scratch, options, &values, error);
}

Status cairn_agglomerate_options(CairnOptions **options, Error *error) {
    static const OptionSection levels = {"Agglomerates", level_settings, check_value};
    static const OptionSection partition = {"Partitioning", partition_settings,
                                            problem_check_option};
    static const OptionSection output = {"Output", output_settings, check_value};
    static const OptionSection *const sections[] = {&levels,         &partition, &mesh_file_section,
                                                    &refine_section, &output,    NULL};
    static const OptionSet set = {sections, check};
    return options_create(&set, options, error);
}
