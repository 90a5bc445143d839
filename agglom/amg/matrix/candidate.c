#include "agglom/amg/matrix/candidate.h"

#include "core/threads.h"

#include <math.h>

/* A row sum below this share of the diagonal tells of rescaling. Positive entries that went with
 * the boundary make sums negative too, so in a matrix that has any it takes more, and those that a
 * row has kept count against it. */
static const double telling_sum = -0.02;
static const double telling_sum_among_positive = -0.5;

/* One step may shrink an entry to this share of itself, and no further. */
static const double least_share = 1e-2;

static bool row_tells(const Csr *seen, Index row, double share) {
    double sum = 0;
    for (Offset k = seen->row_start[row]; k < seen->row_start[row + 1]; k++) {
        sum += seen->value[k];
    }
    if (sum >= 0 || sum >= share * csr_entry(seen, row, row)) {
        return false;
    }
    const double positive = (csr_row_magnitude(seen, row) + sum) / 2 - csr_entry(seen, row, row);
    return sum + 2 * positive < share * csr_entry(seen, row, row);
}

/* The rows on the rim of a rescaled region touch each other, and those of obtuse cells seldom do.
 */
bool candidate_is_called_for(const System *system, const Csr *seen, bool has_positive_entries) {
    const double share = has_positive_entries ? telling_sum_among_positive : telling_sum;
    const Index rows = system->matrix.rows;
    /* As many as lie along the rim of a small region. */
    const double enough = sqrt((double)system_share(system).total) / 4;
    double telling = 0;
    for (Index i = 0; i < rows && telling <= enough; i++) {
        const Offset end = row_tells(seen, i, share) ? seen->row_start[i + 1] : 0;
        bool has_company = false;
        for (Offset k = seen->row_start[i]; k < end && !has_company; k++) {
            const Index j = seen->column[k];
            has_company = j != i && j < rows && row_tells(seen, j, share);
        }
        telling += has_company;
    }
    return team_sum(system_team(system), telling) > enough;
}

void candidate_guess(const System *system, const Csr *seen, double *candidate) {
    for (Index i = 0; i < system->matrix.rows; i++) {
        const double diagonal = csr_entry(seen, i, i);
        candidate[i] = diagonal > 0 ? 1 / sqrt(diagonal) : 1;
    }
    border_extend(system->border, system->matrix.rows, candidate);
}

void candidate_relax(const System *system, const Csr *seen, int sweeps, double *candidate) {
    const Index rows = system->matrix.rows;
    for (int sweep = 0; sweep < sweeps; sweep++) {
        for (Index step = 0; step < rows; step++) {
            const Index i = sweep % 2 == 0 ? step : rows - 1 - step;
            const double diagonal = csr_entry(seen, i, i);
            const double old = candidate[i];
            const double next =
                diagonal > 0 ? old - csr_row_times(seen, i, candidate) / diagonal : old;
            candidate[i] = MAX(next, least_share * old);
        }
        border_extend(system->border, rows, candidate);
    }
}

Status candidate_rescale(Pool *pool, const Csr *seen, const double *candidate, Csr *rescaled,
                         Error *error) {
    *rescaled = *seen;
    ALLOCATE(pool, rescaled->value, csr_entries(seen));
    PARALLEL_FOR (i, seen->rows) {
        for (Offset k = seen->row_start[i]; k < seen->row_start[i + 1]; k++) {
            rescaled->value[k] = candidate[i] * seen->value[k] * candidate[seen->column[k]];
        }
    }
    return CAIRN_OK;
}
