#include "fem/options/read_problem.h"

#include "fem/immersed/cuts.h"
#include "fem/immersed/interface.h"
#include "fem/options/kappa_files.h"
#include "fem/options/names.h"
#include "fem/polytopal/polytopes.h"
#include "fem/problem/data.h"
#include "fem/problem/medium.h"
#include "fem/space/element.h"
#include "mesh/removal.h"

#include <string.h>

#define FIELD(name) offsetof(ProblemOptions, name)

const Setting problem_settings[] = {
    {"space", SETTING_CHOICE, FIELD(space), "auto",
     "the finite element space; auto is p1 on simplices, dg1 on polygons, polyhedra and "
     "agglomerates, and otherwise q1",
     "p1|p2|q1|cr|rt|dg0|dg1|dg2", 0, 0},
    {"kappa", SETTING_LIST, FIELD(kappa), NULL,
     "the diffusion coefficient, 1 unless given; [a,b,c] is a diagonal tensor, and [xx,yy,xy] or "
     "[xx,yy,zz,xy,xz,yz] a full one",
     "[REGION=]EXPR", 0, 0},
    {"kappa-file", SETTING_TEXT, FIELD(kappa_file), NULL,
     "kappa for each cell before refinement (x fastest on a box), in one file or one for each "
     "axis; an image (.npy, .vti) also gives the box",
     "F[,F[,F]]", 0, 0},
    {"medium", SETTING_CHOICE, FIELD(medium.kind), "none", "a seeded kappa, on any mesh",
     "none|inclusions|channels|checkerboard|lognormal|anisotropy", 0, 0},
    {"contrast", SETTING_REAL, FIELD(medium.contrast), "1e4",
     "medium: kappa in the features, or along the anisotropy; it is 1 otherwise", "X", 1e-12, 1e12},
    {"feature-size", SETTING_REAL, FIELD(medium.feature_size), "auto",
     "medium: the spacing of the features; auto is 0.03 in 2D and 0.09 in 3D", "X", 1e-30, 1e30},
    {"medium-seed", SETTING_INTEGER, FIELD(medium.seed), "1", "medium: which of its kind", "N", 0,
     INDEX_MAX},
    {"rho", SETTING_LIST, FIELD(rho), NULL, "the reaction coefficient, 0 unless given",
     "[REGION=]EXPR", 0, 0},
    {"source", SETTING_LIST, FIELD(source), NULL, "the source f, 1 unless given", "[REGION=]EXPR",
     0, 0},
    {"exact", SETTING_LIST, FIELD(exact), NULL, "the exact solution, to measure errors against",
     "[REGION=]EXPR", 0, 0},
    {"dirichlet", SETTING_LIST, FIELD(conditions[CONDITION_DIRICHLET]), NULL,
     "u on a boundary or on tagged inner facets; with no condition at all, u = 0 on the boundary",
     "[BOUNDARY=]EXPR", 0, 0},
    {"neumann", SETTING_LIST, FIELD(conditions[CONDITION_NEUMANN]), NULL,
     "kappa grad u . n on a boundary; once any condition is given, the rest has no flux",
     "[BOUNDARY=]EXPR", 0, 0},
    {"robin", SETTING_LIST, FIELD(conditions[CONDITION_ROBIN]), NULL,
     "kappa grad u . n + alpha u = g on a boundary; for convection to a medium at T, g is alpha T",
     "[BOUNDARY=][alpha,g]", 0, 0},
    {"form", SETTING_CHOICE, FIELD(dg.form), "sipg", "DG: the bilinear form",
     "sipg|nipg|iipg|baumann-oden", 0, 0},
    {"penalty", SETTING_REAL, FIELD(dg.penalty), "auto",
     "DG, and pointwise edge terms: X in X {kappa} / h_F; auto (DG) is safe on each face", "X", 0,
     1e30},
    {"face-size", SETTING_CHOICE, FIELD(dg.face_size), "sqrt-area", "DG in 3D: what h_F is",
     "sqrt-area|sqrt-2area", 0, 0},
    {"average", SETTING_CHOICE, FIELD(dg.average), "arithmetic",
     "DG: how the two sides of a face are weighted; on other cells than simplices and on "
     "agglomerates the default is harmonic",
     "arithmetic|harmonic", 0, 0},
    {"quadrature", SETTING_CHOICE, FIELD(dg.quadrature), "full",
     "DG: low takes boundary data at face centroids and measures errors by low-order rules",
     "full|low", 0, 0},
    {"interface", SETTING_TEXT, FIELD(interface), NULL,
     "a level set on a 2D box, for an immersed space; it is negative in region 1, positive in 2",
     "EXPR", 0, 0},
    {"edge-terms", SETTING_CHOICE, FIELD(edge_terms), "lifted",
     "immersed: the terms on cut edges; pointwise needs --penalty", "lifted|pointwise|none", 0, 0},
    {"cut-edges", SETTING_CHOICE, FIELD(cut_edges), "all",
     "immersed: which get those terms; interior leaves out a Dirichlet boundary", "all|interior", 0,
     0},
    {0}};

