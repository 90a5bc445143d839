#include "run/problem/recipe.h"

#include "agglom/partition/labels.h"

#include <string.h>

#define FIELD(name) offsetof(Recipe, name)

static const Setting level_settings[] = {
    {"parts", SETTING_INTEGER, FIELD(plan.parts), NULL, "instead, the number of agglomerates", "N",
     1, INDEX_MAX},
    {"diameter", SETTING_REAL, FIELD(plan.diameter), NULL, "instead, their largest diameter", "X",
     1e-300, 1e300},
    {"levels", SETTING_TEXT, FIELD(levels), NULL, "nested levels, if more than one", "N|all", 0, 0},
    {"factor", SETTING_REAL, FIELD(plan.factor), "auto",
     "how many agglomerates join into one of the next level: --size, or else 4 in 2D and 8 in 3D",
     "X", 1.5, INDEX_MAX},
    {0},
};

static const Setting partition_settings[] = {
    {"mix-regions", SETTING_FLAG, FIELD(plan.mix_regions), "no",
     "lets an agglomerate hold cells of several regions", NULL, 0, 0},
    {"polish", SETTING_FLAG, FIELD(plan.polish), "no",
     "rounds the agglomerates off by moving border cells, as compact always does", NULL, 0, 0},
    {"weights", SETTING_CHOICE, FIELD(weights), "auto",
     "what makes a face costly to cut: its area, or like kappa on its two sides", WEIGHTS_NAMES, 0,
     0},
    {0},
};

static const Setting seed_settings[] = {
    {"seed", SETTING_INTEGER, FIELD(plan.partition.seed), "0",
     "the same seed gives the same labels", "N", 0, INDEX_MAX},
    {0},
};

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
    int levels = 0;
    return strcmp(name, "levels") == 0 ? parse_levels(value, &levels, error) : CAIRN_OK;
}

const OptionSection recipe_level_section = {"Agglomerates", level_settings, check_value};
const OptionSection recipe_partition_section = {"Agglomerates", partition_settings, NULL};
const OptionSection recipe_seed_section = {"Agglomerates", seed_settings, NULL};

static Status find_target(const CairnOptions *options, const char *size_option, const char **given,
                          Error *error) {
    const char *const targets[] = {size_option, "parts", "diameter"};
    *given = NULL;
    for (int i = 0; i < COUNT_OF(targets); i++) {
        if (cairn_options_get(options, targets[i]) != NULL) {
            REQUIRE(*given == NULL, CAIRN_ERROR_INPUT, "--%s and --%s cannot be combined", *given,
                    targets[i]);
            *given = targets[i];
        }
    }
    return CAIRN_OK;
}

bool equation_has_kappa(const ProblemOptions *equation) {
    return equation->kappa.count > 0 || equation->kappa_file != NULL ||
           equation->medium.kind != MEDIUM_NONE || equation->functions.kappa.function != NULL;
}

static Status decide_weights(const ProblemOptions *equation, Recipe *recipe, Error *error) {
    const bool has_kappa = equation_has_kappa(equation);
    setting_decide(&recipe->weights, has_kappa ? WEIGHTS_KAPPA : WEIGHTS_NONE);
    REQUIRE(has_kappa || !weights_use_kappa(recipe->weights), CAIRN_ERROR_INPUT,
            "--weights kappa and both need --kappa, --kappa-file or --medium");
    /* Naming the area adds it to a kappa that was given. */
    if (has_kappa && recipe->weights == WEIGHTS_AREA) {
        recipe->weights = WEIGHTS_BOTH;
    }
    return CAIRN_OK;
}

Status recipe_read(Pool *pool, const CairnOptions *options, const char *size_option,
                   const ProblemOptions *equation, Recipe *recipe, const char **target,
                   Error *error) {
    AgglomerationPlan *const plan = &recipe->plan;
    TRY(options_read(pool, options, level_settings, recipe, error));
    TRY(options_read(pool, options, partition_settings, recipe, error));
    TRY(options_read(pool, options, seed_settings, recipe, error));
    plan->levels = 1;
    if (recipe->levels != NULL) {
        TRY(parse_levels(recipe->levels, &plan->levels, error));
    }
    REQUIRE(recipe->levels != NULL || plan->factor == SETTING_AUTO, CAIRN_ERROR_INPUT,
            "--factor needs --levels");
    TRY(find_target(options, size_option, target, error));
    return decide_weights(equation, recipe, error);
}

Status recipe_graph(Pool *pool, const Recipe *recipe, const MeshLevels *meshes,
                    const Problem *problem, CellGraph *cells, Error *error) {
    const int finest = meshes->count - 1;
    double *kappa = NULL;
    if (weights_use_kappa(recipe->weights)) {
        TRY(problem_cell_kappa(pool, problem, finest, &kappa, error));
    }
    return cell_graph_create(pool, &meshes->meshes[finest], recipe->weights, kappa, cells, error);
}

Status recipe_follow(Pool *pool, const CairnOptions *options, Recipe *recipe,
                     const MeshLevels *meshes, const CellGraph *cells, Agglomeration *agglomeration,
                     Error *error) {
    AgglomerationPlan *const plan = &recipe->plan;
    if (plan->factor == SETTING_AUTO) {
        plan->factor = 1 << cells->mesh->dim;
    }
    if (recipe->labels == NULL) {
        return agglomeration_create(pool, cells, plan, agglomeration, error);
    }
    const char *note = NULL;
    plan->parts = 0;
    plan->diameter = 0;
    TRY(labels_read_with_note(pool, recipe->labels, meshes, meshes->count - 1, agglomeration, &note,
                              error));
    if (note != NULL) {
        options_notify(options, CAIRN_EVENT_NOTE, "%s: %s", recipe->labels, note);
    }
    if (plan->polish) {
        TRY(agglomeration_polish(cells, plan, agglomeration, error));
    }
    return agglomeration_extend(pool, cells, plan, agglomeration, error);
}
