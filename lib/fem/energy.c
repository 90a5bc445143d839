/* Differences of nodal values are taken first: a good conductor is nearly constant, and its energy
 * would drown in the rounding of u' K u. */
#include "fem/solution.h"

#include "core/parts.h"
#include "core/threads.h"
#include "fem/assembly/boundary.h"
#include "fem/cell_field.h"
#include "fem/local_form.h"
#include "fem/polytopal/polytopes.h"
#include "fem/space/custom_cells.h"
#include "mesh/box.h"

#include <math.h>

typedef struct CellSum {
    Status (*add_cell)(const struct CellSum *job, Index number, double *sum, Error *error);
    const SeenSolution *solution;
    const Space *space;
    double *values;         /* at the nodes */
    const CubeModel *model; /* for the energy, if the nodes are the vertices of a box; or NULL */
    int parts;
    double partial[MAX_THREADS];
} CellSum;

static double value_at(const Space *space, const double *u, const Basis *basis) {
    double value = 0;
    for (int i = 0; i < space->cell_nodes; i++) {
        value += u[i] * basis->value[i];
    }
    return value;
}

static Status add_uptake(const CellSum *job, Index number, double *sum, Error *error) {
    const Space *const space = job->space;
    Cell cell;
    double u[MAX_CELL_NODES];
    cell_load(space, number, &cell);
    cell_values(space, number, job->values, u);
    for (int piece = cell_piece_count(space, number) - 1; piece >= 0; piece--) {
        Samples samples;
        double rho[MAX_POINTS];
        double source[MAX_POINTS];
        cell_sample_piece(space, &cell, piece, &space->rules->load, &samples);
        TRY(field_evaluate(cell.material, FIELD_RHO, samples.count, samples.position, rho, error));
        TRY(field_evaluate(cell.material, FIELD_SOURCE, samples.count, samples.position, source,
                           error));
        for (int q = 0; q < samples.count; q++) {
            *sum +=
                samples.weight[q] * (rho[q] * value_at(space, u, &samples.basis[q]) - source[q]);
        }
    }
    return CAIRN_OK;
}

static Status add_reaction(const Space *space, Cell *cell, int piece, const double *u, double *sum,
                           Error *error) {
    const Expression *const rho = &cell->material->field[FIELD_RHO];
    const int nodes = space->cell_nodes;
    if (expression_is_constant(rho) && element_types[space->element].simplex &&
        !cell_is_custom(space, cell->number)) {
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
    double values[MAX_POINTS];
    cell_sample_piece(space, cell, piece, &space->rules->load, &samples);
    TRY(field_evaluate(cell->material, FIELD_RHO, samples.count, samples.position, values, error));
    for (int q = 0; q < samples.count; q++) {
        const double value = value_at(space, u, &samples.basis[q]);
        *sum += samples.weight[q] * values[q] * value * value;
    }
    return CAIRN_OK;
}

static Status add_energy(const CellSum *job, Index number, double *sum, Error *error) {
    const Space *const space = job->space;
    Cell cell;
    double u[MAX_CELL_NODES];
    cell_load(space, number, &cell);
    cell_values(space, number, job->values, u);
    for (int piece = cell_piece_count(space, number) - 1; piece >= 0; piece--) {
        FieldSamples field;
        TRY(cell_sample_field(space, &cell, piece, u, &field, error));
        for (int q = 0; q < field.count; q++) {
            *sum += field.weight[q] * dot3(field.flux[q], field.gradient[q]);
        }
        if (!expression_is_zero(&cell.material->field[FIELD_RHO])) {
            TRY(add_reaction(space, &cell, piece, u, sum, error));
        }
    }
    return CAIRN_OK;
}

static Status sum_cells(Pool *pool, void *context, int part, Error *error) {
    (void)pool;
    CellSum *const job = context;
    const Range cells = part_range(job->space->mesh->cell_count, job->parts, part);
    double sum = 0;
    for (Index cell = cells.begin; cell < cells.end; cell++) {
        if (solution_owns(job->solution, cell)) {
            TRY(job->add_cell(job, cell, &sum, error));
        }
    }
    job->partial[part] = sum;
    return CAIRN_OK;
}

SPECIALISED double cube_energy(const CellSum *job, int corners, const Index place[3],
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
static Status add_line(const CellSum *job, Index line, Cube *cube, double *sum, Error *error) {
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
                TRY(add_energy(job, first + piece, sum, error));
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
    CellSum *const job = context;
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

static Status sum_up(const SeenSolution *solution, CellSum job, double *sum, Error *error) {
    SCRATCH_POOL(scratch);
    job.solution = solution;
    job.space = solution->space;
    job.parts = parts_for(job.space->mesh->cell_count);
    TRY(solution_node_values(&scratch, job.space, solution->x, &job.values, error));
    TRY(parts_run(&scratch, job.parts, job.model != NULL ? sum_cubes : sum_cells, &job, error));
    TRY(team_check(solution->team, error));
    *sum = team_sum(solution->team, sum_of_parts(job.partial, job.parts));
    return CAIRN_OK;
}

/* A polytopal space has its integrals at hand. */
static Status sum_polytopes(const SeenSolution *solution, bool of_energy, double *sum,
                            Error *error) {
    VolumeSums sums;
    TRY(polytopes_sum_up(solution->space, solution->x, solution->is_own, &sums, error));
    TRY(team_check(solution->team, error));
    *sum = team_sum(solution->team, of_energy ? sums.energy : sums.uptake);
    return CAIRN_OK;
}

Status solution_energy(const SeenSolution *solution, double *energy, Error *error) {
    SCRATCH_POOL(scratch);
    if (solution->space->polytopes != NULL) {
        return sum_polytopes(solution, true, energy, error);
    }
    LocalForm form;
    TRY(local_form_create(&scratch, solution->space, false, &form, error));
    return sum_up(solution, (CellSum){add_energy, .model = form.model}, energy, error);
}

Status solution_uptake(const SeenSolution *solution, double *uptake, Error *error) {
    return solution->space->polytopes != NULL
               ? sum_polytopes(solution, false, uptake, error)
               : sum_up(solution, (CellSum){.add_cell = add_uptake}, uptake, error);
}

/* Adds (2 x + g)' K g, for the Dirichlet values g and a local matrix K. */
static void add_given_terms(const SeenSolution *solution, const double *given,
                            const LocalForm *form, SizedSum *energy) {
    const Index *const nodes = form->nodes;
    for (int i = 0; i < form->count; i++) {
        const Index unknown = space_node_unknown(solution->space, nodes[i]);
        const double factor = unknown != NO_INDEX ? 2 * solution->x[unknown] : given[nodes[i]];
        SizedSum row = {0, 0};
        for (int j = 0; j < form->count; j++) {
            const double term = form->matrix[i * form->width + j] * given[nodes[j]];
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
    double *given = NULL;
    LocalForm form;
    TRY(boundary_node_values(&scratch, space, &given, error));
    TRY(local_form_create(&scratch, space, false, &form, error));
    Index cell = NO_INDEX;
    while (given != NULL &&
           (cell = boundary_next_cell(space, boundary_has_value, given, cell)) != NO_INDEX) {
        if (solution_owns(solution, cell)) {
            TRY(local_form_compute(&form, cell, error));
            add_given_terms(solution, given, &form, energy);
            cell = form.last_cell;
        }
    }
    return CAIRN_OK;
}