static const char *const condition_options[CONDITION_KINDS] = {"dirichlet", "neumann", "robin"};

typedef Status Selector(const Mesh *mesh, const char *name, bool *selected, Error *error);

/* One use of an option: the regions or patches that it covers, and what follows the name. */
typedef struct {
    bool named;
    bool *selected;
    const char *text;
} Assignment;

/* The sign that ends the name in NAME=EXPR, or NULL. */
static const char *find_name_end(const char *item) {
    const char *const sign = strchr(item, '=');
    const bool named =
        sign != NULL && sign != item && sign[1] != '=' && strchr("<>!", sign[-1]) == NULL;
    return named ? sign : NULL;
}

static Status read_assignment(Pool *scratch, const Mesh *mesh, Selector *select, Index count,
                              const char *item, Assignment *assignment, Error *error) {
    const char *const sign = find_name_end(item);
    assignment->named = sign != NULL;
    char *text = NULL;
    TRY(text_copy_trimmed(scratch, assignment->named ? sign + 1 : item, strchr(item, '\0'), &text,
                          error));
    assignment->text = text;
    ALLOCATE(scratch, assignment->selected, count);
    memset(assignment->selected, !assignment->named, (size_t)count);
    if (!assignment->named) {
        return CAIRN_OK;
    }
    char *name = NULL;
    TRY(text_copy_trimmed(scratch, item, sign, &name, error));
    return select(mesh, name, assignment->selected, error);
}

/* Puts the option in front of the message of a failure. */
static Status within(const char *option, Status status, Error *error) {
    return status == CAIRN_OK ? CAIRN_OK : error_prefix(error, "--%s", option);
}

static bool is_list(const char *text) {
    return text[0] == '[' && strchr(text, '\0')[-1] == ']';
}

static Status split_list(Pool *pool, const char *list, TextList *entries, Error *error) {
    char *inside = NULL;
    TRY(text_copy(pool, list + 1, strlen(list) - 2, &inside, error));
    return text_split(pool, inside, ',', entries, error);
}

static Status parse_kappa(Pool *pool, const char *text, int dim, Kappa *kappa, Error *error) {
    TextList entries = {&text, 1};
    *kappa = (Kappa){0};
    if (is_list(text)) {
        TRY(split_list(pool, text, &entries, error));
        REQUIRE(entries.count == dim || entries.count == 3 * (dim - 1), CAIRN_ERROR_INPUT,
                "a tensor in %dD has %d or %d entries, but '%.200s' has %d", dim, dim,
                3 * (dim - 1), text, entries.count);
        kappa->kind = entries.count == dim ? KAPPA_DIAGONAL : KAPPA_FULL;
    }
    char *first = NULL;
    TRY(text_copy(pool, entries.items[0], strlen(entries.items[0]), &first, error));
    kappa->text = first;
    for (int k = 0; k < entries.count; k++) {
        Expression *const entry = &kappa->entry[k < dim ? k : k + 3 - dim];
        TRY(expression_parse(pool, entries.items[k], entry, error));
        kappa->varies |= !expression_is_constant(entry);
    }
    return CAIRN_OK;
}

static Status read_kappa(Pool *pool, const Mesh *mesh, const char *item, ProblemData *data,
                         Error *error) {
    SCRATCH_POOL(scratch);
    Assignment assignment;
    Kappa kappa;
    TRY(read_assignment(&scratch, mesh, mesh_select_regions, mesh->region_count, item, &assignment,
                        error));
    REQUIRE(assignment.named || data->file_kappa[0] == NULL, CAIRN_ERROR_INPUT,
            "'%.200s' would replace all of --kappa-file; name a region, or drop one of the two",
            item);
    REQUIRE(assignment.named || data->medium == NULL, CAIRN_ERROR_INPUT,
            "'%.200s' would replace all of the medium; name a region, or drop one of the two",
            item);
    TRY(parse_kappa(pool, assignment.text, mesh->dim, &kappa, error));
    for (Index r = 0; r < mesh->region_count; r++) {
        if (assignment.selected[r]) {
            data->materials[r].kappa = kappa;
        }
    }
    return CAIRN_OK;
}

