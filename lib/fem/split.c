#include "fem/split.h"

#include "core/parts.h"
#include "core/threads.h"
#include "fem/data.h"
#include "fem/partition.h"
#include "mesh/topology.h"

#include <math.h>

/* The least ratio of kappa between two cells that counts as a jump. */
#define JUMP_RATIO 5.0

/* Below this size a split space may be as large as it likes. */
enum { SMALL_SPACE = 1000 };

static double tensor_size(const Tensor *tensor, int dim) {
    const double *const k = tensor->entry;
    return k[0] + ((k[1] - k[0]) + (dim == 3 ? k[2] - k[0] : 0)) / dim;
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
        const Material *const material =
            &job->problem->data->materials[mesh_cell_region(mesh, cell)];
        double centre[3] = {0};
        Tensor tensor;
        if (material->kappa.varies) {
            mesh_cell_centroid(mesh, cell, centre);
        }
        TRY(kappa_in_cell(job->problem, job->level, cell, material, 1, centre, &tensor, error));
        job->kappa[cell] = tensor_size(&tensor, mesh->dim);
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

static bool is_jump(double a, double b, double ratio) {
    return a >= ratio * b || b >= ratio * a;
}

/* Compares the cells round each vertex, which is cheaper than finding the faces. */
static Status scan_for_jumps(const Problem *problem, int level, bool *jumps, Error *error) {
    SCRATCH_POOL(scratch);
    const Mesh *const mesh = &problem->levels->meshes[level];
    double *kappa = NULL;
    double *least = NULL;
    double *greatest = NULL;
    TRY(problem_cell_kappa(&scratch, problem, level, &kappa, error));
    ALLOCATE_ZEROED(&scratch, least, mesh->vertex_count);
    ALLOCATE_ZEROED(&scratch, greatest, mesh->vertex_count);
    for (Index cell = 0; cell < mesh->cell_count && !*jumps; cell++) {
        Index buffer[MAX_CORNERS];
        int count = 0;
        const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
        for (int i = 0; i < count; i++) {
            const Index v = corners[i];
            least[v] = least[v] > 0 ? MIN(least[v], kappa[cell]) : kappa[cell];
            greatest[v] = MAX(greatest[v], kappa[cell]);
            *jumps |= is_jump(least[v], greatest[v], JUMP_RATIO);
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
        if (kappa->varies) {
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

/* Joins the nodes that the cells share across every face with a contrast below `ratio`. Returns
 * how many sets that removed. */
static Index join_across_faces(const Space *space, const Index *neighbours, const double *kappa,
                               double ratio, Index *parent) {
    const int sides = space->mesh->dim + 1;
    const int count = space->cell_nodes;
    Index joined = 0;
    for (Index cell = 0; cell < space->mesh->cell_count; cell++) {
        Index near[MAX_CELL_NODES];
        space_cell_nodes(space, cell, near);
        for (int side = 0; side < sides; side++) {
            const Index other = neighbours[(Offset)cell * sides + side];
            if (other < cell || is_jump(kappa[cell], kappa[other], ratio)) {
                continue;
            }
            Index far[MAX_CELL_NODES];
            space_cell_nodes(space, other, far);
            for (int i = 0; i < count; i++) {
                int match = NO_INDEX;
                for (int j = 0; j < count; j++) {
                    match = near[i] == far[j] ? j : match;
                }
                if (match != NO_INDEX) {
                    joined += partition_join(parent, cell * count + i, other * count + match);
                }
            }
        }
    }
    return joined;
}

Status split_nodes(Pool *pool, Space *space, Error *error) {
    SCRATCH_POOL(scratch);
    const Index slots = space->mesh->cell_count * space->cell_nodes;
    Index *neighbours = NULL;
    double *kappa = NULL;
    Index *parent = NULL;
    TRY(mesh_find_neighbours(&scratch, space->mesh, &neighbours, error));
    TRY(problem_cell_kappa(&scratch, space->problem, space->level, &kappa, error));
    ALLOCATE(pool, parent, slots);
    partition_reset(parent, slots);
    /* A kappa that jumps everywhere would give back the DG space: keep only its larger jumps. */
    const Offset limit = (Offset)space->mesh->dim * space->node_count + SMALL_SPACE;
    double ratio = JUMP_RATIO;
    Index count = slots - join_across_faces(space, neighbours, kappa, ratio, parent);
    while (count > limit && ratio < INFINITY) {
        ratio *= MAX(10, sqrt(ratio));
        count -= join_across_faces(space, neighbours, kappa, ratio, parent);
    }
    space->node_count = partition_number(parent, slots);
    space->nodes_of_cell = parent;
    return CAIRN_OK;
}
