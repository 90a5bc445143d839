#include "fem/polytopal/trace_bounds.h"

#include "core/parts.h"
#include "fem/polytopal/interiors.h"
#include "fem/polytopal/small_blocks.h"
#include "fem/polytopal/views.h"

typedef struct {
    const Space *space;
    double *fluxes; /* for each polytope, the integrals that are bounded, between its monomials */
    int parts;
} Bounding;

SPECIALISED void add_view(int nodes, const Bounding *job, const Flat *flat, const Rule *rule,
                          const View *view) {
    const int size = nodes - 1;
    double slopes[MAX_FLAT_POINTS * MAX_CELL_NODES];
    double weighted[MAX_FLAT_POINTS * MAX_CELL_NODES];
    PRAGMA(GCC unroll 1)
    for (int q = 0; q < rule->count; q++) {
        const int at = view->varies ? q : 0;
        const double weight = flat->measure * rule->weight[q] / (view->steepness * view->kappa[at]);
        double all[MAX_CELL_NODES];
        monomial_slopes(nodes, view->y[q], view->conormal[at], all);
        for (int a = 0; a < size; a++) {
            slopes[q * size + a] = all[a + 1];
            weighted[q * size + a] = weight * all[a + 1];
        }
    }
    add_outer_products(size, rule->count, weighted, slopes,
                       job->fluxes + (Offset)view->polytope * size * size);
}

static Status add_flux_squares(const Bounding *job, const Side *side, Range own, Error *error) {
    const Space *const space = job->space;
    const Rule *const rule = side_rule(space, side, &space->polytopes->rules->side_fluxes);
    Flat flats[MAX_FLATS];
    for (int f = side_flats(space->polytopes->pieces, side, flats) - 1; f >= 0; f--) {
        for (int s = 0; s < side_cell_count(side); s++) {
            View view;
            TRY(view_flat(space, side, s == 1, &flats[f], rule, &view, error));
            if (range_contains(own, view.polytope)) {
                WITH_NODES(space->cell_nodes, add_view, job, &flats[f], rule, &view);
            }
        }
    }
    return CAIRN_OK;
}

/* The norm of the 16th power of a semidefinite matrix bounds its largest eigenvalue within 4 %. */
static double bound_eigenvalue(int size, double *matrix) {
    enum { SQUARINGS = 4 };
    double trace = 0;
    for (int k = 0; k < size; k++) {
        trace += matrix[k * size + k];
    }
    if (!(trace > 0)) {
        return 0;
    }
    double square[MAX_BLOCK];
    for (int k = 0; k < size * size; k++) {
        matrix[k] *= 1 / trace;
    }
    for (int step = 0; step < SQUARINGS; step += 2) {
        multiply_blocks(size, matrix, matrix, square);
        multiply_blocks(size, square, square, matrix);
    }
    double norm = 0;
    for (int k = 0; k < size * size; k++) {
        norm += matrix[k] * matrix[k];
    }
    for (int step = 0; step <= SQUARINGS; step++) {
        norm = sqrt(norm);
    }
    return trace * norm;
}

/* The constant has neither flux nor energy, so the first monomial is left out. */
static bool bound_polytope(int nodes, const Bounding *job, Index polytope) {
    const Polytopes *const all = job->space->polytopes;
    const int size = nodes - 1;
    const double *const monomials = all->monomials + (Offset)polytope * nodes * nodes;
    double half[MAX_BLOCK];
    double energy[MAX_BLOCK];
    double trace = 0;
    multiply_blocks(nodes, monomials, all->stiffness + (Offset)polytope * nodes * nodes, half);
    for (int a = 0; a < size; a++) {
        for (int b = 0; b <= a; b++) {
            double sum = 0;
            for (int i = 0; i < nodes; i++) {
                sum += half[(a + 1) * nodes + i] * monomials[(b + 1) * nodes + i];
            }
            energy[a * size + b] = sum;
        }
        trace += energy[a * size + a];
    }
    for (int a = 0; a < size; a++) {
        energy[a * size + a] += 1e-14 * trace; /* the rounding of the stiffness */
    }
    double lower[MAX_BLOCK];
    double inverse[MAX_BLOCK];
    if (!factor_block(size, energy, lower, inverse)) {
        return false;
    }
    multiply_blocks(size, job->fluxes + (Offset)polytope * size * size, inverse, half);
    multiply_transposed(size, inverse, half, energy);
    all->shapes[polytope].trace_bound = bound_eigenvalue(size, energy);
    return true;
}

static Status bound_part(Pool *pool, void *context, int part, Error *error) {
    (void)pool;
    const Bounding *const job = context;
    const Space *const space = job->space;
    const Polytopes *const all = space->polytopes;
    const Range own = part_range(all->count, job->parts, part);
    for (const Side *side = all->sides; side < all->sides + all->side_count; side++) {
        if (side_touches(space, side, own)) {
            TRY(add_flux_squares(job, side, own, error));
        }
    }
    for (Index polytope = own.begin; polytope < own.end; polytope++) {
        if (!bound_polytope(space->cell_nodes, job, polytope)) {
            return polytope_fault(space, polytope,
                                  "is not star-shaped, and kappa varies too much in and round it; "
                                  "give kappa by regions, or use --agglomerate on finer cells",
                                  error);
        }
    }
    return CAIRN_OK;
}

Status trace_bounds_find(const Space *space, Error *error) {
    SCRATCH_POOL(scratch);
    const Offset size = space->cell_nodes - 1;
    Bounding job = {space, NULL, parts_for(space->polytopes->side_count)};
    ALLOCATE_ZEROED(&scratch, job.fluxes, space->polytopes->count * size * size);
    return size > 0 ? parts_run(&scratch, job.parts, bound_part, &job, error) : CAIRN_OK;
}
