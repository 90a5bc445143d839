/* Gradients are taken from differences of nodal values: a good conductor is nearly constant, and
 * its energy would drown in the rounding of u' K u. */
#include "fem/solution.h"

#include "core/parts.h"
#include "core/threads.h"
#include "fem/assembly/assemble.h"
#include "fem/assembly/boundary.h"
#include "fem/assembly/cell_form.h"
#include "fem/assembly/cube.h"
#include "fem/space/custom_cells.h"
#include "mesh/box.h"

#include <math.h>

typedef struct {
    const SeenSolution *solution;
    const Space *space;
    double *values;         /* at the nodes */
    const CubeModel *model; /* NULL unless the nodes are the vertices of a box */
    int parts;
    double partial[MAX_THREADS];
} EnergySum;

static double diffusion_at(int nodes, const double *u, const double (*gradients)[3],
                           const Tensor *kappa) {
    double gradient[3] = {0};
    double flux[3];
    for (int i = 1; i < nodes; i++) {
        for (int k = 0; k < 3; k++) {
            gradient[k] += (u[i] - u[0]) * gradients[i][k];
        }
    }
    tensor_apply(kappa, gradient, flux);
    return dot3(flux, gradient);
}

static Status add_plain_diffusion(const Space *space, const Cell *cell, const double *u,
                                  double *sum, Error *error) {
    const ElementType *const type = &element_types[space->element];
    CellKappa kappa;
    TRY(cell_kappa(space, cell, &kappa, error));
    if (type->simplex && type->degree == 1) {
        const int factor = type->places == NODES_FACETS ? space->mesh->dim : 1;
        *sum += factor * factor * cell->measure *
                diffusion_at(space->cell_nodes, u, cell->slope, &kappa.mean);
        return CAIRN_OK;
    }
    Samples samples;
    cell_sample(space, cell, kappa.varies ? &space->rules->form : &space->rules->stiffness,
                &samples);
    for (int q = 0; q < samples.count; q++) {
        const Basis *const basis = &samples.basis[q];
        *sum += samples.weight[q] * diffusion_at(space->cell_nodes, u, basis->gradient,
                                                 kappa.varies ? &kappa.at[q] : &kappa.mean);
    }
    return CAIRN_OK;
}

static Status add_reaction(const Space *space, const Material *material, const Samples *samples,
                           const double *u, double *sum, Error *error) {
    double rho[MAX_POINTS];
    TRY(field_evaluate(material, FIELD_RHO, samples->count, samples->position, rho, error));
    for (int q = 0; q < samples->count; q++) {
        double value = 0;
        for (int i = 0; i < space->cell_nodes; i++) {
            value += u[i] * samples->basis[q].value[i];
        }
        *sum += samples->weight[q] * rho[q] * value * value;
    }
    return CAIRN_OK;
}

static Status add_plain_reaction(const Space *space, const Cell *cell, const double *u, double *sum,
                                 Error *error) {
    const Expression *const rho = &cell->material->field[FIELD_RHO];
    const int nodes = space->cell_nodes;
    if (expression_is_constant(rho) && element_types[space->element].simplex) {
        double mean_square = 0;
        for (int i = 0; i < nodes; i++) {
            for (int j = 0; j < nodes; j++) {
                mean_square += u[i] * space->rules->mass[i * nodes + j] * u[j];
            }
        }
        *sum += rho->constant * cell->measure * mean_square;
        return CAIRN_OK;
    }
    Samples samples;
    cell_sample(space, cell, &space->rules->load, &samples);
    return add_reaction(space, cell->material, &samples, u, sum, error);
}

static Status add_custom_piece(const Space *space, Index cell, int piece, const double *u,
                               double *sum, Error *error) {
    Samples samples;
    Tensor kappa[MAX_POINTS];
    const Material *const material = space->custom->sample_piece(space, cell, piece, &samples);
    TRY(kappa_in_cell(space->problem, space->level, cell, material, samples.count, samples.position,
                      kappa, error));
    for (int q = 0; q < samples.count; q++) {
        const Basis *const basis = &samples.basis[q];
        *sum += samples.weight[q] * diffusion_at(space->cell_nodes, u, basis->gradient, &kappa[q]);
    }
    return add_reaction(space, material, &samples, u, sum, error);
}

static Status add_cell(const EnergySum *job, Index number, double *sum, Error *error) {
    const Space *const space = job->space;
    Index nodes[MAX_CELL_NODES];
    double u[MAX_CELL_NODES] = {0};
    space_cell_nodes(space, number, nodes);
    for (int i = 0; i < space->cell_nodes; i++) {
        u[i] = job->values[nodes[i]];
    }
    if (cell_is_custom(space, number)) {
        for (int piece = cell_piece_count(space, number) - 1; piece >= 0; piece--) {
            TRY(add_custom_piece(space, number, piece, u, sum, error));
        }
        return CAIRN_OK;
    }
    Cell cell;
    cell_load(space, number, &cell);
    TRY(add_plain_diffusion(space, &cell, u, sum, error));
    return expression_is_zero(&cell.material->field[FIELD_RHO])
               ? CAIRN_OK
               : add_plain_reaction(space, &cell, u, sum, error);
}

static Status sum_cells(Pool *pool, void *context, int part, Error *error) {
    (void)pool;
    EnergySum *const job = context;
    const Range cells = part_range(job->space->mesh->cell_count, job->parts, part);
    double sum = 0;
    for (Index cell = cells.begin; cell < cells.end; cell++) {
        if (solution_owns(job->solution, cell)) {
            TRY(add_cell(job, cell, &sum, error));
        }
    }
    job->partial[part] = sum;
    return CAIRN_OK;
}

