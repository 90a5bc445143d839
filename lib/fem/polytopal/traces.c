#include "fem/polytopal/traces.h"

#include "core/parts.h"
#include "fem/polytopal/interiors.h"
#include "fem/polytopal/small_blocks.h"
#include "fem/space/cell.h"

/* How far the computed penalty lies above the bound that makes the form definite. */
static const double penalty_margin = 2;

enum { MAX_FLAT_POINTS = 16 };

/* A flat as one of its cells sees it. A kappa that does not vary has one entry. */
typedef struct {
    const Polytope *shape;
    const double *basis;
    double steepness; /* the reciprocal of the polytope's thickness */
    bool varies;
    Point conormal[MAX_FLAT_POINTS]; /* kappa n, as a direction in y */
    double kappa[MAX_FLAT_POINTS];   /* n' kappa n */
} View;

/* Kappa is never evaluated on a side, where it may jump, but extrapolated from just inside. */
static Status kappa_beside(const Space *space, Index cell, int count, const Point *positions,
                           Point step, Tensor *kappa, Error *error) {
    Point inside[2 * MAX_FLAT_POINTS];
    Tensor values[2 * MAX_FLAT_POINTS];
    for (int q = 0; q < 2 * count; q++) {
        inside[q] = point_add(positions[q / 2], 1 + q % 2, step);
    }
    TRY(kappa_at(space, cell, material_of_cell(space, cell), 2 * count, inside, values, error));
    for (int q = 0; q < count; q++) {
        const double *const near = values[2 * q].entry;
        const double *const far = values[2 * q + 1].entry;
        bool is_smooth = true;
        for (int k = 0; k < 3; k++) {
            is_smooth &= fabs(near[k] - far[k]) <= 1e-3 * near[k];
        }
        for (int k = 0; k < TENSOR_ENTRIES; k++) {
            kappa[q].entry[k] = is_smooth ? 2 * near[k] - far[k] : near[k];
        }
    }
    return CAIRN_OK;
}

/* The positions count only if kappa varies. */
SPECIALISED Status view_flat(const Space *space, const Side *side, int which, const Flat *flat,
                             int count, const Point *positions, View *view, Error *error) {
    const Index cell = which == 0 ? side->cell : side->other;
    const Index polytope = space->polytope_of[cell];
    const Material *const material = material_of_cell(space, cell);
    view->shape = &space->polytopes->shapes[polytope];
    view->basis =
        space->polytopes->basis + (Offset)polytope * space->cell_nodes * space->cell_nodes;
    view->steepness = 1 / polytope_thickness(view->shape, flat->normal);
    view->varies = material->kappa.varies;
    Tensor kappa[MAX_FLAT_POINTS];
    if (view->varies) {
        const double size = space->mesh->dim == 2 ? flat->measure : sqrt(flat->measure);
        const double depth = 1e-5 * MIN(1 / view->steepness, 100 * size);
        const Point step = point_add((Point){{0}}, which == 0 ? -depth : depth, flat->normal);
        TRY(kappa_beside(space, cell, count, positions, step, kappa, error));
    } else {
        TRY(kappa_at(space, cell, material, 1, positions, kappa, error));
    }
    for (int q = 0; q < (view->varies ? count : 1); q++) {
        Point flux;
        tensor_apply(&kappa[q], flat->normal.x, flux.x);
        view->kappa[q] = point_dot(flux, flat->normal);
        view->conormal[q] = polytope_direction(view->shape, flux);
    }
    return CAIRN_OK;
}

/* On the boundary the matrix has the rule of the data, so that an exact solution meets both alike.
 */
static inline const Rule *rule_of_side(const Space *space, const Side *side) {
    return side->other == NO_INDEX ? &space->rules->facet_data : &space->rules->facet;
}

SPECIALISED void place_on_flat(int nodes, const Space *space, const Rule *rule, const Flat *flat,
                               Point *positions) {
    const int dim = nodes > 1 ? variable_count(nodes) : space->mesh->dim;
    for (int q = 0; q < rule->count; q++) {
        positions[q] = simplex_point(dim - 1, flat->corner, rule->point[q]);
    }
}

/* The bound. */

typedef struct {
    const Space *space;
    double *fluxes; /* for each polytope, the integrals that are bounded, between its monomials */
    int parts;
} Bounding;

