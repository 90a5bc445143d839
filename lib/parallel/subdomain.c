#include "parallel/subdomain.h"

#include "agglom/partition/cell_graph.h"
#include "fem/problem/data.h"
#include "fem/space/element.h"
#include "mesh/box.h"
#include "mesh/part.h"
#include "parallel/mesh_transit.h"
#include "parallel/owners.h"

#include <math.h>
#include <string.h>

/* The mesh is refined whole until the ghosts are thin beside a rank's part, while it stays small.
 */
static const double cells_for_a_rank = 16000;
static const double most_shared_cells = 400000;

/* Gives the problem a copy of its data that can be changed. */
static Status own_data(Pool *pool, Problem *problem, ProblemData **data, Error *error) {
    ALLOCATE(pool, *data, 1);
    **data = *problem->data;
    problem->data = *data;
    return CAIRN_OK;
}

/* Keeps, of the values from --kappa-file, the one for each of these cells of the file's mesh. */
static Status pick_file_values(Pool *pool, Index count, const Index *file_cells,
                               int cells_per_value, ProblemData *data, Error *error) {
    const ProblemData whole = *data;
    for (int axis = 0; axis < data->dim; axis++) {
        if (axis > 0 && whole.file_kappa[axis] == whole.file_kappa[axis - 1]) {
            data->file_kappa[axis] = data->file_kappa[axis - 1];
            continue;
        }
        double *values = NULL;
        ALLOCATE(pool, values, count);
        for (Index i = 0; i < count; i++) {
            values[i] = whole.file_kappa[axis][file_cells[i] / whole.cells_per_value];
        }
        data->file_kappa[axis] = values;
    }
    data->cells_per_value = cells_per_value;
    return CAIRN_OK;
}

/* The cell of the box as given that holds the centre of a cell of the brick. */
static Index file_cell_of(const Mesh *coarse, const Bricks *bricks, const Mesh *brick, Index cell) {
    const Index ratio = bricks->whole.cells[0] / coarse->grid->cells[0];
    Index place[3];
    const uint8_t *const corners =
        box_piece_corners(brick->shape, brick->grid->mirrored, box_locate(brick, cell, place));
    Index cube = 0;
    Offset within[3] = {0}; /* the sum of the corners' places in the coarse cube */
    for (int axis = brick->dim - 1; axis >= 0; axis--) {
        const Index along = place[axis] + bricks->first[axis];
        cube = cube * coarse->grid->cells[axis] + along / ratio;
        for (int k = 0; k <= brick->dim; k++) {
            within[axis] += along % ratio + (corners[k] >> axis & 1);
        }
    }
    if (!shape_is_simplex(brick->shape)) {
        return cube;
    }
    /* A simplex's path takes the axes in the order of falling coordinates. */
    const Offset x = brick->grid->mirrored ? 3 * (Offset)ratio - within[0] : within[0];
    const Offset y = within[1];
    const Offset z = within[2];
    const int solid = x > y && x > z ? z > y : y > z ? 2 + (z > x) : 4 + (y > x);
    return cube * box_pieces(brick->shape) + (brick->dim == 2 ? y > x : solid);
}

static Status pick_brick_values(Pool *pool, const Mesh *coarse, const Subdomain *subdomain,
                                ProblemData *data, Error *error) {
    SCRATCH_POOL(scratch);
    const Mesh *const brick = subdomain->levels.meshes;
    const Index count = brick->cell_count / data->cells_per_value;
    Index *file_cells = NULL;
    ALLOCATE(&scratch, file_cells, count);
    for (Index i = 0; i < count; i++) {
        file_cells[i] = file_cell_of(coarse, subdomain->bricks, brick, i * data->cells_per_value);
    }
    return pick_file_values(pool, count, file_cells, data->cells_per_value, data, error);
}

/* The sides of a brick that are cuts have no condition; the rows along them are not the rank's. */
static Status cut_conditions(Pool *pool, Bricks *bricks, ProblemData *data, Error *error) {
    Condition *conditions = NULL;
    ALLOCATE_ZEROED(pool, conditions, 2 * bricks->dim);
    for (int axis = 0; axis < bricks->dim; axis++) {
        const bool is_outer[2] = {bricks->first[axis] == 0,
                                  bricks->end[axis] == bricks->whole.cells[axis]};
        for (int side = 0; side < 2; side++) {
            const Condition *const condition = &data->conditions[2 * axis + side];
            bricks->fixed[axis][side] = condition->dirichlet;
            if (is_outer[side]) {
                conditions[2 * axis + side] = *condition;
            }
        }
    }
    data->conditions = conditions;
    return CAIRN_OK;
}

