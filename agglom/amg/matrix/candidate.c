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

bool candidate_is_called_for(const System *system, const Csr *seen, bool has_positive_entries) {
    const double share = has_positive_entries ? telling_sum_among_positive : telling_sum;
    double telling = 0;
    for (Index i = 0; i < system->matrix.rows; i++) {
        double sum = 0;
        for (Offset k = seen->row_start[i]; k < seen->row_start[i + 1]; k++) {
            sum += seen->value[k] * (seen->value[k] > 0 && seen->column[k] != i ? 3 : 1);
        }
        telling += sum < 0 && sum < share * csr_entry(seen, i, i);
    }
    /* As many as lie along the rim of a small region. */
    return team_sum(system_team(system), telling) > sqrt((double)system_share(system).total) / 4;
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
