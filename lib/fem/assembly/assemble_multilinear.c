/* Every shape has 2^dim quadrature points and at most as many nodes, which fills a vector register.
 * The geometry is worked out along the points, and the matrix along the nodes. */
#include "fem/assembly/assemble_multilinear.h"

#include "fem/assembly/assemble_tetrahedra.h"
#include "fem/space/cell.h"

#include <math.h>
#include <string.h>

enum { WIDTH = MAX_CORNERS };

/* A shape's basis, laid out for either direction. */
typedef struct {
    _Alignas(64) double slope_by_node[WIDTH][3][WIDTH]; /* node, axis, point */
    double slope[WIDTH][3][WIDTH];                      /* point, axis, node */
    double value[WIDTH][WIDTH];                         /* point, node */
    double weight[WIDTH];
} Reference;

typedef struct {
    _Alignas(64) double kappa[TENSOR_ENTRIES][WIDTH];
    double field[FIELD_EXACT][WIDTH]; /* rho and the source */
    double matrix[WIDTH][WIDTH];
    double load[WIDTH];
    double offset[WIDTH][3];  /* of each corner from the first */
    const Material *material; /* of the latest cell */
    bool varies;              /* one of its data, within a cell */
} Work;

bool multilinear_suits(const Space *space) {
    return space->element == ELEMENT_Q1 && space->mesh->grid == NULL;
}

static void reference_create(const Tabulation *table, Reference *reference) {
    for (int q = 0; q < table->rule.count; q++) {
        reference->weight[q] = table->rule.weight[q] / table->unit_jacobian[q];
        for (int i = 0; i < WIDTH; i++) {
            reference->value[q][i] = table->basis[q].value[i];
            for (int axis = 0; axis < 3; axis++) {
                reference->slope[q][axis][i] = reference->slope_by_node[i][axis][q] =
                    table->basis[q].gradient[i][axis];
            }
        }
    }
}

/* Sets the measure of each point, and kappa as the reference cell sees it, times that measure. */
SPECIALISED void pull_back(int dim, int nodes, const Reference *reference, const Work *work,
                           double measure[WIDTH], double metric[3][3][WIDTH]) {
    const int points = 1 << dim;
    double tangent[3][3][WIDTH] = {0};
    for (int i = 1; i < nodes; i++) {
        PRAGMA(GCC unroll 9)
        for (int entry = 0; entry < dim * dim; entry++) {
#pragma omp simd
            for (int q = 0; q < points; q++) {
                tangent[entry / dim][entry % dim][q] +=
                    reference->slope_by_node[i][entry / dim][q] * work->offset[i][entry % dim];
            }
        }
    }
#pragma omp simd
    for (int q = 0; q < points; q++) {
        tangent[2][2][q] += dim == 2;
    }
    for (int q = 0; q < points; q++) {
        double normal[3][3];
        Tensor kappa;
        PRAGMA(GCC unroll 9)
        for (int entry = 0; entry < 9; entry++) {
            const int a = (entry / 3 + 1) % 3;
            const int b = (entry / 3 + 2) % 3;
            normal[entry / 3][entry % 3] =
                tangent[a][(entry + 1) % 3][q] * tangent[b][(entry + 2) % 3][q] -
                tangent[a][(entry + 2) % 3][q] * tangent[b][(entry + 1) % 3][q];
        }
        PRAGMA(GCC unroll 6)
        for (int k = 0; k < TENSOR_ENTRIES; k++) {
            kappa.entry[k] = work->kappa[k][q];
        }
        const double jacobian =
            fabs(tangent[0][0][q] * normal[0][0] + tangent[0][1][q] * normal[0][1] +
                 tangent[0][2][q] * normal[0][2]);
        const double scale = reference->weight[q] / jacobian;
        measure[q] = reference->weight[q] * jacobian;
        PRAGMA(GCC unroll 3)
        for (int a = 0; a < dim; a++) {
            const double scaled[3] = {scale * normal[a][0], scale * normal[a][1],
                                      scale * normal[a][2]};
            double flux[3];
            tensor_apply(&kappa, scaled, flux);
            PRAGMA(GCC unroll 3)
            for (int b = 0; b <= a; b++) {
                metric[a][b][q] = metric[b][a][q] = dot3(flux, normal[b]);
            }
        }
    }
}

/* matrix += left right', on the first rows. */
SPECIALISED void add_outer_product(int rows, int width, const double *left, const double *right,
                                   double matrix[WIDTH][WIDTH]) {
    PRAGMA(GCC unroll 8)
    for (int i = 0; i < rows; i++) {
#pragma omp simd
        for (int j = 0; j < width; j++) {
            matrix[i][j] += left[i] * right[j];
        }
    }
}

