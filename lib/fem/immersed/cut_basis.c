#include "fem/immersed/cut_basis.h"

#include <math.h>

static void evaluate_plain(const Space *space, const CutCell *cell, const double point[2],
                           Basis *basis) {
    element_types[space->element].evaluate(2, (const double[3]){point[0], point[1], 0}, basis);
    for (int i = 0; i < space->cell_nodes; i++) {
        double *const g = basis->gradient[i];
        const double dx = g[0] * cell->gradient[0][0] + g[1] * cell->gradient[1][0];
        g[1] = g[0] * cell->gradient[0][1] + g[1] * cell->gradient[1][1];
        g[0] = dx;
    }
}

void cut_basis_evaluate(const Space *space, const CutCell *cell, int piece, const double point[2],
                        Basis *basis) {
    evaluate_plain(space, cell, point, basis);
    double bubble[MAX_CHORDS][3] = {0}; /* d less its interpolant: gradient, then value */
    for (int k = 0; k < cell->chord_count; k++) {
        const Chord *const chord = &cell->chords[k];
        if (piece == k + 1) {
            bubble[k][0] = chord->normal[0];
            bubble[k][1] = chord->normal[1];
            bubble[k][2] = chord_distance(chord, point);
        }
        for (int j = 0; j < space->cell_nodes; j++) {
            bubble[k][0] -= chord->interpolant[j] * basis->gradient[j][0];
            bubble[k][1] -= chord->interpolant[j] * basis->gradient[j][1];
            bubble[k][2] -= chord->interpolant[j] * basis->value[j];
        }
    }
    for (int k = 0; k < cell->chord_count; k++) {
        for (int i = 0; i < space->cell_nodes; i++) {
            basis->gradient[i][0] += cell->chords[k].kink[i] * bubble[k][0];
            basis->gradient[i][1] += cell->chords[k].kink[i] * bubble[k][1];
            basis->value[i] += cell->chords[k].kink[i] * bubble[k][2];
        }
    }
}

/* The value of d at a node, or its mean over the side where that is the unknown. */
static double measure_distance(const Space *space, const CutCell *cell, int k, int node) {
    const Chord *const chord = &cell->chords[k];
    if (element_types[space->element].places != NODES_FACETS) {
        return cell->corner_piece[node] == k + 1 ? chord_distance(chord, cut_corner(cell, node))
                                                 : 0;
    }
    const CutSide *const side = &cell->sides[node];
    const double bounds[3] = {0, side->crossing, 1};
    double mean = 0;
    for (int part = 0; part < 2; part++) {
        if (side->pieces[part] == k + 1) {
            double point[2];
            cut_side_point(cell, side, (bounds[part] + bounds[part + 1]) / 2, point);
            mean += (bounds[part + 1] - bounds[part]) * chord_distance(chord, point);
        }
    }
    return mean;
}

/* The multiple of d that each plain function needs for the same flux on both sides of a chord. */
static Status balance_fluxes(const Space *space, const CutCell *cell, int k, double *multiple,
                             Error *error) {
    const Chord *const chord = &cell->chords[k];
    const double normal[3] = {chord->normal[0], chord->normal[1], 0};
    double position[3];
    double conormal[2][3];
    cut_position(cell, chord->middle, position);
    for (int beyond = 0; beyond < 2; beyond++) {
        Tensor kappa;
        TRY(kappa_in_cell(space->problem, space->level, cell->number,
                          cut_material(space, cell, beyond), 1, position, &kappa, error));
        tensor_apply(&kappa, normal, conormal[beyond]);
    }
    Basis basis;
    evaluate_plain(space, cell, chord->middle, &basis);
    const double excess[3] = {conormal[0][0] - conormal[1][0], conormal[0][1] - conormal[1][1], 0};
    for (int i = 0; i < space->cell_nodes; i++) {
        multiple[i] = dot3(excess, basis.gradient[i]) / dot3(conormal[1], normal);
    }
    return CAIRN_OK;
}

