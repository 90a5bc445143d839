/* Geometric multigrid is the fastest method where its transfers suit the matrix. They do not if the
 * coefficient jumps from cell to cell, or if the strong direction is one that no coarsening of an
 * axis can follow. Both show in a sample of the rows, and thin cells in the mesh. */
#include "run/auto.h"

#include "core/random.h"
#include "fem/polytopal/polytope.h"
#include "geometric/baumann_oden.h"
#include "geometric/geometric.h"
#include "geometric/lattice/lattice_levels.h"
#include "mesh/point.h"

enum { SAMPLED_ROWS = 2000, SAMPLED_CELLS = 20000 };

/* The shares of the sampled rows that have each property. */
typedef struct {
    double rough;       /* a neighbour's diagonal entry is of another size */
    double anisotropic; /* two couplings outweigh all the others by far */
} RowTraits;

static RowTraits sample_rows(const System *system) {
    const Csr *const matrix = &system->matrix;
    const RowBlock block = system_rows(system);
    RowTraits traits = {0};
    Random random = {1};
    for (int sample = 0; sample < SAMPLED_ROWS && matrix->rows > 0; sample++) {
        const Index row = random_index(&random, matrix->rows);
        const double diagonal = csr_entry(matrix, row, row);
        double largest[2] = {0, 0};
        double total = 0;
        bool rough = false;
        for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
            const double other = csr_entry(matrix, matrix->column[k], matrix->column[k]);
            const double coupling = MAX(0, -matrix->value[k]);
            rough |= other > 10 * diagonal || diagonal > 10 * other;
            largest[1] = MAX(largest[1], MIN(largest[0], coupling));
            largest[0] = MAX(largest[0], coupling);
            total += coupling;
        }
        total += system->border != NULL ? csr_row_magnitude(&block.foreign, row) : 0;
        traits.rough += (double)rough / SAMPLED_ROWS;
        traits.anisotropic += (double)(largest[0] + largest[1] > 0.9 * total) / SAMPLED_ROWS;
    }
    return traits;
}

/* The cell's diameter over its smallest height: 1.2 to 2 for a regular one. */
static double aspect_ratio(const Mesh *mesh, Index cell) {
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
    double diameter = 0;
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < i; j++) {
            const Point chord =
                point_minus(mesh_point(mesh, corners[i]), mesh_point(mesh, corners[j]));
            diameter = MAX(diameter, point_length(chord));
        }
    }
    double largest_facet = 0;
    for (int side = 0; side < mesh_side_count(mesh, cell); side++) {
        const double measure = mesh_facet_measure(mesh, cell, side);
        largest_facet = MAX(largest_facet, measure);
    }
    const Shape shape = mesh_cell_shape(mesh, cell);
    const int cone = shape_is_simplex(shape) || shape == SHAPE_PYRAMID ? mesh->dim
                     : shape == SHAPE_PRISM                            ? 2
                                                                       : 1;
    return diameter * largest_facet / (cone * mesh_cell_measure(mesh, cell));
}

/* Refinement keeps the shapes, so even one thin coarse cell becomes a whole patch on which point
 * smoothing fails. */
static bool has_thin_cells(const Mesh *coarsest) {
    const Index stride = coarsest->cell_count / SAMPLED_CELLS + 1;
    double sum = 0;
    double worst = 0;
    for (Offset cell = 0; cell < coarsest->cell_count; cell += stride) {
        const double ratio = aspect_ratio(coarsest, (Index)cell);
        sum += ratio * stride;
        worst = MAX(worst, ratio);
    }
    return worst > 20 || sum > 6.0 * coarsest->cell_count;
}

/* Agglomerates can follow the borders of regions, but not a kappa that jumps all over one. Every
 * rank has all the sides, and so the same answer. */
static bool has_rough_polytopes(const Space *space) {
    const Polytopes *const all = space->polytopes;
    Offset samples = 0;
    Offset jumps = 0;
    for (Offset k = 0; k < all->side_count; k += all->side_count / SAMPLED_CELLS + 1, samples++) {
        const Side side = all->sides[k];
        if (side.other != NO_INDEX &&
            mesh_cell_region(space->mesh, side.cell) == mesh_cell_region(space->mesh, side.other)) {
            const double near = all->shapes[space->polytope_of[side.cell]].kappa;
            const double far = all->shapes[space->polytope_of[side.other]].kappa;
            jumps += MAX(near, far) > 4 * MIN(near, far);
        }
    }
    return 10 * jumps > samples;
}

static const char *choose(const System *system) {
    const Space *const space = system->space;
    if (method_baumann_oden.is_needed(system)) {
        return "baumann-oden";
    }
    if (space != NULL && space->polytopes != NULL) {
        return space->element == ELEMENT_DG0 || has_rough_polytopes(space) ? "amg" : "gmg";
    }
    if (space == NULL || !geometric_has_levels(system)) {
        return "amg";
    }
    if (space->cuts != NULL) {
        return "gmg"; /* its band takes care of the jump */
    }
    const Team *const team = system_team(system);
    if (space->mesh->grid == NULL &&
        team_max(team, has_thin_cells(space->problem->levels->meshes)) > 0) {
        return "amg";
    }
    RowTraits traits = sample_rows(system);
    const double share = system->matrix.rows / MAX(1, (double)system_share(system).total);
    traits.rough = team_sum(team, share * traits.rough);
    traits.anisotropic = team_sum(team, share * traits.anisotropic);
    Lattice lattice;
    const bool follows_axes = lattice_of_space(space, &lattice) && traits.anisotropic > 0.95;
    return traits.rough < 0.15 && (traits.anisotropic < 0.2 || follows_axes) ? "gmg" : "amg";
}

static const char *choose_stronger(const System *system) {
    if (system->space != NULL && system->space->custom == NULL && system->symmetric) {
        return "spectral";
    }
    return system->symmetric ? "cholmod" : "lu";
}

/* A matrix of our own is indefinite only by a mistake, such as too small a penalty, and is best
 * reported so. */
static Status create(const Setup *setup, void *settings, Preconditioner *preconditioner,
                     Error *error) {
    (void)settings;
    const System *const system = setup->system;
    Team *const team = system_team(system);
    const char *const rescue = system->space == NULL ? "lu" : NULL;
    TRY(team_check(team, error));
    Status status = preconditioner_create(setup, choose(system), preconditioner, error);
    if (rescue != NULL) {
        status = team_settle(team, status, error);
        if (status == CAIRN_ERROR_NOT_SPD || status == CAIRN_ERROR_INAPPLICABLE) {
            return preconditioner_create(setup, rescue, preconditioner, error);
        }
    }
    preconditioner->stronger = choose_stronger(system);
    preconditioner->rescue = rescue;
    return status;
}

const Method method_auto = {
    .name = "auto",
    .summary = "picks a method from the properties of the system, and says which",
    .create = create,
    .on_ranks = ON_RANKS_SHARES,
    .delegates = true,
};