/* Sets given[r] for the regions that it covers. */
static Status read_field(Pool *pool, const Mesh *mesh, TextList items, Field field,
                         ProblemData *data, bool *given, Error *error) {
    for (int i = 0; i < items.count; i++) {
        SCRATCH_POOL(scratch);
        Assignment assignment;
        Expression expression;
        TRY(read_assignment(&scratch, mesh, mesh_select_regions, mesh->region_count, items.items[i],
                            &assignment, error));
        TRY(names_parse(pool, data, assignment.text, &expression, error));
        for (Index r = 0; r < mesh->region_count; r++) {
            if (assignment.selected[r]) {
                data->materials[r].field[field] = expression;
                given[r] = true;
            }
        }
    }
    return CAIRN_OK;
}

static Status check_constants(const Material *material, int dim, Error *error) {
    if (!material->kappa.varies && material->kappa.kind != KAPPA_FILE) {
        Tensor tensor;
        TRY(kappa_evaluate(&material->kappa, dim, 1, NULL, &tensor, error));
    }
    for (Field field = 0; field < FIELD_COUNT; field++) {
        if (expression_is_constant(&material->field[field])) {
            double value = 0;
            TRY(field_evaluate(material, field, 1, NULL, &value, error));
        }
    }
    return CAIRN_OK;
}

static void apply_functions(const Mesh *mesh, const ProblemFunctions *functions, Index region,
                            Material *material) {
    int tag = 0;
    for (int i = mesh->region_label_count - 1; i >= 0; i--) {
        tag = mesh->region_labels[i].member == region ? mesh->region_labels[i].tag : tag;
    }
    if (functions->kappa.function != NULL) {
        material->kappa = (Kappa){.varies = true, .entry[0] = functions->kappa};
        material->kappa.entry[0].tag = tag;
    }
    const Expression fields[FIELD_COUNT] = {functions->rho, functions->source, functions->exact};
    for (Field field = 0; field < FIELD_COUNT; field++) {
        if (fields[field].function != NULL) {
            material->field[field] = fields[field];
            material->field[field].tag = tag;
        }
    }
}

static Status read_materials(Pool *pool, const Mesh *mesh, const ProblemOptions *options,
                             ProblemData *data, Error *error) {
    Material plain = {.kappa = {.entry[0].constant = 1, .text = "1"},
                      .field[FIELD_SOURCE].constant = 1};
    if (options->kappa_file != NULL) {
        TRY(within("kappa-file", kappa_files_read(pool, mesh, options->kappa_file, data, error),
                   error));
        plain.kappa = (Kappa){.kind = KAPPA_FILE};
    }
    if (options->medium.kind != MEDIUM_NONE) {
        REQUIRE(options->kappa_file == NULL && options->interface == NULL, CAIRN_ERROR_INPUT,
                "--medium cannot be combined with --kappa-file or --interface");
        TRY(medium_create(pool, &options->medium, mesh->dim, &data->medium, error));
        data->cells_per_value = 1;
        plain.kappa = medium_kappa(data->medium);
    }
    ALLOCATE(pool, data->materials, mesh->region_count);
    for (Index r = 0; r < mesh->region_count; r++) {
        data->materials[r] = plain;
    }
    for (int i = 0; i < options->kappa.count; i++) {
        TRY(within("kappa", read_kappa(pool, mesh, options->kappa.items[i], data, error), error));
    }
    SCRATCH_POOL(scratch);
    const TextList fields[FIELD_COUNT] = {options->rho, options->source, options->exact};
    bool *given = NULL;
    for (Field field = 0; field < FIELD_COUNT; field++) {
        ALLOCATE_ZEROED(&scratch, given, mesh->region_count);
        TRY(within(field_options[field],
                   read_field(pool, mesh, fields[field], field, data, given, error), error));
    }
    const bool exact_is_function = options->functions.exact.function != NULL;
    data->has_exact = options->exact.count > 0 || exact_is_function;
    for (Index r = 0; r < mesh->region_count; r++) {
        apply_functions(mesh, &options->functions, r, &data->materials[r]);
        REQUIRE(given[r] || exact_is_function || !data->has_exact, CAIRN_ERROR_INPUT,
                "--exact must cover every region of the mesh");
        TRY(check_constants(&data->materials[r], mesh->dim, error));
    }
    return CAIRN_OK;
}

