/* How agglomerates are made: the options that `cairn agglomerate` shares with --agglomerate. */
#ifndef CAIRN_RUN_PROBLEM_RECIPE_H
#define CAIRN_RUN_PROBLEM_RECIPE_H

#include "agglom/partition/agglomeration.h"
#include "run/problem/problem_options.h"

typedef struct {
    AgglomerationPlan plan; /* its factor may still be "auto" */
    const char *levels;     /* a number or "all"; NULL if not given */
    int weights;            /* a Weights */
    const char *labels;     /* a file with the finest levels, or NULL */
} Recipe;

/* Reads the recipe's sections into a recipe that has its size already, from the option of that
 * name. Sets `target` to the one option that says how large the agglomerates are, or to NULL. */
Status recipe_read(Pool *pool, const CairnOptions *options, const char *size_option,
                   const ProblemOptions *equation, Recipe *recipe, const char **target,
                   Error *error);

bool equation_has_kappa(const ProblemOptions *equation);

/* The graph of the finest mesh. The problem is needed only if the weights use kappa. */
Status recipe_graph(Pool *pool, const Recipe *recipe, const MeshLevels *meshes,
                    const Problem *problem, CellGraph *cells, Error *error);

/* Makes or reads the agglomerates, and leaves the plan as it was followed. */
Status recipe_follow(Pool *pool, const CairnOptions *options, Recipe *recipe,
                     const MeshLevels *meshes, const CellGraph *cells, Agglomeration *agglomeration,
                     Error *error);

#endif
