#include <cairn/agglomerate.h>

#include "agglom/partition/labels.h"
#include "agglom/partition/validate.h"
#include "agglom/shape/picture.h"
#include "agglom/shape/quality.h"
#include "agglom/shape/vtu_output.h"
#include "core/threads.h"
#include "core/timer.h"
#include "io/mesh_file.h"
#include "run/options/overwrite.h"
#include "run/problem/problem_setup.h"
#include "run/records/record_fields.h"
#include "tasks/agglomerate_options.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    const CairnOptions *options;
    AgglomerateOptions values;
    MeshLevels meshes;
    CellGraph cells;
    Agglomeration agglomeration;
} Task;

static Status read_mesh(Pool *pool, const char *path, Task *task, Error *error) {
    const SourceOptions *const source = &task->values.source;
    options_notify(task->options, CAIRN_EVENT_PROGRESS, "reading the mesh");
    Mesh mesh;
    MeshFileReport report;
    TRY(mesh_file_read(pool, path, source->region_array, &mesh, &report, error));
    for (int i = 0; i < report.notes.count; i++) {
        options_notify(task->options, CAIRN_EVENT_NOTE, "%s: %s", path, report.notes.items[i]);
    }
    return mesh_levels_create(pool, &mesh, source->refine, REFINEMENT_RED, &task->meshes, error);
}

static Status agglomerate(Pool *pool, Task *task, Error *error) {
    AgglomerateOptions *const values = &task->values;
    const int finest = task->meshes.count - 1;
    const Mesh *const mesh = &task->meshes.meshes[finest];
    Agglomeration *const agglomeration = &task->agglomeration;
    if (values->plan.factor == SETTING_AUTO) {
        values->plan.factor = 1 << mesh->dim;
    }
    double *kappa = NULL;
    if (weights_use_kappa(values->weights)) {
        Problem problem;
        TRY(problem_create(pool, &task->meshes, &values->equation, &problem, error));
        TRY(problem_cell_kappa(pool, &problem, finest, &kappa, error));
    }

    options_notify(task->options, CAIRN_EVENT_PROGRESS, "agglomerating %d cells", mesh->cell_count);
    const double start = timer_now();
    TRY(cell_graph_create(pool, mesh, values->weights, kappa, &task->cells, error));
    if (values->labels == NULL) {
        TRY(agglomeration_create(pool, &task->cells, &values->plan, agglomeration, error));
    } else {
        TRY(labels_read(pool, values->labels, &task->meshes, finest, agglomeration, error));
        TRY(agglomeration_extend(pool, &task->cells, &values->plan, agglomeration, error));
    }
    /* The finest level also bears what they all share. */
    agglomeration->seconds[0] = timer_now() - start;
    for (int level = 1; level < agglomeration->count; level++) {
        agglomeration->seconds[0] -= agglomeration->seconds[level];
    }
    return CAIRN_OK;
}

/* Says why a level is not as it was asked for, or leaves the text empty. */
static Status explain(const Task *task, int level, const Quality *quality, Text *reason,
                      Error *error) {
    const AgglomerationPlan *const plan = &task->values.plan;
    const Agglomeration *const agglomeration = &task->agglomeration;
    const Index count = agglomeration->levels[level].count;
    const bool by_region = !plan->mix_regions && task->cells.mesh->region_count > 1;
    if (level == 0 && plan->parts > count) {
        return text_append(reason, error, "%d parts were asked for, but the mesh has only %d cells",
                           plan->parts, count);
    }
    if (level == 0 && plan->parts > 0 && plan->parts < count) {
        return text_append(reason, error, "--parts %d is too few: the %s %d connected pieces%s",
                           plan->parts, by_region ? "regions form" : "mesh has", count,
                           by_region ? " (see --mix-regions)" : "");
    }
    const double widest = quality->of[MEASURE_DIAMETER].maximum;
    if (level == 0 && plan->diameter > 0 && widest > plan->diameter) {
        return text_append(reason, error, "single cells exceed the diameter %g: the widest has %g",
                           plan->diameter, widest);
    }
    if (level == agglomeration->count - 1 && level + 1 < plan->levels &&
        strcmp(task->values.levels, "all") != 0) {
        return text_append(
            reason, error, "level %d is the last of the %d asked for: nothing more can be joined%s",
            level + 1, plan->levels, by_region && count > 1 ? " (see --mix-regions)" : "");
    }
    return CAIRN_OK;
}

static Status record_quality(json_t *record, const Quality *quality, Error *error) {
    static const char *const names[MEASURE_COUNT] = {"cells",      "balance",     "diameter",
                                                     "uniformity", "compactness", "inscribed",
                                                     "box_fill",   "neighbours"};
    static const char *const endings[] = {"min", "mean", "max"};
    for (int measure = 0; measure < MEASURE_COUNT; measure++) {
        const Spread spread = quality->of[measure];
        const double values[] = {spread.minimum, spread.mean, spread.maximum};
        for (int i = 0; i < COUNT_OF(endings); i++) {
            char name[32];
            snprintf(name, sizeof name, "%s_%s", names[measure], endings[i]);
            TRY(RECORD_SET(record, real_field(name, values[i])));
        }
    }
    return CAIRN_OK;
}

