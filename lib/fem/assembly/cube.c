#include "fem/assembly/cube.h"

#include "core/threads.h"
#include "fem/assembly/cell_form.h"
#include "fem/space/custom_cells.h"
#include "linalg/product.h"
#include "mesh/box.h"

#include <string.h>

/* A simplex, or a quadrature point of a square or cube, is a piece with one value of kappa. */
enum { MAX_PIECES = 8, ISOTROPIC = TENSOR_ENTRIES };

typedef double Stiffness[TENSOR_ENTRIES + 1][CUBE_ENTRIES]; /* for each unit tensor */

/* Points relative to the cube's lowest corner, with the basis functions' weighted values. */
typedef struct {
    int count;
    double offset[3 * MAX_POINTS];
    double weight[MAX_POINTS];
    double value[MAX_POINTS][MAX_CORNERS];
} CubePoints;

typedef struct {
    CubePoints load;
    double mass[CUBE_ENTRIES];
    double mean[MAX_CORNERS];
} CubeCell;

struct CubeModel {
    Stiffness piece[MAX_PIECES];
    Stiffness whole;
    CubeCell cell[MAX_CUBE_CELLS];
    const Space *space;
    bool with_load;
    int cells;
    CubePoints centres; /* of the pieces; only their offsets are set */
    double spacing[3];
};

static void add_scaled(int count, double factor, const double *restrict source,
                       double *restrict target) {
    for (int k = 0; k < count; k++) {
        target[k] += factor * source[k];
    }
}

static void model_points(const Space *space, const Samples *samples, const int *corner,
                         CubePoints *points) {
    points->count = samples->count;
    memcpy(points->offset, samples->position, 3 * sizeof(double) * samples->count);
    for (int q = 0; q < samples->count; q++) {
        points->weight[q] = samples->weight[q];
        for (int i = 0; i < space->cell_nodes; i++) {
            points->value[q][corner[i]] = samples->basis[q].value[i];
        }
    }
}

static void add_cube_mass(const CubePoints *points, const double *rho, double *matrix) {
    for (int q = 0; q < points->count; q++) {
        const double *const value = points->value[q];
        const double weight = points->weight[q] * (rho != NULL ? rho[q] : 1);
        for (int i = 0; i < MAX_CORNERS; i++) {
            for (int j = 0; j < MAX_CORNERS; j++) {
                matrix[i * MAX_CORNERS + j] += weight * (value[i] * value[j]);
            }
        }
    }
}

static void add_cube_load(const CubePoints *points, const double *values, double *load) {
    for (int q = 0; q < points->count; q++) {
        add_scaled(MAX_CORNERS, points->weight[q] * values[q], points->value[q], load);
    }
}

static void model_stiffness(const Space *space, const Samples *samples, int q, const int *corner,
                            Stiffness stiffness) {
    Basis basis = {.value = {0}};
    for (int i = 0; i < space->cell_nodes; i++) {
        memcpy(basis.gradient[corner[i]], samples->basis[q].gradient[i], sizeof *basis.gradient);
    }
    for (int k = 0; k <= ISOTROPIC; k++) {
        Tensor unit = {{k == ISOTROPIC, k == ISOTROPIC, k == ISOTROPIC}};
        if (k < ISOTROPIC) {
            unit.entry[k] = 1;
        }
        add_stiffness(MAX_CORNERS, samples->weight[q], &unit, &basis, stiffness[k]);
        mirror_lower(MAX_CORNERS, stiffness[k]);
    }
}

static void model_cell(CubeModel *model, int number) {
    const Space *const space = model->space;
    const Grid *const grid = space->mesh->grid;
    CubeCell *const target = &model->cell[number];
    Cell cell;
    int corner[MAX_CORNERS] = {0};
    cell_load(space, number, &cell);
    for (int i = 0; i < cell.corner_count; i++) {
        for (int k = 0; k < space->mesh->dim; k++) {
            const bool far = cell.corner[i][k] - grid->lower[k] > model->spacing[k] / 2;
            cell.corner[i][k] = far ? model->spacing[k] : 0;
            corner[i] |= far << k;
        }
    }
    cell_measure_simplex(space, &cell);
    Samples samples;
    cell_sample(space, &cell, &space->rules->stiffness, &samples);
    for (int q = 0; q < samples.count; q++) {
        const int piece = model->centres.count++;
        memcpy(model->centres.offset + 3 * piece, samples.position + 3 * q, 3 * sizeof(double));
        model_stiffness(space, &samples, q, corner, model->piece[piece]);
        for (int k = 0; k <= ISOTROPIC; k++) {
            add_scaled(CUBE_ENTRIES, 1, model->piece[piece][k], model->whole[k]);
        }
    }
    cell_sample(space, &cell, &space->rules->load, &samples);
    model_points(space, &samples, corner, &target->load);
    add_cube_mass(&target->load, NULL, target->mass);
    for (int q = 0; q < samples.count; q++) {
        add_scaled(MAX_CORNERS, samples.weight[q], target->load.value[q], target->mean);
    }
}

static void clear_rounding_noise(double *matrix) {
    for (int i = 0; i < MAX_CORNERS; i++) {
        for (int j = 0; j < MAX_CORNERS; j++) {
            double *const entry = &matrix[i * MAX_CORNERS + j];
            if (i != j && is_rounding_noise(*entry, matrix[i * (MAX_CORNERS + 1)],
                                            matrix[j * (MAX_CORNERS + 1)])) {
                *entry = 0;
            }
        }
    }
}