/* CONDITION_KINDS for any other option. */
static ConditionKind condition_kind(const char *option) {
    ConditionKind kind = 0;
    while (kind < CONDITION_KINDS && strcmp(option, condition_options[kind]) != 0) {
        kind++;
    }
    return kind;
}

static Status parse_robin(Pool *pool, const ProblemData *data, const char *text,
                          Condition *condition, Error *error) {
    TextList entries = {0};
    if (is_list(text)) {
        TRY(split_list(pool, text, &entries, error));
    }
    REQUIRE(entries.count == 2, CAIRN_ERROR_INPUT,
            "expected [alpha,g] for kappa grad u . n + alpha u = g, but found '%.200s'", text);
    TRY(names_parse(pool, data, entries.items[0], &condition->alpha, error));
    return names_parse(pool, data, entries.items[1], &condition->value, error);
}

/* One use of a boundary option. */
typedef struct {
    ConditionKind kind;
    int rank;
    const char *item;
} ConditionUse;

/* What --remove lays bare has no flux, unless a condition names it. */
static bool is_plain_boundary(const Mesh *mesh, Index patch) {
    return mesh_patch_place(mesh, patch) == PATCH_OUTER && !mesh_patch_is_cut(mesh, patch);
}

static Status read_condition(Pool *pool, const Mesh *mesh, ConditionUse use, ProblemData *data,
                             ConditionUse *set_by, Error *error) {
    SCRATCH_POOL(scratch);
    Assignment assignment;
    Condition condition = {.dirichlet = use.kind == CONDITION_DIRICHLET, .rank = use.rank};
    TRY(read_assignment(&scratch, mesh, mesh_select_patches, mesh->patch_count, use.item,
                        &assignment, error));
    TRY(use.kind == CONDITION_ROBIN
            ? parse_robin(pool, data, assignment.text, &condition, error)
            : names_parse(pool, data, assignment.text, &condition.value, error));
    for (Index p = 0; p < mesh->patch_count; p++) {
        if (assignment.named ? assignment.selected[p] : is_plain_boundary(mesh, p)) {
            data->conditions[p] = condition;
            set_by[p] = use;
        }
    }
    return CAIRN_OK;
}

/* Only the last condition on a patch counts, so a later one can take over its inner part. */
static Status check_applicable(const Mesh *mesh, Index patch, ConditionUse use, Error *error) {
    const PatchPlace place = mesh_patch_place(mesh, patch);
    const int length = (int)MIN(strcspn(use.item, "="), 200);
    REQUIRE(place != PATCH_STRAY, CAIRN_ERROR_INPUT,
            "--%s: '%.*s' has elements that are no side of any cell, so no condition can hold "
            "there; the cells must follow them (in Gmsh: Curve In Surface, Surface In Volume or "
            "BooleanFragments), and be saved on at least one side",
            condition_options[use.kind], length, use.item);
    REQUIRE(place == PATCH_OUTER || use.kind == CONDITION_DIRICHLET, CAIRN_ERROR_INPUT,
            "--%s: '%.*s' has facets inside the mesh, where no normal points outwards; only "
            "--dirichlet applies there. Name the outer part alone, or open the mesh along them",
            condition_options[use.kind], length, use.item);
    return CAIRN_OK;
}

/* The use after those that `used` counts; its kind is CONDITION_KINDS past the last. */
static ConditionUse next_use(const ProblemOptions *options, int rank, int *used) {
    ConditionKind kind = rank < options->condition_order.count
                             ? condition_kind(options->condition_order.items[rank])
                             : 0;
    while (kind < CONDITION_KINDS && used[kind] == options->conditions[kind].count) {
        kind++;
    }
    return (ConditionUse){
        kind, rank, kind < CONDITION_KINDS ? options->conditions[kind].items[used[kind]++] : NULL};
}

