#include "fem/assembly/face_form.h"

#include "core/threads.h"
#include "fem/assembly/assemble.h"
#include "fem/polytopal/polytopes.h"
#include "fem/polytopal/traces.h"

#include <math.h>
#include <string.h>

enum { MAX_FACE_POINTS = 16 };

/* How far the computed penalty lies above the bound that makes the form definite. */
#define PENALTY_MARGIN 2.0

/* A face as its one or two cells see it. */
typedef struct {
    int count;
    const FaceCell *cells[2];
    int corners[2][4];      /* the same vertices in the same order */
    double direction[2][3]; /* the first cell's outer normal times the weight in the average */
    double measure;
    double penalty;
} Face;

/* The jumps and the averaged normal fluxes of the basis functions, at the points of a rule. */
typedef struct {
    double jump[MAX_FACE_POINTS][MAX_FACE_NODES];
    double flux[MAX_FACE_POINTS][MAX_FACE_NODES];
} Traces;

Status face_cell_load(const Space *space, Index number, FaceCell *cell, Error *error) {
    cell_load(space, number, &cell->cell);
    return space->polytopes != NULL ? CAIRN_OK
                                    : cell_kappa(space, &cell->cell, &cell->kappa, error);
}

double face_size(const Space *space, double measure) {
    if (space->mesh->dim == 2) {
        return measure;
    }
    return sqrt(space->problem->dg.face_size == FACE_SIZE_SQRT_2AREA ? 2 * measure : measure);
}

void face_match_corners(int dim, const Cell *from, const int *corners, const Cell *to,
                        int matched[4]) {
    matched[dim] = dim * (dim + 1) / 2;
    for (int i = 0; i < dim; i++) {
        matched[i] = 0;
        for (int k = 1; k <= dim; k++) {
            matched[i] += k * (to->vertex[k] == from->vertex[corners[i]]);
        }
        matched[dim] -= matched[i];
    }
}

double face_normal_kappa(const FaceCell *cell, int side) {
    const double *const slope = cell->cell.slope[side];
    double flux[3];
    tensor_apply(&cell->kappa.mean, slope, flux);
    return dot3(flux, slope) / dot3(slope, slope);
}

/* The reciprocal of the cell's height over a side. */
static double steepness(const Cell *cell, int side) {
    return sqrt(dot3(cell->slope[side], cell->slope[side]));
}

/* A bound c_F such that the sum over a cell's sides of |flux|^2 / c_F is at most its energy. It
 * joins the trace inequality of Warburton and Hesthaven, for the degree of the flux, to
 * Gershgorin's bound on the matrix grad lambda_F . kappa grad lambda_G. */
static double flux_bound(const Space *space, const FaceCell *cell, int side) {
    const int dim = space->mesh->dim;
    const CellKappa *const kappa = &cell->kappa;
    double largest = 0;
    for (int q = 0; q < (kappa->varies ? space->rules->form.rule.count : 1); q++) {
        double flux[3];
        double row_sum = 0;
        tensor_apply(kappa->varies ? &kappa->at[q] : &kappa->mean, cell->cell.slope[side], flux);
        for (int other = 0; other <= dim; other++) {
            row_sum += fabs(dot3(flux, cell->cell.slope[other]));
        }
        largest = MAX(largest, row_sum);
    }
    const int degree = element_types[space->problem->element].degree - !kappa->varies;
    return (degree + 1) * (degree + dim) * largest / steepness(&cell->cell, side);
}

/* Subspaces of DG get the penalty of the problem's own element. */
static double face_penalty(const Space *space, int count, const FaceCell *const *cells,
                           const int *sides, const double *weights, double measure) {
    const DgSettings *const dg = &space->problem->dg;
    double sum = 0;
    if (dg->form == FORM_BAUMANN_ODEN) {
        return 0;
    }
    if (dg->penalty != SETTING_AUTO) {
        for (int s = 0; s < count; s++) {
            sum += weights[s] * face_normal_kappa(cells[s], sides[s]);
        }
        return dg->penalty * sum / face_size(space, measure);
    }
    if (space->problem->element == ELEMENT_DG0) {
        /* Constants have no flux, so the penalty is the two-point flux between the centroids. */
        for (int s = 0; s < count; s++) {
            sum += 1 / (face_normal_kappa(cells[s], sides[s]) * (space->mesh->dim + 1) *
                        steepness(&cells[s]->cell, sides[s]));
        }
        return 1 / sum;
    }
    for (int s = 0; s < count; s++) {
        sum += weights[s] * weights[s] * flux_bound(space, cells[s], sides[s]);
    }
    return PENALTY_MARGIN * sum;
}

