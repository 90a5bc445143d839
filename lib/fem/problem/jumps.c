#include "fem/problem/jumps.h"

#include "core/parts.h"
#include "core/threads.h"
#include "fem/problem/data.h"

#include <math.h>

static double tensor_size(const Tensor *tensor, int dim) {
    const double *const k = tensor->entry;
    return k[0] + ((k[1] - k[0]) + (dim == 3 ? k[2] - k[0] : 0)) / dim;
}

static Status central_kappa(const Problem *problem, int level, Index cell, double *kappa,
                            Error *error) {
    const Mesh *const mesh = &problem->levels->meshes[level];
    const Material *const material = &problem->data->materials[mesh_cell_region(mesh, cell)];
    double centre[3] = {0};
    if (material->kappa.varies) {
        mesh_cell_centroid(mesh, cell, centre);
    } else if (material->kappa.kind == KAPPA_SCALAR) {
        *kappa = material->kappa.entry[0].constant;
        return CAIRN_OK;
    }
    Tensor tensor;
    TRY(kappa_in_cell(problem, level, cell, material, 1, centre, &tensor, error));
    *kappa = tensor_size(&tensor, mesh->dim);
    return CAIRN_OK;
}

typedef struct {
    const Problem *problem;
    int level;
    int parts;
    double *kappa;
} KappaJob;

static Status evaluate_cells(Pool *pool, void *context, int part, Error *error) {
    (void)pool;
    const KappaJob *const job = context;
    const Mesh *const mesh = &job->problem->levels->meshes[job->level];
    const Range range = part_range(mesh->cell_count, job->parts, part);
    for (Index cell = range.begin; cell < range.end; cell++) {
        TRY(central_kappa(job->problem, job->level, cell, &job->kappa[cell], error));
    }
    return CAIRN_OK;
}

Status problem_cell_kappa(Pool *pool, const Problem *problem, int level, double **kappa,
                          Error *error) {
    const Index cells = problem->levels->meshes[level].cell_count;
    ALLOCATE(pool, *kappa, cells);
    KappaJob job = {problem, level, parts_for(cells), *kappa};
    return parts_run(pool, job.parts, evaluate_cells, &job, error);
}

/* Compares the cells round each vertex, which is cheaper than finding the faces. */
static Status scan_for_jumps(const Problem *problem, int level, bool *jumps, Error *error) {
    SCRATCH_POOL(scratch);
    const Mesh *const mesh = &problem->levels->meshes[level];
    Spread *spreads = NULL;
    ALLOCATE_ZEROED(&scratch, spreads, mesh->vertex_count);
    for (Index cell = 0; cell < mesh->cell_count && !*jumps; cell++) {
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
        double kappa = 0;
        TRY(central_kappa(problem, level, cell, &kappa, error));
        for (int i = 0; i < count; i++) {
            *jumps |= spread_widen(&spreads[corners[i]], kappa);
        }
    }
    return CAIRN_OK;
}

Status problem_has_jumps(const Problem *problem, int level, bool *jumps, Error *error) {
    const ProblemData *const data = problem->data;
    double least = INFINITY;
    double greatest = 0;
    *jumps = false;
    for (Index r = 0; r < problem->levels->meshes->region_count; r++) {
        const Kappa *const kappa = &data->materials[r].kappa;
        if (kappa->varies || data->medium != NULL) {
            return scan_for_jumps(problem, level, jumps, error);
        }
        if (kappa->kind != KAPPA_FILE) {
            Tensor tensor;
            TRY(kappa_evaluate(kappa, data->dim, 1, NULL, &tensor, error));
            least = MIN(least, tensor_size(&tensor, data->dim));
            greatest = MAX(greatest, tensor_size(&tensor, data->dim));
        }
    }
    if (data->file_kappa[0] == NULL && !is_jump(least, greatest, JUMP_RATIO)) {
        return CAIRN_OK;
    }
    return scan_for_jumps(problem, 0, jumps, error);
}
