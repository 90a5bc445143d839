#include "run/problem/agglomerated.h"

#include "fem/polytopal/polytopes.h"
#include "run/problem/recipe.h"

#include <string.h>

#define FIELD(name) offsetof(Recipe, name)

static const Setting size_settings[] = {
    {"agglomerate", SETTING_REAL, FIELD(plan.size), NULL,
     "a DG space lives on agglomerates of about so many cells", "N", 1, INDEX_MAX},
    {0},
};

static const Setting source_settings[] = {
    {"labels", SETTING_TEXT, FIELD(labels), NULL,
     "instead, on your own: a line for each cell, and a column for each level of multigrid", "FILE",
     0, 0},
    {"partitioner", SETTING_CHOICE, FIELD(plan.partition.partitioner), "compact",
     "how the agglomerates are made", MESH_PARTITIONER_NAMES, 0, 0},
    {0},
};

const OptionSection agglomerate_size_section = {"Agglomerates", size_settings, NULL};
const OptionSection agglomerate_source_section = {"Agglomerates", source_settings, NULL};

const char *agglomerated_by(const CairnOptions *options) {
    static const char *const names[] = {"agglomerate", "parts", "diameter", "labels"};
    for (int i = 0; options_have(options, &agglomerate_source_section) && i < COUNT_OF(names);
         i++) {
        if (cairn_options_get(options, names[i]) != NULL) {
            return names[i];
        }
    }
    return NULL;
}

static Status read_recipe(Pool *pool, const CairnOptions *options, const ProblemOptions *equation,
                          Recipe *recipe, Error *error) {
    const char *target = NULL;
    *recipe = (Recipe){0};
    TRY(options_read(pool, options, size_settings, recipe, error));
    TRY(options_read(pool, options, source_settings, recipe, error));
    TRY(recipe_read(pool, options, "agglomerate", equation, recipe, &target, error));
    REQUIRE(target == NULL || recipe->labels == NULL, CAIRN_ERROR_INPUT,
            "--%s and --labels cannot be combined", target);
    return CAIRN_OK;
}

Status agglomerated_check(const CairnOptions *options, const ProblemOptions *equation,
                          Error *error) {
    static const OptionSection *const details[] = {&agglomerate_source_section,
                                                   &recipe_level_section, &recipe_partition_section,
                                                   &recipe_seed_section};
    const char *const cause = agglomerated_by(options);
    if (cause == NULL) {
        for (int i = 0; options_have(options, details[0]) && i < COUNT_OF(details); i++) {
            const char *const unused = options_first_given(options, details[i]->table);
            REQUIRE(unused == NULL || !options_have(options, details[i]), CAIRN_ERROR_INPUT,
                    "--%s needs --agglomerate", unused);
        }
        return CAIRN_OK;
    }
    REQUIRE(cairn_options_get(options, "matrix") == NULL, CAIRN_ERROR_INPUT,
            "--%s cannot be combined with --matrix", cause);
    REQUIRE(equation->interface == NULL, CAIRN_ERROR_INPUT,
            "--%s cannot be combined with --interface", cause);
    REQUIRE(element_is_discontinuous(equation->space), CAIRN_ERROR_INPUT,
            "--%s needs the space dg0, dg1 or dg2, not %s", cause, element_name(equation->space));
    SCRATCH_POOL(scratch);
    Recipe recipe;
    return read_recipe(&scratch, options, equation, &recipe, error);
}

/* A polynomial cannot bend at an electrode inside the mesh, so no agglomerate is joined across one.
 */
static void part_at_dirichlet_facets(const Problem *problem, CellGraph *cells) {
    const Mesh *const mesh = cells->mesh;
    Graph *const graph = &cells->graph;
    for (Index f = mesh->boundary_count; f < mesh_patch_facet_count(mesh); f++) {
        const BoundaryFacet facet = mesh->boundary[f];
        const Index other = cells->across[mesh_side_start(mesh, facet.cell) + facet.side];
        for (Offset k = graph->start[facet.cell]; k < graph->start[facet.cell + 1]; k++) {
            if (graph->neighbour[k] == other && problem->data->conditions[facet.patch].dirichlet) {
                graph->neighbour[k] = NO_INDEX;
            }
        }
    }
    Offset kept = 0;
    for (Offset k = 0, cell = 0; mesh->inner_count > 0 && cell < graph->nodes; cell++) {
        for (; k < graph->start[cell + 1]; k++) {
            if (graph->weight != NULL) {
                graph->weight[kept] = graph->weight[k];
            }
            graph->neighbour[kept] = graph->neighbour[k];
            kept += graph->neighbour[k] != NO_INDEX;
        }
        graph->start[cell + 1] = kept;
    }
}

Status agglomerated_apply(Pool *pool, const CairnOptions *options, const ProblemOptions *equation,
                          Problem *problem, Error *error) {
    SCRATCH_POOL(scratch);
    Recipe recipe;
    CellGraph cells;
    Agglomeration made;
    TRY(read_recipe(&scratch, options, equation, &recipe, error));
    options_notify(options, CAIRN_EVENT_PROGRESS, "agglomerating");
    TRY(recipe_graph(&scratch, &recipe, problem->levels, problem, &cells, error));
    part_at_dirichlet_facets(problem, &cells);
    TRY(recipe_follow(pool, options, &recipe, problem->levels, &cells, &made, error));
    Agglomerates *agglomerates = NULL;
    Grouping *levels = NULL;
    ALLOCATE(pool, agglomerates, 1);
    ALLOCATE(pool, levels, made.count);
    for (int level = 0; level < made.count; level++) {
        levels[level] = (Grouping){made.levels[level].count, made.levels[level].label};
    }
    *agglomerates = (Agglomerates){made.count, levels, NULL};
    const Offset sides = mesh_side_start(cells.mesh, cells.mesh->cell_count);
    ALLOCATE(pool, agglomerates->across, sides);
    memcpy(agglomerates->across, cells.across, sides * sizeof(Index));
    problem->agglomerates = agglomerates;
    problem->customise = polytopes_create;
    return CAIRN_OK;
}
