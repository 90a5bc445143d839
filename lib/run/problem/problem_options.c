#include "run/problem/problem_options.h"

#include "core/expression.h"
#include "linalg/kernels/kernel.h"
#include "run/problem/agglomerated.h"
#include "run/problem/presets.h"

#include <math.h>
#include <string.h>

#define FIELD(name) offsetof(SourceOptions, name)

static const Setting source_settings[] = {
    {"problem", SETTING_TEXT, FIELD(problem), NULL,
     "a preset of the other options: square, cube, dg-cube, dg-fichera, interface-cubic, "
     "interface-circle, interface-heart, interface-dipole, or the name of a --medium",
     "NAME", 0, 0},
    {"mesh", SETTING_TEXT, FIELD(mesh), NULL, "a mesh file; the format comes from its content",
     "FILE", 0, 0},
    {"box", SETTING_TEXT, FIELD(box), NULL,
     "a structured mesh, with the boundaries xmin, xmax, ymin...", "NX,NY[,NZ]", 0, 0},
    {"extent", SETTING_TEXT, FIELD(extent), NULL, "the bounds of the box, if not 0 and 1",
     "X0,X1,Y0,Y1[,Z0,Z1]", 0, 0},
    {"matrix", SETTING_TEXT, FIELD(matrix), NULL,
     "a bare system, as a Matrix Market or PETSc binary file", "FILE", 0, 0},
    {"rhs", SETTING_TEXT, FIELD(rhs), NULL,
     "its right-hand side, if not ones; several columns share one setup", "FILE", 0, 0},
    {"block-size", SETTING_INTEGER, FIELD(block_size), "auto",
     "how many interleaved unknowns the matrix has for each node", "N", 1, MAX_BLOCK_SIZE},
    {"coordinates", SETTING_TEXT, FIELD(coordinates), NULL,
     "a row for each node of the matrix, which gives the rigid-body modes", "FILE", 0, 0},
    {"near-null", SETTING_TEXT, FIELD(near_null), NULL,
     "columns that the coarse spaces of the matrix must hold", "FILE", 0, 0},
    {0},
};

static const Setting mesh_file_settings[] = {
    {"region-array", SETTING_TEXT, FIELD(region_array), NULL,
     "the cell array of a VTK or XDMF file that holds the regions, if not a usual one", "NAME", 0,
     0},
    {"merge-points", SETTING_FLAG, FIELD(merge_points), "no",
     "joins the points of a mesh that coincide up to rounding", NULL, 0, 0},
    {"remove", SETTING_LIST, FIELD(removals), NULL,
     "takes the cells of a region out; the new boundary, 'removed', has no flux", "REGION", 0, 0},
    {0},
};

static const Setting refine_settings[] = {
    {"refine", SETTING_INTEGER, FIELD(refine), "0",
     "uniform refinements; they are the geometric levels", "L", 0, MOST_REFINEMENTS},
    {0},
};

static const Setting refinement_settings[] = {
    {"refinement", SETTING_CHOICE, FIELD(refinement), "red",
     "how simplices are refined; the DG presets bisect, and nested keeps the vertex numbers",
     "red|bisection|nested-bisection", 0, 0},
    {0},
};

/* Reads 2 or 3 groups of numbers, one group for each axis. */
static Status parse_axes(const char *text, int per_axis, double numbers[6], int *dim,
                         Error *error) {
    SCRATCH_POOL(scratch);
    TextList pieces;
    TRY(text_split(&scratch, text, ',', &pieces, error));
    REQUIRE(pieces.count == 2 * per_axis || pieces.count == 3 * per_axis, CAIRN_ERROR_INPUT,
            "'%s' is not %d or %d numbers with commas between them", text, 2 * per_axis,
            3 * per_axis);
    for (int i = 0; i < pieces.count; i++) {
        REQUIRE(text_to_real(pieces.items[i], &numbers[i]), CAIRN_ERROR_INPUT,
                "'%s' is not a number", pieces.items[i]);
    }
    *dim = pieces.count / per_axis;
    return CAIRN_OK;
}