static Status read_boundary(Pool *pool, const Mesh *mesh, const ProblemOptions *options,
                            ProblemData *data, Error *error) {
    SCRATCH_POOL(scratch);
    ConditionUse *set_by = NULL; /* what gave each patch its condition */
    ALLOCATE_ZEROED(&scratch, set_by, mesh->patch_count);
    ALLOCATE_ZEROED(pool, data->conditions, mesh->patch_count);
    int used[CONDITION_KINDS] = {0};
    int count = 0;
    for (ConditionUse use; (use = next_use(options, count, used)).item != NULL; count++) {
        TRY(within(condition_options[use.kind],
                   read_condition(pool, mesh, use, data, set_by, error), error));
    }
    for (Index p = 0; p < mesh->patch_count; p++) {
        data->conditions[p].dirichlet |= count == 0 && is_plain_boundary(mesh, p);
        if (set_by[p].item != NULL) {
            TRY(check_applicable(mesh, p, set_by[p], error));
        }
    }
    return CAIRN_OK;
}

/* Replaces the problem's meshes by ones whose regions are the two sides of the interface. */
static Status immerse(Pool *pool, const ProblemOptions *options, Problem *problem, Error *error) {
    const Element element = problem->element;
    REQUIRE(element != ELEMENT_P2 && !element_is_discontinuous(element), CAIRN_ERROR_INPUT,
            "--interface needs the space p1, q1, cr or rt, not %s", element_name(element));
    REQUIRE(options->edge_terms != EDGE_TERMS_POINTWISE || options->dg.penalty != SETTING_AUTO,
            CAIRN_ERROR_INPUT, "--edge-terms pointwise needs a number for --penalty");
    TRY(interface_create(pool, problem->levels, options->interface, &problem->interface, error));
    problem->levels = &problem->interface->meshes;
    problem->customise = cuts_create;
    return CAIRN_OK;
}

Status problem_create(Pool *pool, const MeshLevels *levels, const ProblemOptions *options,
                      Problem *problem, Error *error) {
    const Mesh *const mesh = levels->meshes;
    ProblemData *data = NULL;
    ALLOCATE_ZEROED(pool, data, 1);
    data->dim = mesh->dim;
    data->level_set = options->interface;
    *problem = (Problem){.levels = levels,
                         .element = element_default(mesh),
                         .dg = options->dg,
                         .data = data,
                         .edge_terms = options->edge_terms,
                         .cut_edges = options->cut_edges};
    if (options->space != SETTING_AUTO) {
        problem->element = (Element)options->space;
    }
    if (element_is_discontinuous(problem->element) && !shape_is_simplex(mesh->shape)) {
        problem->customise = polytopes_create;
    }
    if (options->interface != NULL) {
        TRY(immerse(pool, options, problem, error));
    }
    if (options->space != SETTING_AUTO) {
        TRY(element_check_mesh(problem->element, mesh, error));
    }
    REQUIRE(problem->element != ELEMENT_DG0 ||
                (options->dg.form != FORM_BAUMANN_ODEN && options->dg.penalty != 0),
            CAIRN_ERROR_INPUT,
            "--space dg0 needs a penalty: with --form baumann-oden or --penalty 0 its cells are "
            "not coupled");
    TRY(read_materials(pool, problem->levels->meshes, options, data, error));
    return read_boundary(pool, mesh, options, data, error);
}

Status problem_check_option(const char *name, const char *value, Error *error) {
    const Setting *setting = problem_settings;
    while (setting->name != NULL && strcmp(setting->name, name) != 0) {
        setting++;
    }
    SCRATCH_POOL(scratch);
    Kappa kappa;
    if (setting->offset == FIELD(interface)) {
        return expression_parse(&scratch, value, kappa.entry, error);
    }
    if (setting->name == NULL || setting->kind != SETTING_LIST || names_occur(value)) {
        return CAIRN_OK;
    }
    const char *const sign = find_name_end(value);
    char *text = NULL;
    TRY(text_copy_trimmed(&scratch, sign != NULL ? sign + 1 : value, strchr(value, '\0'), &text,
                          error));
    if (setting->offset == FIELD(conditions[CONDITION_ROBIN])) {
        return parse_robin(&scratch, &(ProblemData){0}, text, &(Condition){0}, error);
    }
    if (setting->offset != FIELD(kappa)) {
        return expression_parse(&scratch, text, kappa.entry, error);
    }
    TextList entries;
    TRY(text_split(&scratch, text + (text[0] == '['), ',', &entries, error));
    return parse_kappa(&scratch, text, entries.count == 2 ? 2 : 3, &kappa, error);
}

bool problem_is_condition(const char *name) {
    return condition_kind(name) != CONDITION_KINDS;
}

bool problem_names_a_part(const char *value) {
    return find_name_end(value) != NULL;
}
