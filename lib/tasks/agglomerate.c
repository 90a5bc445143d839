#include <cairn/agglomerate.h>

#include "agglom/partition/labels.h"
#include "core/threads.h"
#include "core/timer.h"
#include "tasks/agglomerate_result.h"

typedef struct {
    const CairnOptions *options;
    AgglomerateOptions values;
    CairnProblem problem; /* its pool owns the mesh; it is assembled only for a solver */
    Mesh coarse;
    MeshLevels meshes;
    CellGraph cells;
    double graph_seconds;
    bool can_solve;
    int32_t *labels; /* the caller's, with room for so many more levels */
    int label_room;
} Task;

static void release_task(Task *task) {
    pool_release(&task->problem.pool);
}

static Status build_graph(Pool *pool, Task *task, Error *error) {
    const AgglomerateOptions *const values = &task->values;
    const SourceOptions *const source = &values->source;
    if (mesh_levels_create(pool, &task->coarse, source->refine, source->refinement, &task->meshes,
                           error) != CAIRN_OK) {
        return source->refine > 0 ? error_prefix(error, "--refine %d", source->refine)
                                  : error->status;
    }
    Problem problem = {0};
    if (options_first_given(task->options, problem_settings) != NULL || source->problem != NULL ||
        equation_has_kappa(&values->equation)) {
        TRY(problem_create(pool, &task->meshes, &values->equation, &problem, error));
    }
    const double start = timer_now();
    TRY(recipe_graph(pool, &values->recipe, &task->meshes, &problem, &task->cells, error));
    task->graph_seconds = timer_now() - start;
    return CAIRN_OK;
}

/* Some meshes can be agglomerated, but do not suit the solver. That is an error only if --pc was
 * given. */
static Status assemble(Task *task, Error *error) {
    Status status = problem_discretise(&task->problem, &task->coarse, task->options,
                                       &task->values.source, &task->values.equation, error);
    if (status == CAIRN_OK && task->problem.space.polytopes != NULL) {
        status = FAIL(CAIRN_ERROR_INPUT, "agglom and agglom-sa need nodal elements; 'solve "
                                         "--agglomerate' puts DG on the agglomerates of any mesh");
    }
    task->can_solve = status == CAIRN_OK;
    if (status == CAIRN_ERROR_INPUT && cairn_options_get(task->options, "pc") == NULL) {
        options_notify(task->options, CAIRN_EVENT_NOTE, "no solver is run: %s", error->message);
        return CAIRN_OK;
    }
    return status;
}

static Status agglomerate(Pool *pool, const Task *task, AgglomerateResult *result, Error *error) {
    Agglomeration *const agglomeration = &result->agglomeration;
    options_notify(task->options, CAIRN_EVENT_PROGRESS, "agglomerating %d cells: %s",
                   task->cells.graph.nodes, result->candidate->name);
    const double start = timer_now();
    Recipe recipe = task->values.recipe;
    recipe.plan.partition.partitioner = result->candidate->partitioner;
    recipe.labels = result->candidate->labels;
    TRY(recipe_follow(pool, task->options, &recipe, &task->meshes, &task->cells, agglomeration,
                      error));
    result->plan = recipe.plan;
    /* The finest level also bears what they all share. */
    agglomeration->seconds[0] = task->graph_seconds + timer_now() - start;
    for (int level = 1; level < agglomeration->count; level++) {
        agglomeration->seconds[0] -= agglomeration->seconds[level];
    }
    REQUIRE(task->values.out_level <= agglomeration->count, CAIRN_ERROR_INPUT,
            "--out-level %d: the last level is %d", task->values.out_level, agglomeration->count);
    return CAIRN_OK;
}

static void hand_back(Task *task, const Aggregates *parts) {
    const Mesh *const mesh = task->cells.mesh;
    if (task->label_room > 0) {
        for (Index cell = 0; cell < mesh->cell_count; cell++) {
            task->labels[mesh_file_cell(mesh, cell)] = parts->label[cell];
        }
        task->labels += mesh->cell_count;
        task->label_room--;
    }
}