Status parse_box(const char *text, Grid *grid, int *dim, Error *error) {
    double counts[6] = {1, 1, 1};
    TRY(parse_axes(text, 1, counts, dim, error));
    for (int axis = 0; axis < 3; axis++) {
        REQUIRE(counts[axis] >= 1 && counts[axis] <= INDEX_MAX &&
                    counts[axis] == rint(counts[axis]),
                CAIRN_ERROR_INPUT, "the counts in '%s' must be whole numbers from 1 to %d", text,
                INDEX_MAX);
        grid->cells[axis] = (Index)counts[axis];
    }
    return CAIRN_OK;
}

Status parse_extent(const char *text, Grid *grid, int *dim, Error *error) {
    double bounds[6];
    TRY(parse_axes(text, 2, bounds, dim, error));
    for (int axis = 0; axis < *dim; axis++) {
        grid->lower[axis] = bounds[2 * axis];
        grid->upper[axis] = bounds[2 * axis + 1];
        REQUIRE(grid->lower[axis] < grid->upper[axis], CAIRN_ERROR_INPUT,
                "in '%s' the lower bound of %c is not below the upper one", text, "xyz"[axis]);
    }
    return CAIRN_OK;
}

static Status check_source_value(const char *name, const char *value, Error *error) {
    if (strcmp(name, "problem") == 0) {
        const Preset *preset = NULL;
        return preset_find(value, &preset, error);
    }
    Grid grid;
    int dim = 0;
    if (strcmp(name, "box") == 0) {
        return parse_box(value, &grid, &dim, error);
    }
    return strcmp(name, "extent") == 0 ? parse_extent(value, &grid, &dim, error) : CAIRN_OK;
}

const OptionSection source_section = {"Mesh or matrix", source_settings, check_source_value};
const OptionSection mesh_file_section = {"Mesh or matrix", mesh_file_settings, NULL};
const OptionSection refine_section = {"Mesh or matrix", refine_settings, NULL};
const OptionSection refinement_section = {"Mesh or matrix", refinement_settings, NULL};
const OptionSection equation_section = {"Equation and discretisation", problem_settings,
                                        problem_check_option};

const char *source_option_name(const SourceOptions *source) {
    return source->matrix != NULL    ? "matrix"
           : source->mesh != NULL    ? "mesh"
           : source->box != NULL     ? "box"
           : source->problem != NULL ? "problem"
                                     : NULL;
}

/* A preset's exact solution follows a constant kappa, but no other change to its equation. */
static bool keeps_solution(const CairnOptions *options) {
    static const char *const of_equation[] = {"interface", "rho", "source"};
    SCRATCH_POOL(scratch);
    const char *name = NULL;
    const char *value = NULL;
    const ProblemFunctions functions = options_functions(options);
    bool kept = functions.kappa.function == NULL && functions.rho.function == NULL &&
                functions.source.function == NULL;
    for (int i = 0; cairn_options_item(options, i, &name, &value); i++) {
        kept &= !problem_is_condition(name);
        for (int k = 0; k < COUNT_OF(of_equation); k++) {
            kept &= strcmp(name, of_equation[k]) != 0;
        }
        if (strcmp(name, "kappa") == 0) {
            const char *const sign = strchr(value, '=');
            Expression kappa;
            Error unread;
            kept &= expression_parse(&scratch, sign != NULL ? sign + 1 : value, &kappa, &unread) ==
                        CAIRN_OK &&
                    expression_is_constant(&kappa);
        }
    }
    return kept;
}

/* The preset's options come first, so that the user's replace them or win over them. */
static Status apply_preset(Pool *pool, const CairnOptions **options, Error *error) {
    const Preset *preset = NULL;
    TRY(preset_find(cairn_options_get(*options, "problem"), &preset, error));
    CairnOptions *merged = NULL;
    TRY(options_copy(pool, *options, &merged, error));
    const char *name = NULL;
    const char *value = NULL;
    while (cairn_options_item(merged, 0, &name, &value)) {
        cairn_options_unset(merged, name);
    }
    for (const PresetOption *option = preset->options; option->name != NULL; option++) {
        if (strcmp(option->name, "exact") != 0 || keeps_solution(*options)) {
            TRY(cairn_options_set(merged, option->name, option->value, error));
        }
    }
    for (int i = 0; cairn_options_item(*options, i, &name, &value); i++) {
        TRY(cairn_options_set(merged, name, value, error));
    }
    *options = merged;
    return CAIRN_OK;
}