/* The vector whose product with a reference gradient is kappa grad u . direction. */
static void reference_conormal(const Cell *cell, const Tensor *kappa, const double direction[3],
                               double conormal[3]) {
    double flux[3];
    tensor_apply(kappa, direction, flux);
    for (int k = 0; k < 3; k++) {
        conormal[k] = dot3(flux, cell->slope[k + 1]);
    }
}

/* A kappa that varies is never evaluated on a face, where it may jump: the flux of each basis
 * function is projected onto the cell's basis instead. */
static void project_fluxes(const Space *space, const FaceCell *cell, const double direction[3],
                           double projected[MAX_CELL_NODES][MAX_CELL_NODES]) {
    const CellRules *const rules = space->rules;
    memset(projected, 0, MAX_CELL_NODES * sizeof *projected);
    for (int q = 0; q < rules->form.rule.count; q++) {
        double conormal[3];
        reference_conormal(&cell->cell, &cell->kappa.at[q], direction, conormal);
        for (int i = 0; i < space->cell_nodes; i++) {
            const double flux = dot3(conormal, rules->form.basis[q].gradient[i]);
            for (int k = 0; k < space->cell_nodes; k++) {
                projected[i][k] += rules->projection[q][k] * flux;
            }
        }
    }
}

/* Fills the columns of the first or the second cell of a face. */
static void trace_cell(const Space *space, const FaceCell *cell, const int *corners, int which,
                       const double direction[3], const Rule *rule, Traces *traces) {
    const int nodes = space->cell_nodes;
    double conormal[3];
    double projected[MAX_CELL_NODES][MAX_CELL_NODES];
    reference_conormal(&cell->cell, &cell->kappa.mean, direction, conormal);
    if (cell->kappa.varies) {
        project_fluxes(space, cell, direction, projected);
    }
    for (int q = 0; q < rule->count; q++) {
        double lambda[4] = {0};
        lambda[corners[0]] = 1 - rule->point[q][0] - rule->point[q][1];
        for (int i = 1; i < space->mesh->dim; i++) {
            lambda[corners[i]] = rule->point[q][i - 1];
        }
        Basis basis;
        element_types[space->element].evaluate(space->mesh->dim, lambda + 1, &basis);
        for (int i = 0; i < nodes; i++) {
            double flux = cell->kappa.varies ? 0 : dot3(conormal, basis.gradient[i]);
            for (int k = 0; cell->kappa.varies && k < nodes; k++) {
                flux += projected[i][k] * basis.value[k];
            }
            traces->jump[q][which * nodes + i] = which == 0 ? basis.value[i] : -basis.value[i];
            traces->flux[q][which * nodes + i] = flux;
        }
    }
}

static void simplex_side_corners(int dim, int side, int corners[4]) {
    for (int i = 0; i < dim; i++) {
        corners[i] = i + (i >= side);
    }
}

static void describe_face(const Space *space, const FaceCell *inner, int side,
                          const FaceCell *outer, Face *face) {
    const int dim = space->mesh->dim;
    const int count = outer != NULL ? 2 : 1;
    int sides[2] = {side, 0};
    double weights[2] = {outer != NULL ? 0.5 : 1, 0.5};
    face->count = count;
    face->cells[0] = inner;
    face->cells[1] = outer;
    simplex_side_corners(dim, side, face->corners[0]);
    if (outer != NULL) {
        face_match_corners(dim, &inner->cell, face->corners[0], &outer->cell, face->corners[1]);
        sides[1] = face->corners[1][dim];
    }
    if (outer != NULL && space->problem->dg.average == AVERAGE_HARMONIC) {
        const double near = face_normal_kappa(inner, side);
        const double far = face_normal_kappa(outer, sides[1]);
        weights[0] = far / (near + far);
        weights[1] = near / (near + far);
    }
    const double length = steepness(&inner->cell, side);
    face->measure = dim * inner->cell.measure * length;
    face->penalty = face_penalty(space, count, face->cells, sides, weights, face->measure);
    for (int s = 0; s < count; s++) {
        for (int k = 0; k < 3; k++) {
            face->direction[s][k] = -weights[s] / length * inner->cell.slope[side][k];
        }
    }
}

static void trace_face(const Space *space, const Face *face, const Rule *rule, Traces *traces) {
    for (int s = 0; s < face->count; s++) {
        trace_cell(space, face->cells[s], face->corners[s], s, face->direction[s], rule, traces);
    }
}

/* Linear functions under a constant kappa have constant fluxes, so no rule is needed. The jumps
 * are 0 or 1 in size, which makes their products exact and the symmetric form exactly so. */