/* The conditions on the nodes differ from the plain ones by one rank for each chord. */
Status cut_basis_create(const Space *space, CutCell *cell, Error *error) {
    double multiple[MAX_CHORDS][CUT_NODES] = {0};
    double m[MAX_CHORDS][MAX_CHORDS] = {{1, 0}, {0, 1}};
    for (int k = 0; k < cell->chord_count; k++) {
        TRY(balance_fluxes(space, cell, k, multiple[k], error));
        for (int j = 0; j < space->cell_nodes; j++) {
            cell->chords[k].interpolant[j] = measure_distance(space, cell, k, j);
        }
    }
    for (int k = 0; k < cell->chord_count; k++) {
        for (int l = 0; l < cell->chord_count; l++) {
            for (int j = 0; j < space->cell_nodes; j++) {
                m[k][l] += multiple[k][j] * cell->chords[l].interpolant[j];
            }
        }
    }
    const double determinant = m[0][0] * m[1][1] - m[0][1] * m[1][0];
    REQUIRE(isnormal(determinant), CAIRN_ERROR_INPUT,
            "the cell at (%g, %g) has no immersed basis: --kappa differs too much across "
            "--interface",
            cell->origin[0], cell->origin[1]);
    for (int k = 0; k < cell->chord_count; k++) {
        for (int i = 0; i < space->cell_nodes; i++) {
            cell->chords[k].kink[i] =
                (m[1 - k][1 - k] * multiple[k][i] - m[k][1 - k] * multiple[1 - k][i]) / determinant;
        }
    }
    return CAIRN_OK;
}

static void add_sample(const Space *space, const CutCell *cell, int piece, const double point[2],
                       double weight, Samples *samples) {
    const int q = samples->count++;
    samples->weight[q] = weight;
    cut_position(cell, point, samples->position + 3 * q);
    cut_basis_evaluate(space, cell, piece, point, &samples->basis[q]);
}

void cut_sample_piece(const Space *space, const CutCell *cell, int piece, Samples *samples) {
    const Rule *const rule = &space->cuts->area_rule;
    const double(*const t)[2] = cell->tangent;
    const double(*const p)[2] = cell->pieces[piece].point;
    const double scale = (t[0][0] * t[1][1] - t[0][1] * t[1][0]) / 2;
    samples->count = 0;
    for (int last = 2; last < cell->pieces[piece].count; last++) {
        const double a[2] = {p[last - 1][0] - p[0][0], p[last - 1][1] - p[0][1]};
        const double b[2] = {p[last][0] - p[0][0], p[last][1] - p[0][1]};
        const double area = fabs(scale * (a[0] * b[1] - a[1] * b[0]));
        for (int q = 0; q < rule->count; q++) {
            const double *const at = rule->point[q];
            const double point[2] = {p[0][0] + at[0] * a[0] + at[1] * b[0],
                                     p[0][1] + at[0] * a[1] + at[1] * b[1]};
            add_sample(space, cell, piece, point, area * rule->weight[q], samples);
        }
    }
}

void cut_sample_side(const Space *space, const CutCell *cell, int side, Samples *samples) {
    const Rule *const rule = &space->cuts->line_rule;
    const CutSide *const edge = &cell->sides[side];
    const double bounds[3] = {0, edge->crossing, 1};
    double ends[2][3];
    for (int end = 0; end < 2; end++) {
        mesh_vertex_position(space->mesh, cell->vertex[edge->ends[end]], ends[end]);
    }
    const double length = hypot(ends[1][0] - ends[0][0], ends[1][1] - ends[0][1]);
    samples->count = 0;
    for (int part = 0; part <= edge->cut; part++) {
        const double extent = bounds[part + 1] - bounds[part];
        for (int q = 0; q < rule->count; q++) {
            const double share = bounds[part] + extent * rule->point[q][0];
            double point[2];
            cut_side_point(cell, edge, share, point);
            add_sample(space, cell, edge->pieces[part], point, length * extent * rule->weight[q],
                       samples);
            /* Taken from the ends, a point stays exactly on a side of the box. */
            for (int k = 0; k < 2; k++) {
                samples->position[3 * (samples->count - 1) + k] =
                    ends[0][k] + share * (ends[1][k] - ends[0][k]);
            }
        }
    }
}
