#include "tasks/explain/evidence.h"

#include "fem/problem/data.h"

/* The ratios that count as large. */
static const double large_anisotropy = 8;
static const double large_thinness[] = {[2] = 4, [3] = 6};
static const double large_jump = 30;
static const double large_wrong_sign = 1.4;
static const double large_skew = 0.25;

static void sign_add(Sign *sign, const ErrorPlace *place, Index unknown, double ratio,
                     double large) {
    if (ratio >= large) {
        sign->error_share += place->share[unknown];
        sign->unknown_share += 1.0 / place->system->matrix.rows;
        sign->ratio += place->share[unknown] * log(MIN(ratio, 1e30));
    }
}

static void sign_finish(Sign *sign) {
    sign->ratio = sign->error_share > 0 ? exp(sign->ratio / sign->error_share) : 1;
}

/* The largest eigenvalue over the smallest; in 3D by the roots of the cubic in cosines. */
static double eigenvalue_ratio(const Tensor *tensor, int dim) {
    const double *const k = tensor->entry;
    const double mean = (k[0] + k[1] + (dim == 3 ? k[2] : 0)) / dim;
    const double x = k[0] / mean - 1;
    const double y = k[1] / mean - 1;
    const double xy = k[3] / mean;
    double above = hypot(x, xy);
    double below = -above;
    if (dim == 3) {
        const double z = k[2] / mean - 1;
        const double xz = k[4] / mean;
        const double yz = k[5] / mean;
        const double radius = sqrt((x * x + y * y + z * z) / 6 + (xy * xy + xz * xz + yz * yz) / 3);
        if (radius < 1e-6) {
            return 1;
        }
        const double determinant =
            x * (y * z - yz * yz) - xy * (xy * z - yz * xz) + xz * (xy * yz - y * xz);
        const double cosine = determinant / (2 * radius * radius * radius);
        const double angle = acos(MAX(-1, MIN(cosine, 1))) / 3;
        above = 2 * radius * cos(angle);
        below = 2 * radius * cos(angle + 2 * M_PI / 3);
    }
    return (1 + above) / MAX(1 + below, 1e-16);
}

/* From the second moments of the corners, which any shape has. */
static double cell_thinness(const Mesh *mesh, Index cell, Point middle) {
    Index buffer[MAX_CORNERS];
    int count = 0;
    const Index *const corners = mesh_cell_corners(mesh, cell, buffer, &count);
    Tensor moments = {0};
    for (int i = 0; i < count; i++) {
        const Point arm = point_minus(mesh_point(mesh, corners[i]), middle);
        for (int axis = 0; axis < 3; axis++) {
            moments.entry[axis] += arm.x[axis] * arm.x[axis];
        }
        moments.entry[3] += arm.x[0] * arm.x[1];
        moments.entry[4] += arm.x[0] * arm.x[2];
        moments.entry[5] += arm.x[1] * arm.x[2];
    }
    return sqrt(eigenvalue_ratio(&moments, mesh->dim));
}

static Status cell_anisotropy(const Space *space, Index cell, Point middle, double *ratio,
                              Error *error) {
    const Problem *const problem = space->problem;
    const Material *const material = &problem->data->materials[mesh_cell_region(space->mesh, cell)];
    *ratio = 1;
    if (material->kappa.kind != KAPPA_SCALAR) {
        Tensor tensor;
        TRY(kappa_in_cell(problem, space->level, cell, material, 1, middle.x, &tensor, error));
        *ratio = eigenvalue_ratio(&tensor, space->mesh->dim);
    }
    return CAIRN_OK;
}

