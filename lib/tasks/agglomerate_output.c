#include "tasks/agglomerate_result.h"

#include "agglom/partition/labels.h"
#include "agglom/shape/picture.h"
#include "agglom/shape/vtu_output.h"
#include "run/options/overwrite.h"

#include <string.h>

/* The files of one candidate: those of --out, and then that of --out-mesh. */
static Status list_outputs(Pool *pool, const AgglomerateOptions *values, const Candidate *candidate,
                           TextList *paths, Error *error) {
    *paths = (TextList){0};
    for (int i = 0; i < values->out.count + (values->out_mesh != NULL); i++) {
        const char *path = i < values->out.count ? values->out.items[i] : values->out_mesh;
        if (values->candidate_count > 1) {
            const char *const ending = strrchr(path, '.');
            Text named = {.pool = pool};
            TRY(text_append(&named, error, "%.*s-%s%s", (int)(ending - path), path, candidate->name,
                            ending));
            path = named.chars;
        }
        TRY(text_list_add(pool, paths, path, error));
    }
    return CAIRN_OK;
}

Status agglomerate_spare_inputs(const AgglomerateOptions *values, Error *error) {
    SCRATCH_POOL(scratch);
    for (int c = 0; c < values->candidate_count; c++) {
        TextList paths;
        TRY(list_outputs(&scratch, values, &values->candidates[c], &paths, error));
        for (int i = 0; i < paths.count; i++) {
            const char *const out = paths.items[i];
            bool is_input = would_overwrite(out, values->source.mesh) ||
                            would_overwrite(out, values->equation.kappa_file);
            for (int k = 0; k < values->labels.count; k++) {
                is_input |= would_overwrite(out, values->labels.items[k]);
            }
            REQUIRE(!is_input, CAIRN_ERROR_INPUT, "the output %s would overwrite an input", out);
        }
    }
    return CAIRN_OK;
}

static Status write_output(const AgglomerateResult *result, const char *path, Error *error) {
    const Agglomeration *const agglomeration = &result->agglomeration;
    const Mesh *const mesh = result->cells->mesh;
    const OutputKind kind = agglomerate_output_kind(path);
    if (kind == OUTPUT_LABELS) {
        return labels_write(path, mesh, agglomeration, error);
    }
    if (kind == OUTPUT_VTU) {
        return vtu_write_labels(path, mesh, agglomeration, error);
    }
    const int next = result->values->out_level;
    const Aggregates *const parts = &agglomeration->levels[next - 1];
    if (mesh->dim == 3) {
        return picture_write_solid(path, result->cells, parts, result->values->view == VIEW_CUTAWAY,
                                   error);
    }
    return picture_write_flat(path, result->cells, parts,
                              next < agglomeration->count ? parts + 1 : NULL, error);
}

Status agglomerate_write(const AgglomerateResult *result, Error *error) {
    const AgglomerateOptions *const values = result->values;
    const Aggregates *const parts = &result->agglomeration.levels[values->out_level - 1];
    SCRATCH_POOL(scratch);
    TextList paths;
    TRY(list_outputs(&scratch, values, result->candidate, &paths, error));
    for (int i = 0; i < paths.count; i++) {
        options_notify(result->options, CAIRN_EVENT_PROGRESS, "writing %s", paths.items[i]);
        TRY(i < values->out.count
                ? write_output(result, paths.items[i], error)
                : vtu_write_polytopes(paths.items[i], result->cells, parts, error));
    }
    return CAIRN_OK;
}