static Status check_bare_matrix(const CairnOptions *options, const SourceOptions *source,
                                Error *error) {
    static const char *const of_meshes[] = {"problem", "mesh",       "box",
                                            "extent",  "refinement", "remove"};
    const char *unused =
        source->refine > 0 ? "refine" : options_first_given(options, problem_settings);
    for (int i = 0; i < COUNT_OF(of_meshes); i++) {
        unused = cairn_options_get(options, of_meshes[i]) != NULL ? of_meshes[i] : unused;
    }
    REQUIRE(unused == NULL, CAIRN_ERROR_INPUT, "--%s cannot be combined with --matrix", unused);
    return CAIRN_OK;
}

static Status check_source(const CairnOptions *options, const SourceOptions *source, Error *error) {
    REQUIRE(source->region_array == NULL || source->mesh != NULL, CAIRN_ERROR_INPUT,
            "--region-array needs --mesh");
    /* With no source at all, the mesh comes as arrays. */
    REQUIRE(!source->merge_points || source->mesh != NULL || source_option_name(source) == NULL,
            CAIRN_ERROR_INPUT, "--merge-points needs --mesh");
    if (source->matrix != NULL) {
        return check_bare_matrix(options, source, error);
    }
    REQUIRE(source->rhs == NULL, CAIRN_ERROR_INPUT,
            "--rhs needs --matrix; on a mesh the right-hand side is --source");
    static const char *const of_nodes[] = {"block-size", "coordinates", "near-null"};
    for (int i = 0; i < COUNT_OF(of_nodes); i++) {
        REQUIRE(cairn_options_get(options, of_nodes[i]) == NULL, CAIRN_ERROR_INPUT,
                "--%s needs --matrix; on a mesh the unknowns are known", of_nodes[i]);
    }
    REQUIRE(source->mesh == NULL || source->box == NULL, CAIRN_ERROR_INPUT,
            "--mesh and --box cannot be combined");
    REQUIRE(source->extent == NULL || source_option_name(source) != NULL ||
                cairn_options_get(options, "kappa-file") != NULL,
            CAIRN_ERROR_INPUT, "--extent needs --box");
    return CAIRN_OK;
}

Status check_dg_options(const CairnOptions *options, const ProblemOptions *equation, Error *error) {
    static const char *const of_dg[] = {"form", "penalty", "face-size", "average", "quadrature"};
    const bool is_dg = equation->space != SETTING_AUTO && element_is_discontinuous(equation->space);
    for (int i = 0; i < COUNT_OF(of_dg); i++) {
        const bool of_edges = equation->interface != NULL && strcmp(of_dg[i], "penalty") == 0;
        REQUIRE(is_dg || of_edges || cairn_options_get(options, of_dg[i]) == NULL,
                CAIRN_ERROR_INPUT, "--%s needs a DG space, such as --space dg1", of_dg[i]);
    }
    const bool uses_face_size = equation->dg.penalty != SETTING_AUTO || equation->exact.count > 0 ||
                                equation->dg.form == FORM_BAUMANN_ODEN;
    REQUIRE(uses_face_size || cairn_options_get(options, "face-size") == NULL, CAIRN_ERROR_INPUT,
            "--face-size needs a number for --penalty");
    return CAIRN_OK;
}

