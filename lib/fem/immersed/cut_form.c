#include "fem/immersed/cut_form.h"

#include "fem/assembly/cell_form.h"
#include "fem/immersed/cut_basis.h"

#include <math.h>
#include <string.h>

/* What each node gives at the points of an edge. */
typedef struct {
    int count;
    double length;
    double weight[MAX_POINTS];
    double normal_kappa[MAX_POINTS]; /* the mean of n' kappa n */
    double flux[MAX_POINTS][EDGE_NODES];
    double jump[MAX_POINTS][EDGE_NODES];
} Traces;

/* Returns the length of the side. */
static double outward_normal(const Space *space, const CutCell *cell, int side, double normal[3]) {
    const int *const ends = cell->sides[side].ends;
    double from[3];
    double to[3];
    double inside[3];
    mesh_vertex_position(space->mesh, cell->vertex[ends[0]], from);
    mesh_vertex_position(space->mesh, cell->vertex[ends[1]], to);
    cut_position(cell, (const double[2]){1.0 / 3, 1.0 / 3}, inside);
    const double dx = to[0] - from[0];
    const double dy = to[1] - from[1];
    const double length =
        copysign(hypot(dx, dy), dy * (from[0] - inside[0]) - dx * (from[1] - inside[1]));
    normal[0] = dy / length;
    normal[1] = -dx / length;
    normal[2] = 0;
    return fabs(length);
}

static Status add_traces(const Space *space, const CutEdge *edge, int which, Traces *traces,
                         Error *error) {
    const CutCell *const cell = edge->cell[which];
    const CutSide *const side = &cell->sides[edge->side[which]];
    const int nodes = space->cell_nodes;
    double normal[3];
    Samples samples;
    traces->length = outward_normal(space, edge->cell[0], edge->side[0], normal);
    cut_sample_side(space, cell, edge->side[which], &samples);
    traces->count = samples.count;
    for (int q = 0; q < samples.count; q++) {
        const double *const position = samples.position + 3 * q;
        const int piece = side->pieces[q >= space->cuts->line_rule.count];
        Tensor kappa;
        double conormal[3];
        TRY(kappa_in_cell(space->problem, space->level, cell->number,
                          cut_material(space, cell, piece), 1, position, &kappa, error));
        tensor_apply(&kappa, normal, conormal);
        traces->weight[q] = samples.weight[q];
        traces->normal_kappa[q] += dot3(conormal, normal) / edge->count;
        for (int i = 0; i < nodes; i++) {
            const Basis *const basis = &samples.basis[q];
            traces->flux[q][which * nodes + i] = dot3(conormal, basis->gradient[i]) / edge->count;
            traces->jump[q][which * nodes + i] = which == 0 ? basis->value[i] : -basis->value[i];
        }
        if (edge->count == 1) {
            double value = 0;
            TRY(condition_evaluate(&space->problem->data->conditions[side->patch], 1, position,
                                   &value, error));
            traces->jump[q][nodes] = -value;
        }
    }
    return CAIRN_OK;
}

/* Adds a multiple of B' K^+ B: the energy of the function on one cell that represents the flux
 * terms. `rows` are that cell's rows of B. The form is definite if the multiple exceeds the number
 * of the cell's cut edges. Dropping one node stands for the pseudo-inverse. */
static void add_lifting(int nodes, const CutCell *cell, const double *diffusion,
                        double rows[][EDGE_NODES], double matrix[EDGE_NODES][EDGE_NODES]) {
    const int size = nodes - 1;
    double block[CUT_NODES * CUT_NODES];
    memcpy(block, diffusion, sizeof block);
    /* Elimination leaves a sum of squares, whatever rounding does to the last pivots. */
    for (int k = 0; k < size; k++) {
        const double pivot = MAX(block[k * nodes + k], 1e-15 * diffusion[k * nodes + k]);
        for (int i = 0; i < EDGE_NODES; i++) {
            for (int j = 0; j < EDGE_NODES; j++) {
                matrix[i][j] += 4 * cell->chord_count * rows[k][i] / pivot * rows[k][j];
            }
        }
        for (int below = k + 1; below < size; below++) {
            const double factor = block[below * nodes + k] / pivot;
            for (int j = 0; j < size; j++) {
                block[below * nodes + j] -= factor * block[k * nodes + j];
            }
            for (int j = 0; j < EDGE_NODES; j++) {
                rows[below][j] -= factor * rows[k][j];
            }
        }
    }
}

Status cut_edge_form(const Space *space, const CutEdge *edge, double matrix[EDGE_NODES][EDGE_NODES],
                     Error *error) {
    const Problem *const problem = space->problem;
    const bool lifted = problem->edge_terms == EDGE_TERMS_LIFTED;
    Traces traces = {0};
    for (int which = 0; which < edge->count; which++) {
        TRY(add_traces(space, edge, which, &traces, error));
    }
    double coupling[EDGE_NODES][EDGE_NODES] = {
        0}; /* B: the flux of one times the jump of another */
    memset(matrix, 0, sizeof coupling);
    for (int q = 0; q < traces.count; q++) {
        const double penalty =
            lifted ? 0 : problem->dg.penalty * traces.normal_kappa[q] / traces.length;
        for (int i = 0; i < EDGE_NODES; i++) {
            for (int j = 0; j < EDGE_NODES; j++) {
                const double jump = traces.weight[q] * traces.jump[q][j];
                coupling[i][j] += traces.flux[q][i] * jump;
                matrix[i][j] += penalty * traces.jump[q][i] * jump;
            }
        }
    }
    for (int i = 0; i < EDGE_NODES; i++) {
        for (int j = 0; j < EDGE_NODES; j++) {
            matrix[i][j] -= coupling[i][j] + coupling[j][i];
        }
    }
    for (int which = 0; lifted && which < edge->count; which++) {
        CustomForm form;
        TRY(custom_cell_form(space, edge->cell[which]->number, false, &form, error));
        add_lifting(space->cell_nodes, edge->cell[which], form.diffusion,
                    coupling + which * space->cell_nodes, matrix);
    }
    return CAIRN_OK;
}