static Status record_level(const Task *task, int level, CairnRecords *records, Error *error) {
    const Agglomeration *const agglomeration = &task->agglomeration;
    options_notify(task->options, CAIRN_EVENT_PROGRESS, "measuring level %d", level + 1);
    Defects defects;
    TRY(agglomeration_validate(&task->cells, agglomeration, level, &defects, error));
    const bool may_mix = task->values.plan.mix_regions;
    REQUIRE(task->values.labels != NULL ||
                (defects.disconnected == 0 && (may_mix || defects.mixed == 0)),
            CAIRN_ERROR_FAILED, "level %d has %d disconnected and %d mixed agglomerates", level + 1,
            defects.disconnected, defects.mixed);
    Quality quality;
    TRY(quality_measure(&task->cells, &agglomeration->levels[level], &quality, error));

    SCRATCH_POOL(scratch);
    Text reason = {.pool = &scratch};
    TRY(explain(task, level, &quality, &reason, error));
    if (reason.chars != NULL) {
        options_notify(task->options, CAIRN_EVENT_NOTE, "%s", reason.chars);
    }
    json_t *record = NULL;
    TRY(record_create(&scratch, &record, error));
    TRY(RECORD_SET(record, integer_field("level", level + 1),
                   integer_field("agglomerates", agglomeration->levels[level].count),
                   integer_field("disconnected", defects.disconnected),
                   integer_field("mixed", defects.mixed),
                   integer_field("edge_cut", quality.edge_cut),
                   real_field("seconds", agglomeration->seconds[level])));
    TRY(record_quality(record, &quality, error));
    TRY(RECORD_SET(record, text_field("reason", reason.chars)));
    return records_append(records, record, error);
}

static Status write_output(const Task *task, const char *path, Error *error) {
    const Agglomeration *const agglomeration = &task->agglomeration;
    const Mesh *const mesh = task->cells.mesh;
    const OutputKind kind = agglomerate_output_kind(path);
    if (kind == OUTPUT_LABELS) {
        return labels_write(path, mesh, agglomeration, error);
    }
    if (kind == OUTPUT_VTU) {
        return vtu_write_labels(path, mesh, agglomeration, error);
    }
    const int next = task->values.out_level;
    const Aggregates *const parts = &agglomeration->levels[next - 1];
    if (mesh->dim == 3) {
        return picture_write_solid(path, &task->cells, parts, task->values.view == VIEW_CUTAWAY,
                                   error);
    }
    return picture_write_flat(path, &task->cells, parts,
                              next < agglomeration->count ? parts + 1 : NULL, error);
}

static Status spare_inputs(const char *mesh, const AgglomerateOptions *values, Error *error) {
    const char *const inputs[] = {mesh, values->labels, values->equation.kappa_file};
    for (int i = 0; i <= values->out.count; i++) {
        const char *const out = i < values->out.count ? values->out.items[i] : values->out_mesh;
        for (int k = 0; k < COUNT_OF(inputs); k++) {
            REQUIRE(!would_overwrite(out, inputs[k]), CAIRN_ERROR_INPUT,
                    "the output %s would overwrite an input", out);
        }
    }
    return CAIRN_OK;
}

static Status run_task(Pool *pool, Task *task, CairnRecords *records, Error *error) {
    const AgglomerateOptions *const values = &task->values;
    TRY(agglomerate(pool, task, error));
    REQUIRE(values->out_level <= task->agglomeration.count, CAIRN_ERROR_INPUT,
            "--out-level %d: the last level is %d", values->out_level, task->agglomeration.count);
    for (int level = 0; level < task->agglomeration.count; level++) {
        TRY(record_level(task, level, records, error));
    }
    for (int i = 0; i < values->out.count; i++) {
        options_notify(task->options, CAIRN_EVENT_PROGRESS, "writing %s", values->out.items[i]);
        TRY(write_output(task, values->out.items[i], error));
    }
    if (values->out_mesh != NULL) {
        const Aggregates *const parts = &task->agglomeration.levels[values->out_level - 1];
        TRY(vtu_write_polytopes(values->out_mesh, &task->cells, parts, error));
    }
    return CAIRN_OK;
}

Status cairn_agglomerate(const char *path, const CairnOptions *options, CairnRecords *records,
                         Error *error) {
    SCRATCH_POOL(pool);
    Task task = {.options = options};
    TRY(agglomerate_options_read(&pool, options, &task.values, error));
    TRY(spare_inputs(path, &task.values, error));
    USE_THREADS(task.values.threads);
    TRY(read_mesh(&pool, path, &task, error));
    return run_task(&pool, &task, records, error);
}

Status cairn_agglomerate_mesh(const CairnMeshArrays *mesh, const CairnOptions *options,
                              int most_levels, int32_t *labels, CairnRecords *records,
                              Error *error) {
    SCRATCH_POOL(pool);
    Task task = {.options = options};
    Mesh built;
    TRY(agglomerate_options_read(&pool, options, &task.values, error));
    REQUIRE(task.values.source.refine == 0, CAIRN_ERROR_INPUT,
            "--refine would make cells that the caller's mesh does not have");
    TRY(spare_inputs(NULL, &task.values, error));
    USE_THREADS(task.values.threads);
    TRY(mesh_from_arrays(&pool, mesh, &built, error));
    TRY(mesh_levels_create(&pool, &built, 0, REFINEMENT_RED, &task.meshes, error));
    TRY(run_task(&pool, &task, records, error));
    for (Offset level = 0; level < MIN(most_levels, task.agglomeration.count); level++) {
        for (Index cell = 0; cell < built.cell_count; cell++) {
            labels[level * built.cell_count + mesh_file_cell(&built, cell)] =
                task.agglomeration.levels[level].label[cell];
        }
    }
    return CAIRN_OK;
}