/* An unknown is as bad as the worst of its cells. */
static Status survey_cells(const ErrorPlace *place, Evidence *evidence, Error *error) {
    SCRATCH_POOL(scratch);
    const Space *const space = place->system->space;
    const Mesh *const mesh = space->mesh;
    struct {
        double anisotropy;
        double thinness;
    } *worst = NULL;
    ALLOCATE_ZEROED(&scratch, worst, space->unknown_count);
    /* The basis of an agglomerate does not feel the shapes of its cells. */
    const bool is_agglomerated =
        space->polytope_of != NULL && space->unknown_count / space->cell_nodes < mesh->cell_count;
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        const Point middle = cell_middle(mesh, cell);
        const double thinness = is_agglomerated ? 1 : cell_thinness(mesh, cell, middle);
        double anisotropy = 1;
        TRY(cell_anisotropy(space, cell, middle, &anisotropy, error));
        Index unknowns[MAX_CELL_NODES];
        for (int k = cell_free_unknowns(space, cell, unknowns) - 1; k >= 0; k--) {
            worst[unknowns[k]].anisotropy = MAX(worst[unknowns[k]].anisotropy, anisotropy);
            worst[unknowns[k]].thinness = MAX(worst[unknowns[k]].thinness, thinness);
        }
    }
    for (Index i = 0; i < space->unknown_count; i++) {
        sign_add(&evidence->anisotropy, place, i, worst[i].anisotropy, large_anisotropy);
        sign_add(&evidence->thinness, place, i, worst[i].thinness, large_thinness[mesh->dim]);
    }
    return CAIRN_OK;
}

static void survey_row(const ErrorPlace *place, const double *diagonal, Index row,
                       Evidence *evidence) {
    const Csr *const matrix = &place->system->matrix;
    double strongest[3] = {0};
    double softest = diagonal[row];
    double symmetric = 0;
    double skew = 0;
    for (Offset k = matrix->row_start[row]; k < matrix->row_start[row + 1]; k++) {
        const Index column = matrix->column[k];
        const double value = matrix->value[k];
        if (column == row || value == 0) {
            continue;
        }
        const double mirrored = place->system->symmetric ? value : csr_entry(matrix, column, row);
        symmetric += fabs(value + mirrored);
        skew += fabs(value - mirrored);
        softest = MIN(softest, diagonal[column]);
        strongest[2] = MAX(strongest[2], MIN(strongest[1], -value));
        strongest[1] = MAX(strongest[1], MIN(strongest[0], -value));
        strongest[0] = MAX(strongest[0], -value);
    }
    if (softest > 0 && symmetric > 0) {
        sign_add(&evidence->anisotropy, place, row,
                 strongest[2] > 0 ? strongest[1] / strongest[2] : 1, large_anisotropy);
        sign_add(&evidence->jump, place, row, diagonal[row] / softest, large_jump);
        sign_add(&evidence->wrong_sign, place, row,
                 csr_row_magnitude(matrix, row) / (2 * diagonal[row]), large_wrong_sign);
        sign_add(&evidence->skew, place, row, skew / symmetric, large_skew);
    }
}

static Status survey_rows(const ErrorPlace *place, Evidence *evidence, Error *error) {
    SCRATCH_POOL(scratch);
    const Csr *const matrix = &place->system->matrix;
    double *diagonal = NULL;
    ALLOCATE(&scratch, diagonal, matrix->rows);
    for (Index row = 0; row < matrix->rows; row++) {
        diagonal[row] = fabs(csr_entry(matrix, row, row));
    }
    for (Index row = 0; row < matrix->rows; row++) {
        survey_row(place, diagonal, row, evidence);
    }
    return CAIRN_OK;
}

Status evidence_gather(const ErrorPlace *place, Evidence *evidence, Error *error) {
    *evidence = (Evidence){0};
    TRY((place->system->space != NULL ? survey_cells : survey_rows)(place, evidence, error));
    Sign *const signs[] = {&evidence->anisotropy, &evidence->thinness, &evidence->jump,
                           &evidence->wrong_sign, &evidence->skew};
    for (int i = 0; i < COUNT_OF(signs); i++) {
        sign_finish(signs[i]);
    }
    return CAIRN_OK;
}