Status cube_model_create(Pool *pool, const Space *space, bool with_load, const CubeModel **model,
                         Error *error) {
    const Grid *const grid = space->mesh->grid;
    CubeModel *made = NULL;
    ALLOCATE_ZEROED(pool, made, 1);
    made->space = space;
    made->with_load = with_load;
    made->cells = box_pieces(space->mesh->shape);
    for (int k = 0; k < space->mesh->dim; k++) {
        made->spacing[k] = (grid->upper[k] - grid->lower[k]) / grid->cells[k];
    }
    for (int number = 0; number < made->cells; number++) {
        model_cell(made, number);
    }
    clear_rounding_noise(made->whole[ISOTROPIC]);
    *model = made;
    return CAIRN_OK;
}

VECTORISED static void add_diffusion(const Stiffness stiffness, const Tensor *kappa, int dim,
                                     double *matrix) {
    const double *const k = kappa->entry;
    const bool isotropic = k[0] == k[1] && (dim == 2 || k[0] == k[2]);
    if (isotropic) {
        add_scaled(CUBE_ENTRIES, k[0], stiffness[ISOTROPIC], matrix);
    }
    for (int c = isotropic ? 3 : 0; c < TENSOR_ENTRIES; c++) {
        if (k[c] != 0) {
            add_scaled(CUBE_ENTRIES, k[c], stiffness[c], matrix);
        }
    }
}

static void place_points(const CubeModel *model, const CubePoints *points, const Index place[3],
                         double *positions) {
    const Mesh *const mesh = model->space->mesh;
    for (int k = 0; k < 3; k++) {
        const double origin =
            k < mesh->dim ? mesh->grid->lower[k] + place[k] * model->spacing[k] : 0;
        for (int q = 0; q < points->count; q++) {
            positions[3 * q + k] = origin + points->offset[3 * q + k];
        }
    }
}

static Status add_pieces(const CubeModel *model, const Index place[3], Index first,
                         const Material *material, double *matrix, Error *error) {
    const Space *const space = model->space;
    const int count = model->centres.count;
    Tensor kappa[MAX_PIECES];
    if (material->kappa.varies) {
        double positions[3 * MAX_PIECES];
        place_points(model, &model->centres, place, positions);
        TRY(kappa_evaluate(&material->kappa, space->mesh->dim, count, positions, kappa, error));
    }
    for (int p = 0; p < count; p++) {
        if (!material->kappa.varies) { /* a file with a value for each simplex */
            TRY(kappa_in_cell(space->problem, space->level, first + p, material, 1, NULL, &kappa[p],
                              error));
        }
        add_diffusion(model->piece[p], &kappa[p], space->mesh->dim, matrix);
    }
    if (space->element == ELEMENT_Q1) {
        clear_rounding_noise(matrix);
    }
    return CAIRN_OK;
}

static Status add_cell_fields(const CubeModel *model, const Index place[3], int c,
                              const Material *material, Cube *cube, Error *error) {
    const CubeCell *const cell = &model->cell[c];
    const Expression *const rho = &material->field[FIELD_RHO];
    const Expression *const source = &material->field[FIELD_SOURCE];
    double positions[3 * MAX_POINTS];
    double values[MAX_POINTS];
    if (!expression_is_constant(rho)) {
        place_points(model, &cell->load, place, positions);
        TRY(field_evaluate(material, FIELD_RHO, cell->load.count, positions, values, error));
        add_cube_mass(&cell->load, values, cube->matrix);
        add_cube_load(&cell->load, values, cube->reaction);
    } else if (rho->constant != 0) {
        add_scaled(CUBE_ENTRIES, rho->constant, cell->mass, cube->matrix);
        add_scaled(MAX_CORNERS, rho->constant, cell->mean, cube->reaction);
    }
    if (expression_is_constant(source)) {
        add_scaled(MAX_CORNERS, source->constant, cell->mean, cube->load);
    } else if (model->with_load) {
        place_points(model, &cell->load, place, positions);
        TRY(field_evaluate(material, FIELD_SOURCE, cell->load.count, positions, values, error));
        add_cube_load(&cell->load, values, cube->load);
    }
    return CAIRN_OK;
}

static bool is_constant(const Material *material) {
    return !material->kappa.varies && material->kappa.kind != KAPPA_FILE &&
           expression_is_constant(&material->field[FIELD_RHO]) &&
           expression_is_constant(&material->field[FIELD_SOURCE]);
}

Status cube_compute(const CubeModel *model, const Index place[3], Cube *cube, Error *error) {
    const Space *const space = model->space;
    const Mesh *const mesh = space->mesh;
    const ProblemData *const data = space->problem->data;
    const Index *const cubes = mesh->grid->cells;
    const Index first = ((place[2] * cubes[1] + place[1]) * cubes[0] + place[0]) * model->cells;
    const Material *const material = &data->materials[grid_region(mesh->grid, place)];
    if (cell_is_custom(space, first)) {
        *cube = (Cube){.uniform = NULL};
        return CAIRN_OK;
    }
    if (material == cube->uniform) {
        return CAIRN_OK;
    }
    *cube = (Cube){.uniform = is_constant(material) ? material : NULL};
    const bool one_kappa = material->kappa.kind == KAPPA_FILE
                               ? data->cells_per_value == model->cells
                               : !material->kappa.varies;
    if (one_kappa) {
        Tensor kappa;
        TRY(kappa_in_cell(space->problem, space->level, first, material, 1, NULL, &kappa, error));
        add_diffusion(model->whole, &kappa, mesh->dim, cube->matrix);
    } else {
        TRY(add_pieces(model, place, first, material, cube->matrix, error));
    }
    for (int c = 0; c < model->cells; c++) {
        TRY(add_cell_fields(model, place, c, material, cube, error));
    }
    return CAIRN_OK;
}
