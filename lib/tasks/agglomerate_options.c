#include "tasks/agglomerate_options.h"

#include "core/output_file.h"
#include "run/methods.h"
#include "run/options/thread_count.h"
#include "run/run.h"

#include <cairn/agglomerate.h>

#include <string.h>
#include <strings.h>

#define FIELD(name) offsetof(AgglomerateOptions, name)

static const Setting level_settings[] = {
    {"size", SETTING_REAL, FIELD(recipe.plan.size), "8",
     "the mean number of cells in an agglomerate", "N", 1, INDEX_MAX},
    {"labels", SETTING_LIST, FIELD(labels), NULL,
     "instead, your own agglomerates to measure: a line for each cell, a column for each level",
     "FILE", 0, 0},
    {"partitioner", SETTING_LIST, FIELD(partitioners), NULL,
     "compact unless given; several, or several --labels, are compared", MESH_PARTITIONER_NAMES, 0,
     0},
    {0},
};

static const Setting solver_settings[] = {
    {"pc", SETTING_TEXT, FIELD(pc), NULL,
     "the method that solves with each set of agglomerates: agglom-sa in a comparison, or none",
     "NAME[:KEY=VALUE,...]", 0, 0},
    {"threads", SETTING_INTEGER, FIELD(threads), "auto",
     "for the quality measures and the solver; the labels do not depend on it", "N", 1,
     MAX_THREADS},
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

static Status parse_partitioner(const char *name, Partitioner *partitioner, Error *error) {
    static const Setting choice = {.kind = SETTING_CHOICE, .values = MESH_PARTITIONER_NAMES};
    SCRATCH_POOL(scratch);
    return setting_parse(&scratch, &choice, name, partitioner, error);
}

Status agglomerate_solver_spec(const char *pc, const char *labels, Text *spec, Error *error) {
    return text_append(spec, error, "%s%clabels=[%s]", pc, strchr(pc, ':') != NULL ? ',' : ':',
                       labels);
}

static Status check_solver(const char *pc, Error *error) {
    SCRATCH_POOL(scratch);
    const Method *method = NULL;
    void *settings = NULL;
    Text spec = {.pool = &scratch};
    TRY(method_parse(&scratch, method_table, pc, &method, &settings, error));
    REQUIRE(strstr(pc, "labels=") == NULL, CAIRN_ERROR_INPUT, "give the labels with --labels");
    TRY(agglomerate_solver_spec(pc, "file", &spec, error));
    const Status status =
        method_parse(&scratch, method_table, spec.chars, &method, &settings, error);
    REQUIRE(status != CAIRN_ERROR_INPUT, CAIRN_ERROR_INPUT,
            "'%s' takes no agglomerates; agglom and agglom-sa do", pc);
    return status;
}

static Status check_value(const char *name, const char *value, Error *error) {
    REQUIRE(strcmp(name, "out") != 0 || agglomerate_output_kind(value) != OUTPUT_UNKNOWN,
            CAIRN_ERROR_INPUT, "'%s' does not end in .txt, .vtu or .svg", value);
    REQUIRE(strcmp(name, "out-mesh") != 0 || agglomerate_output_kind(value) == OUTPUT_VTU,
            CAIRN_ERROR_INPUT, "'%s' does not end in .vtu", value);
    if (strcmp(name, "pc") == 0 && strcmp(value, "none") != 0) {
        return check_solver(value, error);
    }
    if (strcmp(name, "partitioner") == 0) {
        Partitioner partitioner;
        return parse_partitioner(value, &partitioner, error);
    }
    return CAIRN_OK;
}

/* A partitioner that is named twice runs once. */
static Status add_partitioner(const char *name, AgglomerateOptions *values, Error *error) {
    Candidate added = {.name = name};
    TRY(parse_partitioner(name, &added.partitioner, error));
    for (int i = 0; i < values->candidate_count; i++) {
        const Candidate *const earlier = &values->candidates[i];
        if (earlier->labels == NULL && earlier->partitioner == added.partitioner) {
            return CAIRN_OK;
        }
    }
    values->candidates[values->candidate_count++] = added;
    return CAIRN_OK;
}

static Status list_candidates(Pool *pool, const CairnOptions *options, const char *target,
                              AgglomerateOptions *values, Error *error) {
    const TextList labels = values->labels;
    const TextList partitioners = values->partitioners;
    REQUIRE(target == NULL || labels.count == 0 || partitioners.count > 0, CAIRN_ERROR_INPUT,
            "--%s and --labels cannot be combined, unless a --partitioner is to be compared",
            target);
    /* One partitioner that has levels to add to one file is no rival of that file. */
    const bool extends = labels.count == 1 && partitioners.count == 1 && target == NULL &&
                         values->recipe.levels != NULL;
    values->count_from_labels = labels.count > 0 && target == NULL;
    Partitioner above_labels = PARTITIONER_COMPACT;
    if (extends) {
        TRY(parse_partitioner(partitioners.items[0], &above_labels, error));
    }
    ALLOCATE(pool, values->candidates, labels.count + partitioners.count + 1);
    const char *name = NULL;
    const char *value = NULL;
    for (int i = 0, files = 0; cairn_options_item(options, i, &name, &value); i++) {
        if (strcmp(name, "labels") == 0) {
            Text numbered = {.pool = pool};
            TRY(text_append(&numbered, error, "labels%d", files + 1));
            values->candidates[values->candidate_count++] =
                (Candidate){labels.items[files++], above_labels, numbered.chars};
        } else if (strcmp(name, "partitioner") == 0 && !extends) {
            TRY(add_partitioner(value, values, error));
        }
    }
    return values->candidate_count == 0 ? add_partitioner("compact", values, error) : CAIRN_OK;
}

static Status decide_solver(const CairnOptions *options, AgglomerateOptions *values, Error *error) {
    if (values->pc == NULL && values->candidate_count > 1) {
        values->pc = "agglom-sa";
    } else if (values->pc != NULL && strcmp(values->pc, "none") == 0) {
        values->pc = NULL;
    }
    const char *const unused = options_first_given(options, krylov_section.table);
    REQUIRE(values->pc != NULL || unused == NULL, CAIRN_ERROR_INPUT,
            "--%s needs a solver, such as --pc agglom-sa", unused);
    return CAIRN_OK;
}

static Status check_weights(const CairnOptions *options, const AgglomerateOptions *values,
                            Error *error) {
    const ProblemOptions *const equation = &values->equation;
    const bool is_presets = cairn_options_get(options, "kappa") == NULL &&
                            equation->kappa_file == NULL &&
                            cairn_options_get(options, "medium") == NULL;
    REQUIRE(!equation_has_kappa(equation) || is_presets || values->pc != NULL ||
                values->recipe.weights != WEIGHTS_NONE,
            CAIRN_ERROR_INPUT, "kappa has no effect with --weights none");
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

const char *agglomerate_source_given(const CairnOptions *options) {
    static const char *const sources[] = {"mesh", "box", "problem"};
    for (int i = 0; i < COUNT_OF(sources); i++) {
        if (cairn_options_get(options, sources[i]) != NULL) {
            return sources[i];
        }
    }
    return NULL;
}

static Status read_problem(Pool *pool, const CairnOptions *options, const char *mesh,
                           AgglomerateOptions *values, Error *error) {
    REQUIRE(cairn_options_get(options, "matrix") == NULL, CAIRN_ERROR_INPUT,
            "--matrix has no cells to agglomerate: use --mesh, --box or --problem");
    if (mesh == NULL) {
        return problem_options_read(pool, options, &values->source, &values->equation, error);
    }
    const char *const rival = agglomerate_source_given(options);
    REQUIRE(rival == NULL || strcmp(rival, "problem") == 0, CAIRN_ERROR_INPUT,
            "--%s cannot be combined with the file %s", rival, mesh);
    /* The path itself is not set as an option, which would take brackets off it. */
    CairnOptions *with_mesh = NULL;
    TRY(options_copy(pool, options, &with_mesh, error));
    TRY(cairn_options_set(with_mesh, "mesh", "given", error));
    TRY(problem_options_read(pool, with_mesh, &values->source, &values->equation, error));
    values->source.mesh = mesh;
    return CAIRN_OK;
}

Status agglomerate_options_read(Pool *pool, const CairnOptions *options, const char *mesh,
                                AgglomerateOptions *values, Error *error) {
    *values = (AgglomerateOptions){0};
    TRY(read_problem(pool, options, mesh, values, error));
    TRY(options_read(pool, options, solver_settings, values, error));
    TRY(options_read(pool, options, level_settings, values, error));
    TRY(options_read(pool, options, output_settings, values, error));
    const char *target = NULL;
    TRY(recipe_read(pool, options, "size", &values->equation, &values->recipe, &target, error));
    AgglomerationPlan *const plan = &values->recipe.plan;
    if (plan->factor == SETTING_AUTO && cairn_options_get(options, "size") != NULL) {
        plan->factor = MAX(2, plan->size);
    }
    TRY(threads_resolve(&values->threads, error));
    TRY(list_candidates(pool, options, target, values, error));
    TRY(decide_solver(options, values, error));
    TRY(check_weights(options, values, error));
    return check_outputs(options, values, error);
}

static Status check(const CairnOptions *options, Error *error) {
    SCRATCH_POOL(scratch);
    AgglomerateOptions values;
    const char *const mesh = agglomerate_source_given(options) == NULL ? "to come" : NULL;
    return agglomerate_options_read(&scratch, options, mesh, &values, error);
}

Status cairn_agglomerate_options(CairnOptions **options, Error *error) {
    static const OptionSection levels = {"Agglomerates", level_settings, check_value};
    static const OptionSection solver = {"Solver", solver_settings, check_value};
    static const OptionSection output = {"Output", output_settings, check_value};
    static const OptionSection *const sections[] = {&levels,
                                                    &recipe_level_section,
                                                    &recipe_partition_section,
                                                    &recipe_seed_section,
                                                    &output,
                                                    CELL_SECTIONS_WITH(&refine_section),
                                                    &solver,
                                                    &krylov_section,
                                                    NULL};
    static const OptionSet set = {sections, check};
    return options_create(&set, options, error);
}