static Status check_interface_options(const CairnOptions *options, const ProblemOptions *equation,
                                      Error *error) {
    if (equation->interface == NULL) {
        REQUIRE(cairn_options_get(options, "edge-terms") == NULL, CAIRN_ERROR_INPUT,
                "--edge-terms needs --interface");
        REQUIRE(cairn_options_get(options, "cut-edges") == NULL, CAIRN_ERROR_INPUT,
                "--cut-edges needs --interface");
        return CAIRN_OK;
    }
    REQUIRE(equation->edge_terms == EDGE_TERMS_POINTWISE || equation->dg.penalty == SETTING_AUTO,
            CAIRN_ERROR_INPUT, "with --interface, --penalty needs --edge-terms pointwise");
    return CAIRN_OK;
}

static Status check_medium_options(const CairnOptions *options, const ProblemOptions *equation,
                                   Error *error) {
    static const char *const of_media[] = {"contrast", "feature-size", "medium-seed"};
    for (int i = 0; i < COUNT_OF(of_media); i++) {
        REQUIRE(equation->medium.kind != MEDIUM_NONE ||
                    cairn_options_get(options, of_media[i]) == NULL,
                CAIRN_ERROR_INPUT, "--%s needs --medium", of_media[i]);
    }
    return CAIRN_OK;
}

static Status read_condition_order(Pool *pool, const CairnOptions *options,
                                   ProblemOptions *equation, Error *error) {
    const char *name = NULL;
    const char *value = NULL;
    for (int i = 0; cairn_options_item(options, i, &name, &value); i++) {
        if (problem_is_condition(name)) {
            char *copy = NULL;
            TRY(text_copy(pool, name, strlen(name), &copy, error));
            TRY(text_list_add(pool, &equation->condition_order, copy, error));
        }
    }
    return CAIRN_OK;
}

void note_lost_conditions(const CairnOptions *options) {
    const char *name = NULL;
    const char *value = NULL;
    bool follows_another = false;
    for (int i = 0; cairn_options_item(options, i, &name, &value); i++) {
        if (problem_is_condition(name) && follows_another && !problem_names_a_part(value)) {
            options_notify(options, CAIRN_EVENT_NOTE,
                           "--%s %.200s covers the whole boundary and replaces the conditions "
                           "before it; put it first to keep them",
                           name, value);
        }
        follows_another |= problem_is_condition(name);
    }
}

Status problem_options_read(Pool *pool, const CairnOptions *options, SourceOptions *source,
                            ProblemOptions *equation, Error *error) {
    SCRATCH_POOL(scratch);
    if (cairn_options_get(options, "problem") != NULL) {
        TRY(apply_preset(&scratch, &options, error));
    }
    *source = (SourceOptions){0};
    *equation = (ProblemOptions){0};
    TRY(options_read(pool, options, source_settings, source, error));
    TRY(options_read(pool, options, mesh_file_settings, source, error));
    TRY(options_read(pool, options, refinement_settings, source, error));
    if (options_have(options, &refine_section)) {
        TRY(options_read(pool, options, refine_settings, source, error));
    }
    TRY(options_read(pool, options, problem_settings, equation, error));
    equation->functions = options_functions(options);
    TRY(read_condition_order(pool, options, equation, error));
    TRY(check_source(options, source, error));
    if (agglomerated_by(options) != NULL) {
        setting_decide(&equation->space, ELEMENT_DG1);
    }
    TRY(agglomerated_check(options, equation, error));
    TRY(check_interface_options(options, equation, error));
    TRY(check_medium_options(options, equation, error));
    /* The cells of a file may yet call for DG. */
    const bool is_open = equation->space == SETTING_AUTO && source->mesh != NULL;
    return is_open ? CAIRN_OK : check_dg_options(options, equation, error);
}

Status mesh_file_options_read(const CairnOptions *options, MeshFileOptions *values, Error *error) {
    SCRATCH_POOL(scratch);
    SourceOptions source = {0};
    TRY(options_read(&scratch, options, mesh_file_settings, &source, error));
    *values = (MeshFileOptions){cairn_options_get(options, "region-array"), source.merge_points};
    return CAIRN_OK;
}

Status problem_options_check(const CairnOptions *options, Error *error) {
    SCRATCH_POOL(scratch);
    SourceOptions source;
    ProblemOptions equation;
    return problem_options_read(&scratch, options, &source, &equation, error);
}
