#include "run/field_energy.h"

#include "core/threads.h"
#include "fem/assembly/boundary.h"
#include "parallel/seen_solution.h"

#include <math.h>

/* Terms this much larger than their sum leave it eight digits at worst. */
static const double most_cancellation = 1e8;

/* Whether the energy is x' A x, since the form has no other terms and x is the whole function. */
static bool is_matrix_form(const Space *space) {
    return !space_has_face_terms(space) && space->custom == NULL &&
           !boundary_has_node_values(space);
}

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
    const Csr *const foreign = &border->block.foreign;
    double sum = 0;
    border->fetch(border, x);
    for (Index k = 0; k < border->count; k++) {
        const Index place = border->places[k];
        for (Offset at = foreign->row_start[place]; at < foreign->row_start[place + 1]; at++) {
            sum += x[border->rows[k]] * foreign->value[at] * border->values[foreign->column[at]];
        }
    }
    return sum;
}

/* Returns whether enough digits are left. */
static bool multiply_out(const System *system, const double *x, double *energy) {
    const Index rows = system->matrix.rows;
    const int parts = parts_for(rows);
    double form[MAX_THREADS];
    double size[MAX_THREADS];
    FOR_EACH_PART (part, parts) {
        sum_rows(&system->matrix, x, part_range(rows, parts, part), &form[part], &size[part]);
    }
    double sums[2] = {sum_of_parts(form, parts), sum_of_parts(size, parts)};
    if (system->border != NULL) {
        sums[0] += foreign_form(system->border, x);
    }
    team_reduce(system_team(system), REDUCE_SUM, 2, sums);
    *energy = sums[0];
    return sums[1] <= most_cancellation * sums[0];
}

Status field_energy(const System *system, const double *x, double *energy, Error *error) {
    Team *const team = system_team(system);
    TRY(team_check(team, error));
    if (team_max(team, !is_matrix_form(system->space)) == 0 && multiply_out(system, x, energy)) {
        return CAIRN_OK;
    }
    SCRATCH_POOL(scratch);
    SeenSolution solution;
    TRY(seen_solution_create(&scratch, system, x, &solution, error));
    return solution_energy(&solution, energy, error);
}