SPECIALISED Status add_flux_squares(int nodes, const Bounding *job, const Side *side, Range own,
                                    Error *error) {
    const Space *const space = job->space;
    const Rule *const rule = rule_of_side(space, side);
    Flat flats[MAX_FLATS];
    for (int f = side_flats(space->polytopes->pieces, side, flats) - 1; f >= 0; f--) {
        Point positions[MAX_FLAT_POINTS];
        place_on_flat(nodes, space, rule, &flats[f], positions);
        for (int which = 0; which < (side->other != NO_INDEX ? 2 : 1); which++) {
            const Index polytope = space->polytope_of[which == 0 ? side->cell : side->other];
            if (!range_contains(own, polytope)) {
                continue;
            }
            View view;
            TRY(view_flat(space, side, which, &flats[f], rule->count, positions, &view, error));
            const bool is_constant = !view.varies && !is_quadratic(nodes);
            const int count = is_constant ? 1 : rule->count;
            const int size = nodes - 1;
            double slopes[MAX_FLAT_POINTS * MAX_CELL_NODES];
            double weighted[MAX_FLAT_POINTS * MAX_CELL_NODES];
            for (int q = 0; q < count; q++) {
                const int at = view.varies ? q : 0;
                const double weight = flats[f].measure * (is_constant ? 1 : rule->weight[q]) /
                                      (view.steepness * view.kappa[at]);
                double all[MAX_CELL_NODES];
                monomial_slopes(nodes, polytope_coordinates(view.shape, positions[q]),
                                view.conormal[at], all);
                for (int a = 0; a < size; a++) {
                    slopes[q * size + a] = all[a + 1];
                    weighted[q * size + a] = weight * all[a + 1];
                }
            }
            add_outer_products(size, count, weighted, slopes,
                               job->fluxes + (Offset)polytope * size * size);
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

SPECIALISED Status bound_range(int nodes, const Bounding *job, Range own, Error *error) {
    const Space *const space = job->space;
    const Polytopes *const all = space->polytopes;
    for (const Side *side = all->sides; nodes > 1 && side < all->sides + all->side_count; side++) {
        if (side_touches(space, side, own)) {
            TRY(add_flux_squares(nodes, job, side, own, error));
        }
    }
    for (Index polytope = own.begin; nodes > 1 && polytope < own.end; polytope++) {
        if (!bound_polytope(nodes, job, polytope)) {
            return polytope_fault(space, polytope,
                                  "is not star-shaped, and kappa varies too much in and round it; "
                                  "give kappa by regions, or use --agglomerate on finer cells",
                                  error);
        }
    }
    return CAIRN_OK;
}

static Status bound_part(Pool *pool, void *context, int part, Error *error) {
    (void)pool;
    const Bounding *const job = context;
    const Range own = part_range(job->space->polytopes->count, job->parts, part);
    return WITH_NODES(job->space->cell_nodes, bound_range, job, own, error);
}

Status traces_bound(const Space *space, Error *error) {
    SCRATCH_POOL(scratch);
    const Offset size = space->cell_nodes - 1;
    Bounding job = {space, NULL, parts_for(space->polytopes->side_count)};
    ALLOCATE_ZEROED(&scratch, job.fluxes, space->polytopes->count * size * size);
    return parts_run(&scratch, job.parts, bound_part, &job, error);
}

/* The form. */

/* At one point: the jumps and the averaged normal fluxes of the basis functions. */
typedef struct {
    double jump[2 * MAX_CELL_NODES];
    double flux[2 * MAX_CELL_NODES];
    double penalty;
} Trace;

SPECIALISED double penalty_at(int count, const Problem *problem, const View *views,
                              const double *kappa, const double *weights) {
    const DgSettings *const dg = &problem->dg;
    const bool is_given = dg->penalty != SETTING_AUTO;
    double sum = 0;
    for (int s = 0; s < count; s++) {
        const double conductance = kappa[s] * views[s].steepness;
        if (is_given) {
            sum += weights[s] * conductance;
        } else if (problem->element == ELEMENT_DG0) {
            sum += 1 / conductance;
        } else {
            sum += weights[s] * weights[s] * views[s].shape->trace_bound * conductance;
        }
    }
    /* Constants have no flux, so their penalty is the two-point flux over half of each thickness.
     */
    return dg->form == FORM_BAUMANN_ODEN     ? 0
           : is_given                        ? dg->penalty * sum
           : problem->element == ELEMENT_DG0 ? 2 / sum
                                             : penalty_margin * sum;
}

SPECIALISED void trace_at(int nodes, int count, const Problem *problem, const View *views, int q,
                          Point position, Trace *trace) {
    double kappa[2];
    double weights[2] = {1.0 / count, 1.0 / count};
    for (int s = 0; s < count; s++) {
        kappa[s] = views[s].kappa[views[s].varies ? q : 0];
    }
    if (count == 2 && problem->dg.average == AVERAGE_HARMONIC) {
        weights[0] = kappa[1] / (kappa[0] + kappa[1]);
        weights[1] = kappa[0] / (kappa[0] + kappa[1]);
    }
    trace->penalty = penalty_at(count, problem, views, kappa, weights);
    PRAGMA(GCC unroll 2)
    for (int s = 0; s < count; s++) {
        const View *const view = &views[s];
        const Point y = polytope_coordinates(view->shape, position);
        const Point direction =
            point_add((Point){{0}}, weights[s], view->conormal[view->varies ? q : 0]);
        double monomials[MAX_CELL_NODES];
        monomial_values(nodes, y, monomials);
        for (int a = 0; s == 1 && a < nodes; a++) {
            monomials[a] = -monomials[a];
        }
        basis_combine(nodes, view->basis, monomials, trace->jump + s * nodes);
        monomial_slopes(nodes, y, direction, monomials);
        basis_combine(nodes, view->basis, monomials, trace->flux + s * nodes);
    }
}

SPECIALISED Status add_side(int nodes, int count, const Space *space, const Side *side,
                            double *matrix, Error *error) {
    const Rule *const rule = rule_of_side(space, side);
    const bool symmetric = form_is_symmetric(space);
    const double sign = dg_form_sign(space);
    const int size = count * nodes;
    Flat flats[MAX_FLATS];
    for (int f = side_flats(space->polytopes->pieces, side, flats) - 1; f >= 0; f--) {
        Point positions[MAX_FLAT_POINTS];
        View views[2];
        place_on_flat(nodes, space, rule, &flats[f], positions);
        for (int s = 0; s < count; s++) {
            TRY(view_flat(space, side, s, &flats[f], rule->count, positions, &views[s], error));
        }
        double jumps[MAX_FLAT_POINTS * 2 * MAX_CELL_NODES];
        double tested[MAX_FLAT_POINTS * 2 * MAX_CELL_NODES];
        double fluxes[MAX_FLAT_POINTS * 2 * MAX_CELL_NODES];
        for (int q = 0; q < rule->count; q++) {
            const double weight = flats[f].measure * rule->weight[q];
            Trace trace;
            trace_at(nodes, count, space->problem, views, q, positions[q], &trace);
            for (int j = 0; j < size; j++) {
                jumps[q * size + j] = trace.jump[j];
                tested[q * size + j] =
                    weight *
                    ((symmetric ? 0.5 : 1) * trace.penalty * trace.jump[j] - trace.flux[j]);
                fluxes[q * size + j] = weight * sign * trace.flux[j];
            }
        }
        add_outer_products(size, rule->count, jumps, tested, matrix);
        if (!symmetric) {
            add_outer_products(size, rule->count, fluxes, jumps, matrix);
        }
    }
    return CAIRN_OK;
}

Status traces_add_side(const Space *space, const Side *side, double *matrix, Error *error) {
    return side->other == NO_INDEX
               ? add_side(space->cell_nodes, 1, space, side, matrix, error)
               : WITH_NODES(space->cell_nodes, add_side, 2, space, side, matrix, error);
}

Status traces_add_dirichlet_load(const Space *space, const Side *side, const Condition *condition,
                                 double *load, Error *error) {
    const int nodes = space->cell_nodes;
    const Rule *const rule = rule_of_side(space, side);
    Flat flats[MAX_FLATS];
    for (int f = side_flats(space->polytopes->pieces, side, flats) - 1; f >= 0; f--) {
        Point positions[MAX_FLAT_POINTS] = {{{0}}};
        double values[MAX_FLAT_POINTS];
        View view;
        place_on_flat(nodes, space, rule, &flats[f], positions);
        TRY(view_flat(space, side, 0, &flats[f], rule->count, positions, &view, error));
        TRY(condition_evaluate(condition, rule->count, positions->x, values, error));
        for (int q = 0; q < rule->count; q++) {
            Trace trace;
            trace_at(nodes, 1, space->problem, &view, q, positions[q], &trace);
            for (int i = 0; i < nodes; i++) {
                load[i] += flats[f].measure * rule->weight[q] * values[q] *
                           (trace.penalty * trace.jump[i] + dg_form_sign(space) * trace.flux[i]);
            }
        }
    }
    return CAIRN_OK;
}