SPECIALISED void linear_face_matrix(int dim, const Face *face, double sign,
                                    double *restrict matrix) {
    const int nodes = dim + 1;
    const int count = 2;
    const int size = count * nodes;
    double flux[8]; /* times the integral of a basis function over the face */
    double jump[8] = {0};
    for (int s = 0; s < count; s++) {
        double conormal[3];
        tensor_apply(&face->cells[s]->kappa.mean, face->direction[s], conormal);
        for (int i = 0; i < nodes; i++) {
            flux[s * nodes + i] =
                face->measure / dim * dot3(conormal, face->cells[s]->cell.slope[i]);
        }
        for (int k = 0; k < dim; k++) {
            jump[s * nodes + face->corners[s][k]] = s == 0 ? 1 : -1;
        }
    }
    const double mass = face->penalty * face->measure / (dim * nodes);
    for (int i = 0; i < size; i++) {
        for (int j = 0; j < size; j++) {
            matrix[i * size + j] =
                mass * jump[i] * jump[j] + (sign * flux[i] * jump[j] - jump[i] * flux[j]);
        }
    }
    /* The mass of two functions at the same vertex is twice that of the others. */
    for (int k = 0; k < dim; k++) {
        for (int s = 0; s < count; s++) {
            for (int t = 0; t < count; t++) {
                matrix[(s * nodes + face->corners[s][k]) * size + t * nodes +
                       face->corners[t][k]] += s == t ? mass : -mass;
            }
        }
    }
}

VECTORISED void face_matrix(const Space *space, const FaceCell *inner, int side,
                            const FaceCell *outer, double *matrix) {
    if (space->polytopes != NULL) {
        Error unused; /* the assembly has evaluated kappa at the same points */
        polytopes_side_matrix(space, inner->cell.number, side, matrix, &unused);
        return;
    }
    const Rule *const rule = &space->rules->facet;
    const int size = (outer != NULL ? 2 : 1) * space->cell_nodes;
    const double sign = dg_form_sign(space);
    Face face;
    describe_face(space, inner, side, outer, &face);
    if (element_types[space->element].degree == 1 && outer != NULL && !inner->kappa.varies &&
        !outer->kappa.varies) {
        if (space->mesh->dim == 3) {
            linear_face_matrix(3, &face, sign, matrix);
        } else {
            linear_face_matrix(2, &face, sign, matrix);
        }
        return;
    }
    Traces traces;
    trace_face(space, &face, rule, &traces);
    memset(matrix, 0, (size_t)size * size * sizeof *matrix);
    for (int q = 0; q < rule->count; q++) {
        const double weight = face.measure * rule->weight[q];
        const double *const jump = traces.jump[q];
        const double *const flux = traces.flux[q];
        for (int i = 0; i < size; i++) {
            const double with_jump = weight * (face.penalty * jump[i] + sign * flux[i]);
            const double with_flux = weight * jump[i];
            for (int j = 0; j < size; j++) {
                matrix[i * size + j] += with_jump * jump[j] - with_flux * flux[j];
            }
        }
    }
    if (assemble_is_symmetric(space)) {
        mirror_lower(size, matrix);
    }
}

Status face_add_dirichlet_load(const Space *space, const FaceCell *cell, int side,
                               const Condition *condition, double *load, Error *error) {
    if (space->polytopes != NULL) {
        const Side outer = pieces_side(space->polytopes->pieces, cell->cell.number, side, NO_INDEX);
        return traces_add_dirichlet_load(space, &outer, condition, load, error);
    }
    const int dim = space->mesh->dim;
    const Rule *const rule = &space->rules->facet_data;
    int corners[4] = {0};
    Samples samples;
    simplex_side_corners(dim, side, corners);
    cell_sample_facet(space, &cell->cell, corners, rule, &samples);
    if (space->problem->dg.quadrature == QUADRATURE_LOW) {
        Basis centroid = {.value = {0}};
        for (int i = 0; i < dim; i++) {
            centroid.value[corners[i]] = 1.0 / dim;
        }
        for (int q = 0; q < rule->count; q++) {
            cell_position(&cell->cell, &centroid, samples.position + 3 * q);
        }
    }
    double values[MAX_POINTS];
    TRY(condition_evaluate(condition, rule->count, samples.position, values, error));
    Face face;
    Traces traces;
    describe_face(space, cell, side, NULL, &face);
    trace_face(space, &face, rule, &traces);
    for (int q = 0; q < rule->count; q++) {
        for (int i = 0; i < space->cell_nodes; i++) {
            load[i] += samples.weight[q] * values[q] *
                       (face.penalty * traces.jump[q][i] + dg_form_sign(space) * traces.flux[q][i]);
        }
    }
    return CAIRN_OK;
}
