#include "fem/polytopal/traces.h"

#include "fem/space/cell.h"
#include "linalg/dense_block.h"

/* How far the computed penalty lies above the bound that makes the form definite. */
static const double penalty_margin = 2;

enum { MAX_FOURS = (MAX_CELL_NODES + 3) / 4 };

/* A flat as its one or two polytopes see it. */
typedef struct {
    int count;
    const Rule *rule;
    double measure;
    View views[2];
    bool varies; /* otherwise only the first of each of these is set: */
    double penalty[MAX_FLAT_POINTS];
    double weights[MAX_FLAT_POINTS][2]; /* in the average */
} Face;

static double penalty_at(const Space *space, const Face *face, const double *kappa,
                         const double *weights) {
    const DgSettings *const dg = &space->problem->dg;
    const bool is_given = dg->penalty != SETTING_AUTO;
    const bool has_flux = space->cell_nodes > 1;
    double sum = 0;
    for (int s = 0; s < face->count && dg->form != FORM_BAUMANN_ODEN; s++) {
        const View *const view = &face->views[s];
        const double conductance = kappa[s] * view->steepness;
        if (is_given) {
            sum += dg->penalty * weights[s] * conductance;
        } else if (has_flux) {
            sum += penalty_margin * weights[s] * weights[s] * conductance *
                   space->polytopes->shapes[view->polytope].trace_bound;
        } else {
            sum += 0.5 / conductance; /* the two-point flux, over half of each thickness */
        }
    }
    return is_given || has_flux ? sum : 1 / sum;
}

static Status describe_flat(const Space *space, const Side *side, const Flat *flat,
                            const Rule *rule, Face *face, Error *error) {
    face->count = side_cell_count(side);
    face->rule = rule;
    face->measure = flat->measure;
    face->varies = false;
    for (int s = 0; s < face->count; s++) {
        TRY(view_flat(space, side, s == 1, flat, rule, &face->views[s], error));
        face->varies |= face->views[s].varies;
    }
    for (int q = 0; q < (face->varies ? rule->count : 1); q++) {
        double *const weights = face->weights[q];
        double kappa[2] = {0, 0};
        for (int s = 0; s < face->count; s++) {
            kappa[s] = face->views[s].kappa[face->views[s].varies ? q : 0];
            weights[s] = face->count == 2 ? 0.5 : 1;
        }
        if (face->count == 2 && space->problem->dg.average == AVERAGE_HARMONIC &&
            kappa[0] != kappa[1]) {
            weights[0] = kappa[1] / (kappa[0] + kappa[1]);
            weights[1] = kappa[0] / (kappa[0] + kappa[1]);
        }
        face->penalty[q] = penalty_at(space, face, kappa, weights);
    }
    return CAIRN_OK;
}

/* At one point, for each polytope: the jumps and the averaged normal fluxes of its basis. */
typedef struct {
    Four jump[2][MAX_FOURS];
    Four flux[2][MAX_FOURS];
} Trace;

SPECIALISED void trace_at(int nodes, const Space *space, const Face *face, int q, Trace *trace) {
    PRAGMA(GCC unroll 1)
    for (int s = 0; s < face->count; s++) {
        const View *const view = &face->views[s];
        const double *const basis =
            space->polytopes->basis + (Offset)view->polytope * nodes * nodes;
        double values[MAX_CELL_NODES];
        double slopes[MAX_CELL_NODES];
        monomial_values(nodes, view->y[q], values);
        monomial_slopes(nodes, view->y[q], view->conormal[view->varies ? q : 0], slopes);
        for (int v = 0; v < padded_size(nodes) / 4; v++) {
            Four jump = *(const Four *)(basis + 4 * v);
            Four flux = {0};
            for (int a = 1; a < nodes; a++) {
                const Four row = *(const Four *)(basis + a * nodes + 4 * v);
                jump += values[a] * row;
                flux += slopes[a] * row;
            }
            trace->jump[s][v] = (1.0 - 2 * s) * jump;
            trace->flux[s][v] = face->weights[face->varies ? q : 0][s] * flux;
        }
    }
}