static Status try_candidate(Task *task, const Candidate *candidate, CairnRecords *records,
                            Error *error) {
    SCRATCH_POOL(scratch);
    AgglomerateResult result = {.options = task->options,
                                .values = &task->values,
                                .cells = &task->cells,
                                .candidate = candidate};
    TRY(agglomerate(&scratch, task, &result, error));
    for (int level = 0; level < result.agglomeration.count; level++) {
        json_t *record = NULL;
        TRY(agglomerate_record(&scratch, &result, level, &record, error));
        if (level == 0 && task->can_solve) {
            TRY(agglomerate_solve(&result, &task->problem, record, error));
        }
        TRY(records_append(records, record, error));
        hand_back(task, &result.agglomeration.levels[level]);
    }
    return agglomerate_write(&result, error);
}

/* Before any other work, so that a bad file costs no time. */
static Status preview_labels(Task *task, Error *error) {
    AgglomerateOptions *const values = &task->values;
    for (int i = 0; values->candidate_count > 1 && i < values->labels.count; i++) {
        SCRATCH_POOL(scratch);
        Agglomeration given;
        TRY(labels_read(&scratch, values->labels.items[i], &task->meshes, task->meshes.count - 1,
                        &given, error));
        if (i == 0 && values->count_from_labels) {
            values->recipe.plan.parts = given.levels[0].count;
        }
    }
    return CAIRN_OK;
}

static Status run_task(Pool *pool, Task *task, CairnRecords *records, Error *error) {
    AgglomerateOptions *const values = &task->values;
    TRY(build_graph(pool, task, error));
    TRY(preview_labels(task, error));
    if (values->pc != NULL) {
        TRY(assemble(task, error));
    }
    for (int i = 0; i < values->candidate_count; i++) {
        TRY(try_candidate(task, &values->candidates[i], records, error));
    }
    return CAIRN_OK;
}

Status cairn_agglomerate(const char *path, const CairnOptions *options, CairnRecords *records,
                         Error *error) {
    SCRATCH_POOL(pool);
    Task task __attribute__((cleanup(release_task))) = {.options = options};
    const AgglomerateOptions *const values = &task.values;
    TRY(agglomerate_options_read(&pool, options, path, &task.values, error));
    REQUIRE(source_option_name(&values->source) != NULL || values->equation.kappa_file != NULL,
            CAIRN_ERROR_INPUT, "no mesh is given: name a file, or use --mesh, --box or --problem");
    TRY(agglomerate_spare_inputs(values, error));
    USE_THREADS(values->threads);
    TRY(problem_create_mesh(&task.problem, options, &values->source, values->equation.space,
                            &task.coarse, error));
    return run_task(&pool, &task, records, error);
}

Status cairn_agglomerate_mesh(const CairnMeshArrays *mesh, const CairnOptions *options,
                              int most_levels, int32_t *labels, CairnRecords *records,
                              Error *error) {
    SCRATCH_POOL(pool);
    Task task __attribute__((cleanup(release_task))) = {.options = options, .problem.name = "mesh"};
    task.labels = labels;
    task.label_room = most_levels;
    const char *const rival = agglomerate_source_given(options);
    REQUIRE(rival == NULL, CAIRN_ERROR_INPUT, "--%s cannot be combined with a mesh given as arrays",
            rival);
    TRY(agglomerate_options_read(&pool, options, "", &task.values, error));
    REQUIRE(task.values.source.refine == 0, CAIRN_ERROR_INPUT,
            "--refine would make cells that the caller's mesh does not have");
    TRY(agglomerate_spare_inputs(&task.values, error));
    USE_THREADS(task.values.threads);
    TRY(take_mesh_with_notes(&task.problem.pool, options, mesh, &task.coarse, error));
    return run_task(&pool, &task, records, error);
}
