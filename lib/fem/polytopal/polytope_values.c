/* The functions of a polytopal space, at points and in integrals. */
#include "fem/polytopal/polytope.h"
#include "fem/polytopal/polytopes.h"

#include <string.h>

SPECIALISED void evaluate(int nodes, const Space *space, Index cell, Point position, Basis *basis) {
    const Index polytope = space->polytope_of[cell];
    const Polytope *const shape = &space->polytopes->shapes[polytope];
    const double *const block = space->polytopes->basis + (Offset)polytope * nodes * nodes;
    const Point y = polytope_coordinates(shape, position);
    double monomials[MAX_CELL_NODES];
    monomial_values(nodes, y, monomials);
    basis_combine(nodes, block, monomials, basis->value);
    for (int k = 0; k < 3; k++) {
        const Point along = {{shape->axes[0].x[k], shape->axes[1].x[k], shape->axes[2].x[k]}};
        double slopes[MAX_CELL_NODES];
        monomial_slopes(nodes, y, along, monomials);
        basis_combine(nodes, block, monomials, slopes);
        for (int i = 0; i < nodes; i++) {
            basis->gradient[i][k] = slopes[i];
        }
    }
}

void polytopes_evaluate(const Space *space, Index cell, const double position[3], Basis *basis) {
    const Point point = {{position[0], position[1], position[2]}};
    WITH_NODES(space->cell_nodes, evaluate, space, cell, point, basis);
}

double polytopes_value(const Space *space, const double *x, Index cell, const double position[3]) {
    Basis basis;
    double value = 0;
    polytopes_evaluate(space, cell, position, &basis);
    for (int i = 0; i < space->cell_nodes; i++) {
        value += basis.value[i] * x[space->polytope_of[cell] * space->cell_nodes + i];
    }
    return value;
}

static void add_samples(const Space *space, Index cell, int dim, const Point *corner,
                        double measure, const Rule *rule, Samples *samples) {
    for (int q = 0; q < rule->count; q++) {
        const int at = samples->count++;
        const Point position = simplex_point(dim, corner, rule->point[q]);
        samples->weight[at] = measure * rule->weight[q];
        memcpy(samples->position + 3 * at, position.x, sizeof position.x);
        polytopes_evaluate(space, cell, position.x, &samples->basis[at]);
    }
}

void polytopes_sample(const Space *space, Index cell, const Piece *piece, const Rule *rule,
                      Samples *samples) {
    samples->count = 0;
    add_samples(space, cell, space->mesh->dim, piece->corner, piece->measure, rule, samples);
}

void polytopes_sample_side(const Space *space, const Side *side, Index cell, Samples *samples) {
    Flat flats[MAX_FLATS];
    samples->count = 0;
    for (int f = side_flats(space->polytopes->pieces, side, flats) - 1; f >= 0; f--) {
        add_samples(space, cell, space->mesh->dim - 1, flats[f].corner, flats[f].measure,
                    &space->rules->facet_data, samples);
    }
}

/* Differences from one value keep the digits of a good conductor, which is nearly constant. */
static void add_polytope(const Polytopes *all, int nodes, Offset first, const double *x,
                         VolumeSums *sums) {
    const double *const u = x + first;
    for (int i = 0; i < nodes; i++) {
        sums->uptake -= all->load[first + i];
        for (int j = 0; j < nodes; j++) {
            const Offset entry = (first + i) * nodes + j;
            const double reaction = all->reaction != NULL ? all->reaction[entry] * u[j] : 0;
            sums->energy += (u[i] - u[0]) * all->stiffness[entry] * (u[j] - u[0]) + u[i] * reaction;
            sums->uptake += reaction;
        }
    }
}

Status polytopes_sum_up(const Space *space, const double *x, const bool *is_own, VolumeSums *sums,
                        Error *error) {
    SCRATCH_POOL(scratch);
    const Polytopes *const all = space->polytopes;
    bool *is_foreign = NULL;
    ALLOCATE_ZEROED(&scratch, is_foreign, all->count);
    for (Index cell = 0; is_own != NULL && cell < space->mesh->cell_count; cell++) {
        is_foreign[space->polytope_of[cell]] = !is_own[cell];
    }
    *sums = (VolumeSums){0, 0};
    for (Offset polytope = 0; polytope < all->count; polytope++) {
        if (!is_foreign[polytope]) {
            add_polytope(all, space->cell_nodes, polytope * space->cell_nodes, x, sums);
        }
    }
    return CAIRN_OK;
}
