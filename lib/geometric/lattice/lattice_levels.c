#include "geometric/lattice/lattice_levels.h"

#include "core/random.h"
#include "geometric/lattice/lattice_label.h"
#include "geometric/lattice/lattice_transfer.h"
#include "linalg/kernels/stencil.h"
#include "linalg/product.h"

#include <math.h>

enum { SAMPLED_ROWS = 1024 };

bool lattice_of_space(const Space *space, Lattice *lattice) {
    Index first[3];
    Index count[3];
    if (!space_free_box(space, first, count)) {
        return false;
    }
    const Grid *const grid = space->mesh->grid;
    *lattice = (Lattice){.mirrored = grid->mirrored, .multilinear = space->element == ELEMENT_Q1};
    for (int axis = 0; axis < 3; axis++) {
        const double spacing = (grid->upper[axis] - grid->lower[axis]) / grid->cells[axis];
        lattice->axes[axis] = axis < space->mesh->dim
                                  ? (Axis){grid->cells[axis], first[axis], count[axis], spacing}
                                  : (Axis){.count = 1};
    }
    return true;
}

/* From the second moments of some rows. Where a mass term hides them, the mesh's spacings stay. */
void lattice_weigh_spacings(const System *system, const Lattice *own, Lattice *lattice) {
    const Csr *const matrix = &system->matrix;
    const int samples =
        (int)ceil((double)SAMPLED_ROWS * matrix->rows / (double)system_share(system).total);
    double moment[3] = {0, 0, 0};
    Random random = {1};
    for (int sample = 0; sample < samples; sample++) {
        const Index row = random_index(&random, matrix->rows);
        const double diagonal = csr_entry(matrix, row, row);
        for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
            Index from = row;
            Index to = matrix->column[k];
            for (int axis = 0; axis < 3; axis++) {
                const Index count = own->axes[axis].count;
                const double distance = to % count - from % count;
                moment[axis] -= matrix->value[k] / diagonal * distance * distance;
                from /= count;
                to /= count;
            }
        }
    }
    team_reduce(system_team(system), REDUCE_SUM, COUNT_OF(moment), moment);
    const double strongest = MAX(moment[0], MAX(moment[1], moment[2]));
    for (int axis = 0; axis < 3 && strongest > 0.1 * SAMPLED_ROWS; axis++) {
        lattice->axes[axis].spacing = 1 / sqrt(MAX(moment[axis], 1e-6 * strongest));
    }
}

/* Replaces the matrix by its Galerkin product, which is then all that `pool` owns. */
static Status coarsen_matrix(Pool *pool, const LatticeStep *step, bool symmetric,
                             const Stencil *stencil, Csr *matrix, Error *error) {
    SCRATCH_POOL(scratch);
    pool_adopt(&scratch, pool);
    const Csr fine = *matrix;
    if (step->fine.compact) {
        return lattice_galerkin(pool, step, &fine, stencil, matrix, error);
    }
    Csr prolongation;
    TRY(lattice_prolongation(&scratch, step, &prolongation, error));
    return csr_galerkin(pool, &fine, &prolongation, symmetric, matrix, error);
}

Status lattice_coarsen_own(const Hierarchy *hierarchy, unsigned axes, const Stencil *stencil,
                           Lattice *lattice, Transfer *transfer, Pool *coarse_pool, Csr *coarse,
                           Error *error) {
    *coarse = hierarchy->coarsest.matrix;
    LatticeStep steps[3];
    int count = 0;
    while (axes != 0) {
        const unsigned now = lattice->multilinear ? axes & -axes : axes;
        steps[count] = lattice_coarsen(lattice, now);
        TRY(coarsen_matrix(coarse_pool, &steps[count], hierarchy->coarsest.symmetric,
                           count == 0 ? stencil : NULL, coarse, error));
        *lattice = steps[count++].coarse;
        axes -= now;
    }
    return lattice_transfer(hierarchy->setup.pool, steps, count, transfer, error);
}

static Status add_level(Hierarchy *hierarchy, Lattice *lattice, Error *error) {
    SCRATCH_POOL(coarse_pool);
    Transfer transfer;
    System coarse = {.block_size = 1};
    TRY(hierarchy_pack_stencil(hierarchy, error));
    const Stencil *const stencil = hierarchy->levels[hierarchy->count - 1].stencil.state;
    TRY(lattice_coarsen_own(hierarchy, lattice_choose_axes(lattice), stencil, lattice, &transfer,
                            &coarse_pool, &coarse.matrix, error));
    TRY(lattice_label(hierarchy, transfer.state, error));
    return hierarchy_add_level(hierarchy, &transfer, &coarse_pool, coarse, error);
}

Status lattice_add_levels(Hierarchy *hierarchy, const Lattice *finest, Error *error) {
    if (!hierarchy_wants_more(hierarchy)) {
        return CAIRN_OK;
    }
    Lattice lattice = *finest;
    lattice_weigh_spacings(&hierarchy->coarsest, finest, &lattice);
    while (hierarchy_wants_more(hierarchy) && lattice_choose_axes(&lattice) != 0) {
        TRY(add_level(hierarchy, &lattice, error));
    }
    return CAIRN_OK;
}
