#include "support/elasticity.h"

#include "core/random.h"
#include "linalg/dense_block.h"

static const double shear = 0.385;
static const double lame = 0.577;

/* The orders in which Kuhn's simplices walk along the axes. */
static const int walks[6][3] = {{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {2, 0, 1}, {1, 2, 0}, {2, 1, 0}};

typedef struct {
    Index *row;
    Index *column;
    double *value;
    Offset count;
} Triplets;

static void add_simplex(const Elasticity *body, Index nodes, const Index *corner, const int *walk,
                        Triplets *entries) {
    const int dim = body->dim;
    /* In the order of the walk, the edges make a matrix whose pivots are near 1. */
    double inverse[9];
    for (int at = 0; at < dim * dim; at++) {
        const double *const axis = body->coordinates + walk[at % dim] * nodes;
        inverse[at] = axis[corner[at / dim + 1]] - axis[corner[at / dim]];
    }
    assert_true(block_invert(dim, inverse) > 0);
    double gradient[4][3] = {0};
    for (int at = 0; at < dim * dim; at++) {
        gradient[at % dim + 1][walk[at / dim]] += inverse[at];
        gradient[at % dim][walk[at / dim]] -= inverse[at];
    }
    for (int at = 0; at < (dim + 1) * (dim + 1); at++) {
        const double *const u = gradient[at / (dim + 1)];
        const double *const v = gradient[at % (dim + 1)];
        const double dot = u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
        for (int c = 0; c < dim * dim; c++) {
            const int i = c / dim;
            const int j = c % dim;
            entries->row[entries->count] = corner[at / (dim + 1)] * dim + i;
            entries->column[entries->count] = corner[at % (dim + 1)] * dim + j;
            entries->value[entries->count++] =
                lame * u[i] * v[j] + shear * (u[j] * v[i] + (i == j ? dot : 0));
        }
    }
}

static void clamp(const Csr *matrix, Index fixed) {
    for (Index i = 0; i < matrix->rows; i++) {
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            if (i < fixed || matrix->column[k] < fixed) {
                matrix->value[k] = matrix->column[k] == i;
            }
        }
    }
}

Elasticity elastic_bar(Pool *pool, Bar bar) {
    Error *const error = &(Error){0};
    const int dim = bar.dim;
    const Index across = bar.thickness + 1;
    const Index stride[3] = {dim == 2 ? across : across * across, 1, across};
    const Index nodes = stride[0] * (4 * bar.thickness + 1);
    const Offset room = (Offset)nodes * 6 * 16 * 9;
    Elasticity body = {dim, .rhs = NEW_ARRAY(double, dim *nodes),
                       .exact = NEW_ARRAY(double, dim *nodes),
                       .coordinates = NEW_ARRAY(double, dim *nodes)};
    Triplets entries = {NEW_ARRAY(Index, room), NEW_ARRAY(Index, room), NEW_ARRAY(double, room), 0};
    Random random = {3};
    for (Index node = 0; node < nodes; node++) {
        const Index place[3] = {node / stride[0], node % across, node % stride[0] / across};
        for (int axis = 0; axis < dim; axis++) {
            body.coordinates[axis * nodes + node] = place[axis] + random_real(&random, -0.1, 0.1);
        }
        const double along = (double)place[0] / bar.thickness;
        body.exact[dim * node] = -2 * along * place[1] / bar.thickness;
        body.exact[dim * node + 1] = along * along;
    }
    for (Index node = 0; node < nodes - stride[0]; node++) {
        const bool has_cube =
            node % across < bar.thickness && node % stride[0] / across < bar.thickness;
        for (int cell = 0; has_cube && cell < (dim == 2 ? 2 : 6); cell++) {
            Index corner[4] = {node};
            for (int k = 0; k < dim; k++) {
                corner[k + 1] = corner[k] + stride[walks[cell][k]];
            }
            add_simplex(&body, nodes, corner, walks[cell], &entries);
        }
    }
    assert_ok(csr_from_triplets(pool, dim * nodes, dim * nodes, entries.count, entries.row,
                                entries.column, entries.value, &body.matrix, error));
    clamp(&body.matrix, bar.is_free ? 0 : dim * stride[0]);
    csr_multiply(&body.matrix, body.exact, body.rhs);
    return body;
}