static Status take_brick(Pool *pool, const SubdomainPlan *plan, Subdomain *subdomain,
                         Error *error) {
    Bricks *bricks = NULL;
    Mesh brick;
    ProblemData *data = NULL;
    ALLOCATE(pool, bricks, 1);
    TRY(bricks_create(pool, &plan->coarse, plan->refinements, subdomain->ranks.rank,
                      subdomain->ranks.count, bricks, error));
    TRY(box_take_part(pool, &plan->coarse, plan->refinements, bricks->first, bricks->end, &brick,
                      error));
    TRY(space_require_room(&brick, 0, subdomain->problem.element, error));
    TRY(mesh_levels_create(pool, &brick, 0, plan->rule, &subdomain->levels, error));
    subdomain->bricks = bricks;
    TRY(own_data(pool, &subdomain->problem, &data, error));
    TRY(cut_conditions(pool, bricks, data, error));
    return data->file_kappa[0] != NULL
               ? pick_brick_values(pool, &plan->coarse, subdomain, data, error)
               : CAIRN_OK;
}

/* How often the mesh is refined before it is partitioned: never up to the finest level. */
static int shared_refinements(const SubdomainPlan *plan, int ranks) {
    const Mesh *const coarse = &plan->coarse;
    int count = 0;
    while (count + 1 < plan->refinements &&
           ldexp(coarse->cell_count, coarse->dim * count) < cells_for_a_rank * ranks &&
           ldexp(coarse->cell_count, coarse->dim * (count + 1)) <= most_shared_cells) {
        count++;
    }
    return count;
}

static Status take_mesh_part(Pool *pool, const SubdomainPlan *plan, Subdomain *subdomain,
                             Error *error) {
    SCRATCH_POOL(scratch);
    const Ranks *const ranks = &subdomain->ranks;
    const int shared = shared_refinements(plan, ranks->count);
    Problem *whole = NULL;
    MeshLevels *levels = NULL;
    Index *owners = NULL;
    ALLOCATE(pool, whole, 1);
    ALLOCATE(pool, levels, 1);
    TRY(mesh_levels_create(pool, &plan->coarse, shared, plan->rule, levels, error));
    *whole = subdomain->problem;
    whole->levels = levels;
    subdomain->whole = shared > 0 ? whole : NULL;
    if (ranks->rank == 0) {
        CellGraph cells;
        TRY(cell_graph_create(&scratch, &levels->meshes[shared], WEIGHTS_NONE, NULL, &cells,
                              error));
        TRY(owners_of_graph(&scratch, &cells.graph, ranks->count, &owners, error));
    }
    MeshPart part;
    TRY(mesh_deal(pool, ranks, &plan->coarse, levels, owners, &part, error));
    pool_release(&scratch);
    subdomain->owners = part.owners;
    subdomain->origins = part.origins;
    const int remaining = plan->refinements - shared;
    TRY(space_require_room(&part.mesh, remaining, subdomain->problem.element, error));
    TRY(mesh_levels_create(pool, &part.mesh, remaining, plan->rule, &subdomain->levels, error));
    ProblemData *data = NULL;
    TRY(own_data(pool, &subdomain->problem, &data, error));
    return data->file_kappa[0] != NULL
               ? pick_file_values(pool, part.mesh.cell_count, part.file_cells, 1, data, error)
               : CAIRN_OK;
}

Status subdomain_create(Pool *pool, const Ranks *ranks, SubdomainPlan plan, Subdomain *subdomain,
                        Error *error) {
    *subdomain = (Subdomain){.ranks = *ranks};
    REQUIRE(plan.options->interface == NULL, CAIRN_ERROR_INPUT,
            "--interface runs on one rank only, and here there are %d", ranks->count);
    const bool is_box = plan.coarse.grid != NULL;
    if (!is_box) {
        TRY(mesh_broadcast(pool, ranks, false, &plan.coarse, error));
        if (shared_refinements(&plan, ranks->count) > 0) {
            TRY(mesh_broadcast(pool, ranks, true, &plan.coarse, error));
        }
    }
    /* The data need no more of a mesh than its shapes, counts and labels. */
    const MeshLevels given = {.count = 1, .meshes = &plan.coarse};
    TRY(problem_create(pool, &given, plan.options, &subdomain->problem, error));
    subdomain->problem.levels = &subdomain->levels;
    TRY(element_check_mesh(subdomain->problem.element, &plan.coarse, error));
    return is_box && (plan.rule == REFINEMENT_RED || plan.refinements == 0)
               ? take_brick(pool, &plan, subdomain, error)
               : take_mesh_part(pool, &plan, subdomain, error);
}