/* `rows` is at least the number of nodes. */
SPECIALISED void integrate_rows(int dim, int rows, const Reference *restrict reference,
                                Work *restrict work) {
    const int width = rows <= 4 ? 4 : WIDTH;
    double measure[WIDTH];
    double metric[3][3][WIDTH];
    pull_back(dim, rows, reference, work, measure, metric);
    for (int i = 0; i < rows; i++) {
        for (int j = 0; j < width; j++) {
            work->matrix[i][j] = work->load[j] = 0;
        }
    }
    for (int q = 0; q < 1 << dim; q++) {
        double right[WIDTH];
        PRAGMA(GCC unroll 3)
        for (int a = 0; a < dim; a++) {
#pragma omp simd
            for (int j = 0; j < width; j++) {
                right[j] = metric[a][0][q] * reference->slope[q][0][j] +
                           metric[a][1][q] * reference->slope[q][1][j] +
                           (dim == 3 ? metric[a][2][q] * reference->slope[q][2][j] : -0.0);
            }
            add_outer_product(rows, width, reference->slope[q][a], right, work->matrix);
        }
#pragma omp simd
        for (int j = 0; j < width; j++) {
            work->load[j] += measure[q] * work->field[FIELD_SOURCE][q] * reference->value[q][j];
            right[j] = measure[q] * work->field[FIELD_RHO][q] * reference->value[q][j];
        }
        if (work->field[FIELD_RHO][q] != 0) {
            add_outer_product(rows, width, reference->value[q], right, work->matrix);
        }
    }
}

VECTORISED static void integrate(int dim, int nodes, const Reference *reference, Work *work) {
    if (dim == 2) {
        integrate_rows(2, 4, reference, work);
    } else if (nodes == 4) {
        integrate_rows(3, 4, reference, work);
    } else if (nodes <= 6) {
        integrate_rows(3, 6, reference, work);
    } else {
        integrate_rows(3, 8, reference, work);
    }
}

/* Those of the latest cell stay if they are the same. */
static Status find_data(const Space *space, Index cell, const Reference *reference,
                        const double *origin, bool with_source, Work *work, Error *error) {
    const Mesh *const mesh = space->mesh;
    const Material *const material = &space->problem->data->materials[mesh_cell_region(mesh, cell)];
    if (material == work->material && !work->varies) {
        return CAIRN_OK;
    }
    const int points = 1 << mesh->dim;
    double positions[3 * WIDTH] = {0};
    for (int q = 0; q < points; q++) {
        for (int k = 0; k < mesh->dim; k++) {
            for (int i = 1; i < points; i++) {
                positions[3 * q + k] += reference->value[q][i] * work->offset[i][k];
            }
            positions[3 * q + k] += origin[k];
        }
    }
    Tensor kappa[WIDTH];
    const int distinct = material->kappa.varies ? points : 1;
    TRY(kappa_in_cell(space->problem, space->level, cell, material, distinct, positions, kappa,
                      error));
    for (int k = 0; k < TENSOR_ENTRIES; k++) {
        for (int q = 0; q < points; q++) {
            work->kappa[k][q] = kappa[MIN(q, distinct - 1)].entry[k];
        }
    }
    work->material = material;
    work->varies = material->kappa.varies || material->kappa.kind == KAPPA_FILE;
    for (Field field = FIELD_RHO; field <= (with_source ? FIELD_SOURCE : FIELD_RHO); field++) {
        TRY(field_evaluate(material, field, points, positions, work->field[field], error));
        work->varies |= !expression_is_constant(&material->field[field]);
    }
    return CAIRN_OK;
}

static Status scatter(const Work *work, int nodes, const Index *unknowns, EntryAdder *adder,
                      double *rhs, Error *error) {
    double local[WIDTH * WIDTH];
    for (int i = 0; i < MIN(nodes, WIDTH); i++) {
        /* A copy of fixed length is far quicker; the next row overwrites the excess. */
        memcpy(local + i * MIN(nodes, WIDTH), work->matrix[i], sizeof work->matrix[i]);
        if (rhs != NULL && range_contains(adder->columns, unknowns[i])) {
            rhs[unknowns[i]] += work->load[i];
        }
    }
    return entry_sums_add(adder, nodes, unknowns, local, error);
}

Status multilinear_assemble(const Space *space, EntryAdder *adder, double *rhs, Error *error) {
    const Mesh *const mesh = space->mesh;
    const int dim = mesh->dim;
    Reference references[SHAPE_MIXED];
    for (const Tabulation *table = &space->rules->load; table != NULL; table = table->next) {
        reference_create(table, &references[table->shape]);
    }
    const bool tetrahedra_apart = mesh->shape == SHAPE_MIXED && tetrahedra_data_suit(space);
    if (tetrahedra_apart) {
        TRY(tetrahedra_assemble(space, adder, rhs, error));
    }
    Work work = {.material = NULL};
    for (Index cell = 0; cell < mesh->cell_count; cell++) {
        const Shape shape = mesh_cell_shape(mesh, cell);
        if (shape == SHAPE_TETRAHEDRON && tetrahedra_apart) {
            continue;
        }
        int nodes = 0;
        const Index *const corners = mesh_cell_corners(mesh, cell, NULL, &nodes);
        Index unknowns[WIDTH];
        bool owned = false;
        for (int i = 0; i < nodes; i++) {
            unknowns[i] = space->node_unknown[corners[i]];
            owned |= range_contains(adder->columns, unknowns[i]);
        }
        if (!owned) {
            continue;
        }
        entry_sums_prefetch(adder, nodes, unknowns);
        const double *const origin = mesh->coordinates + (Offset)corners[0] * dim;
        for (int i = 1; i < nodes; i++) {
            for (int k = 0; k < dim; k++) {
                work.offset[i][k] = mesh->coordinates[(Offset)corners[i] * dim + k] - origin[k];
            }
        }
        const Reference *const reference = &references[shape];
        TRY(find_data(space, cell, reference, origin, rhs != NULL, &work, error));
        integrate(dim, nodes, reference, &work);
        TRY(scatter(&work, nodes, unknowns, adder, rhs, error));
    }
    return CAIRN_OK;
}