static inline Index cube_vertex(const Grid *grid, const Index place[3], int corner) {
    const Index line =
        (place[2] + (corner >> 2)) * (grid->cells[1] + 1) + place[1] + (corner >> 1 & 1);
    return line * (grid->cells[0] + 1) + place[0] + (corner & 1);
}

SPECIALISED double cube_energy(const EnergySum *job, int corners, const Index place[3],
                               const Cube *cube) {
    double u[MAX_CORNERS];
    double sum = 0;
    PRAGMA(GCC unroll 8)
    for (int i = 0; i < corners; i++) {
        u[i] = job->values[cube_vertex(job->space->mesh->grid, place, i)];
        double share = cube->reaction[i] * u[i] * u[i];
        PRAGMA(GCC unroll 8)
        for (int j = 0; j < i; j++) {
            share -= cube->matrix[i * MAX_CORNERS + j] * (u[i] - u[j]) * (u[i] - u[j]);
        }
        sum += share;
    }
    return sum;
}

/* The squares or cubes along x at one place in y and z. */
static Status add_line(const EnergySum *job, Index line, Cube *cube, double *sum, Error *error) {
    const Mesh *const mesh = job->space->mesh;
    const Index *const cubes = mesh->grid->cells;
    const int pieces = box_pieces(mesh->shape);
    Index place[3] = {0, line % cubes[1], line / cubes[1]};
    for (; place[0] < cubes[0]; place[0]++) {
        const Index first = (line * cubes[0] + place[0]) * pieces;
        if (!solution_owns(job->solution, first)) {
            continue;
        }
        if (cell_is_custom(job->space, first)) {
            for (int piece = 0; piece < pieces; piece++) {
                TRY(add_cell(job, first + piece, sum, error));
            }
            continue;
        }
        TRY(cube_compute(job->model, place, cube, error));
        *sum +=
            mesh->dim == 2 ? cube_energy(job, 4, place, cube) : cube_energy(job, 8, place, cube);
    }
    return CAIRN_OK;
}

static Status sum_cubes(Pool *pool, void *context, int part, Error *error) {
    (void)pool;
    EnergySum *const job = context;
    const Index *const cubes = job->space->mesh->grid->cells;
    const Range lines = part_range(cubes[1] * cubes[2], job->parts, part);
    Cube cube = {.uniform = NULL};
    double sum = 0;
    for (Index line = lines.begin; line < lines.end; line++) {
        TRY(add_line(job, line, &cube, &sum, error));
    }
    job->partial[part] = sum;
    return CAIRN_OK;
}

/* Gives NULL unless the nodes are the vertices of a box. */
static Status find_model(Pool *pool, const Space *space, const CubeModel **model, Error *error) {
    Index first[3];
    Index count[3];
    *model = NULL;
    return space_free_box(space, first, count) ? cube_model_create(pool, space, false, model, error)
                                               : CAIRN_OK;
}

Status solution_energy(const SeenSolution *solution, double *energy, Error *error) {
    SCRATCH_POOL(scratch);
    const Space *const space = solution->space;
    EnergySum job = {solution, space, .parts = parts_for(space->mesh->cell_count)};
    TRY(solution_node_values(&scratch, space, solution->x, &job.values, error));
    TRY(find_model(&scratch, space, &job.model, error));
    TRY(parts_run(&scratch, job.parts, job.model != NULL ? sum_cubes : sum_cells, &job, error));
    TRY(team_check(solution->team, error));
    *energy = team_sum(solution->team, sum_of_parts(job.partial, job.parts));
    return CAIRN_OK;
}

/* Adds (2 x + g)' K g, for the Dirichlet values g and a matrix K with rows of this width. */
static void add_given_terms(const SeenSolution *solution, const double *given, int count,
                            const Index *nodes, int width, const double *matrix, SizedSum *energy) {
    for (int i = 0; i < count; i++) {
        const Index unknown = space_node_unknown(solution->space, nodes[i]);
        const double factor = unknown != NO_INDEX ? 2 * solution->x[unknown] : given[nodes[i]];
        SizedSum row = {0, 0};
        for (int j = 0; j < count; j++) {
            const double term = matrix[i * width + j] * given[nodes[j]];
            row.sum += term;
            row.size += fabs(term);
        }
        energy->sum += factor * row.sum;
        energy->size += fabs(factor) * row.size;
    }
}

Status solution_add_boundary_energy(const SeenSolution *solution, SizedSum *energy, Error *error) {
    SCRATCH_POOL(scratch);
    const Space *const space = solution->space;
    const Mesh *const mesh = space->mesh;
    double *given = NULL;
    const CubeModel *model = NULL;
    TRY(boundary_node_values(&scratch, space, &given, error));
    TRY(find_model(&scratch, space, &model, error));
    Cube cube = {.uniform = NULL};
    Index nodes[MAX_CELL_NODES];
    for (Index cell = NO_INDEX;
         given != NULL && (cell = boundary_next_cell(space, given, cell, nodes)) != NO_INDEX;) {
        if (!solution_owns(solution, cell)) {
            continue;
        }
        if (model == NULL) {
            const int count = space->cell_nodes;
            double matrix[MAX_CELL_NODES * MAX_CELL_NODES];
            TRY(assemble_cell_matrix(space, cell, matrix, error));
            add_given_terms(solution, given, count, nodes, count, matrix, energy);
            continue;
        }
        Index place[3];
        const int piece = box_locate(mesh, cell, place);
        cell += box_pieces(mesh->shape) - 1 - piece;
        for (int i = 0; i < 1 << mesh->dim; i++) {
            nodes[i] = cube_vertex(mesh->grid, place, i);
        }
        TRY(cube_compute(model, place, &cube, error));
        add_given_terms(solution, given, 1 << mesh->dim, nodes, MAX_CORNERS, cube.matrix, energy);
    }
    return CAIRN_OK;
}