/* matrix += the sum over the points of left right', of the jumps or of the fluxes. */
SPECIALISED void add_products(int nodes, const Face *face, const Trace *left, const Trace *right,
                              bool of_fluxes, double *matrix) {
    const int fours = padded_size(nodes) / 4;
    PRAGMA(GCC unroll 1)
    for (int row = 0; row < face->count * nodes; row++) {
        const int s = row >= nodes;
        Four *const target = (Four *)matrix + row * 2 * fours;
        Four sums[2 * MAX_FOURS];
        for (int v = 0; v < 2 * fours; v++) {
            sums[v] = target[v];
        }
        PRAGMA(GCC unroll 1)
        for (int q = 0; q < face->rule->count; q++) {
            const double factor =
                ((const double *)(of_fluxes ? left[q].flux : left[q].jump)[s])[row - s * nodes];
            for (int v = 0; v < 2 * fours; v++) {
                sums[v] +=
                    factor * (of_fluxes ? right[q].flux : right[q].jump)[v / fours][v % fours];
            }
        }
        for (int v = 0; v < 2 * fours; v++) {
            target[v] = sums[v];
        }
    }
}

SPECIALISED void add_face_of_size(int nodes, const Space *space, const Face *face, double *matrix) {
    const bool symmetric = form_is_symmetric(space);
    const double sign = dg_form_sign(space);
    Trace traces[MAX_FLAT_POINTS];
    Trace factors[MAX_FLAT_POINTS]; /* what the jump and the flux of a test function meet */
    PRAGMA(GCC unroll 1)
    for (int q = 0; q < face->rule->count; q++) {
        const double weight = face->measure * face->rule->weight[q];
        const double penalty = (symmetric ? 0.5 : 1) * face->penalty[face->varies ? q : 0];
        for (int v = 0; v < padded_size(nodes) / 4; v++) {
            traces[q].jump[1][v] = traces[q].flux[1][v] = (Four){0};
        }
        trace_at(nodes, space, face, q, &traces[q]);
        for (int s = 0; s < 2; s++) {
            for (int v = 0; v < padded_size(nodes) / 4; v++) {
                factors[q].jump[s][v] =
                    weight * (penalty * traces[q].jump[s][v] - traces[q].flux[s][v]);
                factors[q].flux[s][v] = weight * sign * traces[q].jump[s][v];
            }
        }
    }
    add_products(nodes, face, traces, factors, false, matrix);
    if (!symmetric) {
        add_products(nodes, face, traces, factors, true, matrix);
    }
}

VECTORISED static void add_face(const Space *space, const Face *face, double *matrix) {
    WITH_NODES(space->cell_nodes, add_face_of_size, space, face, matrix);
}

Status traces_add_side(const Space *space, const Side *side, double *matrix, Error *error) {
    const Rule *const rule = side_rule(space, side, &space->polytopes->rules->side_products);
    Flat flats[MAX_FLATS];
    for (int f = side_flats(space->polytopes->pieces, side, flats) - 1; f >= 0; f--) {
        Face face;
        TRY(describe_flat(space, side, &flats[f], rule, &face, error));
        add_face(space, &face, matrix);
    }
    return CAIRN_OK;
}

Status traces_add_dirichlet_load(const Space *space, const Side *side, const Condition *condition,
                                 double *load, Error *error) {
    const Rule *const rule = &space->rules->facet_data;
    Flat flats[MAX_FLATS];
    for (int f = side_flats(space->polytopes->pieces, side, flats) - 1; f >= 0; f--) {
        Point positions[MAX_FLAT_POINTS];
        double values[MAX_FLAT_POINTS];
        Face face;
        for (int q = 0; q < rule->count; q++) {
            positions[q] = simplex_point(space->mesh->dim - 1, flats[f].corner, rule->point[q]);
        }
        TRY(condition_evaluate(condition, rule->count, (const double *)positions, values, error));
        TRY(describe_flat(space, side, &flats[f], rule, &face, error));
        for (int q = 0; q < rule->count; q++) {
            Trace trace;
            WITH_NODES(space->cell_nodes, trace_at, space, &face, q, &trace);
            for (int i = 0; i < space->cell_nodes; i++) {
                load[i] += face.measure * rule->weight[q] * values[q] *
                           (face.penalty[face.varies ? q : 0] * trace.jump[0][i / 4][i % 4] +
                            dg_form_sign(space) * trace.flux[0][i / 4][i % 4]);
            }
        }
    }
    return CAIRN_OK;
}
