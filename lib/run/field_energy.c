#include "run/field_energy.h"

#include "core/threads.h"
#include "fem/assembly/boundary.h"
#include "fem/problem/data.h"
#include "parallel/seen_solution.h"

#include <math.h>

/* Terms this much larger than their sum leave it eight digits at worst. */
static const double most_cancellation = 1e8;

/* x' A x and |x|' |A| |x| over some rows of the own block. */
static void sum_rows(const Csr *matrix, const double *x, Range rows, double *form, double *size) {
    double total = 0;
    double total_size = 0;
    for (Index i = rows.begin; i < rows.end; i++) {
        double row = 0;
        double row_size = 0;
        for (Offset k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            const double term = matrix->value[k] * x[matrix->column[k]];
            row += term;
            row_size += fabs(term);
        }
        total += x[i] * row;
        total_size += fabs(x[i]) * row_size;
    }
    *form = total;
    *size = total_size;
}

static double foreign_form(const Border *border, const double *x) {
    double sum = 0;
    border->fetch(border, x);
    for (Index k = 0; k < border->count; k++) {
        sum += x[border->rows[k]] *
               csr_row_times(&border->block.foreign, border->places[k], border->values);
    }
    return sum;
}

/* The rank's share of x' A x. Collective. */
static SizedSum multiply_out(const System *system, const double *x) {
    const Index rows = system->matrix.rows;
    const int parts = parts_for(rows);
    double form[MAX_THREADS];
    double size[MAX_THREADS];
    FOR_EACH_PART (part, parts) {
        sum_rows(&system->matrix, x, part_range(rows, parts, part), &form[part], &size[part]);
    }
    const double foreign = system->border != NULL ? foreign_form(system->border, x) : 0;
    return (SizedSum){sum_of_parts(form, parts) + foreign, sum_of_parts(size, parts)};
}

/* For a form that has no other terms. Gives NAN if too few digits are left. */
static Status energy_from_matrix(const System *system, const double *x, double *energy,
                                 Error *error) {
    Team *const team = system_team(system);
    TRY(team_check(team, error));
    SizedSum own = multiply_out(system, x);
    if (team_max(team, boundary_has_node_values(system->space)) > 0) {
        SCRATCH_POOL(scratch);
        SeenSolution solution;
        TRY(seen_solution_create(&scratch, system, x, &solution, error));
        TRY(solution_add_boundary_energy(&solution, &own, error));
        TRY(team_check(team, error));
    }
    const double sum = team_sum(team, own.sum);
    *energy = team_sum(team, own.size) <= most_cancellation * sum ? sum : NAN;
    return CAIRN_OK;
}

Status field_energy(const System *system, const double *x, double *energy, Error *error) {
    const Space *const space = system->space;
    if (has_cell_terms_only(space) &&
        team_max(system_team(system), problem_has_robin(space->problem)) == 0) {
        TRY(energy_from_matrix(system, x, energy, error));
        if (!isnan(*energy)) {
            return CAIRN_OK;
        }
    }
    SCRATCH_POOL(scratch);
    SeenSolution solution;
    TRY(seen_solution_create(&scratch, system, x, &solution, error));
    return solution_energy(&solution, energy, error);
}
